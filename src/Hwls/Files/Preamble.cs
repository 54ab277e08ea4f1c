using Hwls.Core.Execution;
using Hwls.Tables;

namespace Hwls.Files;

/// <summary>What the lines above a table say of its header.</summary>
internal static class Preamble
{
    /// <summary>
    /// A setting may be called what a column is, as Time often is. The header is then the later row of those names,
    /// if only that has numbers under them.
    /// </summary>
    public static Header Skip(Header header, WantedColumns wanted) =>
        header.Lines.Count == 1
        && Peek(header.Sheet, header.DataRow, cursor => LaterHeader(header, wanted, cursor)) is { } later
            ? later
            : header;

    public static Header WithCaption(Header header)
    {
        var above =
            header.FirstRow > 1
                ? Peek(header.Sheet, header.FirstRow - 1, cursor =>
                    cursor.MoveNext() && cursor.RowNumber < header.FirstRow ? cursor.Texts() : null
                )
                : null;
        string[] filled = Array.FindAll(above ?? [], text => text.Length > 0);
        return filled.Length < header.Names.Count(name => name.Length > 0) ? header with { Caption = filled } : header;
    }

    private static Header? LaterHeader(Header header, WantedColumns wanted, RowCursor cursor)
    {
        var cells = ValueCells(header, wanted);
        Header? later = null;
        while (cells.Count > 0 && cursor.MoveNext() && cursor.RowNumber < header.DataRow + TextLayout.SearchedLines)
        {
            Cancellation.Check();
            if (later is not null && ValueCells(later, wanted).Any(cursor.IsQuantity))
            {
                return later;
            }

            if (wanted.Matches(cursor.Texts()) >= Math.Max(1, wanted.Matches(header.Names)))
            {
                later = new(header.Sheet, [cursor.Texts()], cursor.RowNumber, cursor.RowNumber + 1, cursor.CellCount);
            }
            else if (cells.Any(cursor.IsQuantity))
            {
                return null;
            }
        }

        return null;
    }

    private static HashSet<int> ValueCells(Header header, WantedColumns wanted) =>
        [
            .. Enumerable
                .Range(0, header.Names.Length)
                .Where(cell =>
                    wanted.UseOf(header.Names[cell], cell) is var use
                    && use.HasFlag(ColumnUse.Values)
                    && use.HasFlag(ColumnUse.Required)
                ),
        ];

    // These lines need not be well-formed, and the table's own reading says so where they must be.
    private static T? Peek<T>(Sheet sheet, int row, Func<RowCursor, T?> read)
        where T : class
    {
        try
        {
            return sheet.Peek(row, read);
        }
        catch (RefusalException refusal) when (refusal.Code == "stray-quote")
        {
            return null;
        }
    }
}
