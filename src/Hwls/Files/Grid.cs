using System.Globalization;
using Hwls.Core.Execution;
using Hwls.Tables;

namespace Hwls.Files;

/// <summary>
/// Takes the rows below a header into a table, refusing any whose cells might be in the wrong columns.
/// </summary>
internal static class Grid
{
    private enum RowNames
    {
        None,
        Quoted,
        Counted,
    }

    /// <param name="delimiter">Null for a sheet, whose cells cannot shift.</param>
    public static Table Fill(Table table, string[] names, RowCursor cursor, char? delimiter)
    {
        List<(int Cell, Column Column)> used = [];
        foreach (var (cell, name) in names.Index())
        {
            if (table.Declare(name) is { } column)
            {
                used.Add((cell, column));
            }
        }

        List<int> rowNumbers = [];
        List<int> comments = [];
        RowNames? rowNames = delimiter is null ? RowNames.None : null;
        while (cursor.MoveNext())
        {
            Cancellation.Check();
            int filled = cursor.FilledCount();
            if (filled == 0)
            {
                continue;
            }

            if (IsComment(cursor, filled, names.Length))
            {
                table.ExtendTo(rowNumbers.Count + comments.Count + 1L);
                comments.Add(cursor.RowNumber);
                continue;
            }

            rowNames ??= filled == names.Length + 1 ? StyleOfRowName(cursor, delimiter) : RowNames.None;
            int offset = rowNames == RowNames.None ? 0 : 1;
            if (
                delimiter is not null
                && (
                    cursor.CellCount < names.Length + offset
                    || filled > names.Length + offset
                    || !HasRowName(cursor, rowNames, rowNumbers.Count + 1)
                )
            )
            {
                throw Ragged(
                    cursor.RowNumber,
                    filled > names.Length ? filled : cursor.CellCount,
                    names.Length,
                    delimiter
                );
            }

            table.ExtendTo(rowNumbers.Count + 1L);
            rowNumbers.Add(cursor.RowNumber);
            foreach (var (cell, column) in used)
            {
                cursor.AddTo(column, cell + offset);
            }
        }

        table.ExtendTo(rowNumbers.Count);
        table.RowNumber = row => rowNumbers[row];
        if (comments.Count > 0)
        {
            table.Warnings.Add(
                new(
                    "comments-skipped",
                    "Skipped "
                        + $"{Phrases.List("row", comments, row => row.ToString(CultureInfo.InvariantCulture))}, "
                        + "starting with '#', as a comment. Remove the sign if that is data."
                )
            );
        }

        if (rowNames is RowNames.Counted or RowNames.Quoted)
        {
            table.Warnings.Add(
                new(
                    "row-names-skipped",
                    "The rows have one cell more than the header, so the first was taken as a row name, "
                        + "as R writes them. If the last column is the unnamed one, name it."
                )
            );
        }

        return table;
    }

    // #N/A is a missing value, and a full row that opens with a label such as #3 is data.
    private static bool IsComment(RowCursor cursor, int filled, int columns)
    {
        var first = cursor.Text(0);
        if (first is not ['#', ..] || NumberText.IsMissing(first))
        {
            return false;
        }

        bool isRowOfData = cursor.CellCount >= columns && filled <= columns && (filled > 1 || columns <= 1);
        return first is ['#', ' ', ..] || !isRowOfData;
    }

    // Between commas, one cell too many is more likely a decimal comma than a row's number.
    private static RowNames StyleOfRowName(RowCursor cursor, char? delimiter)
    {
        if (cursor.IsQuoted(0) && !cursor.Text(0).Contains(','))
        {
            return RowNames.Quoted;
        }

        return delimiter == ',' ? RowNames.None : RowNames.Counted;
    }

    private static bool HasRowName(RowCursor cursor, RowNames? style, int position) =>
        style switch
        {
            RowNames.Quoted => cursor.IsQuoted(0),
            RowNames.Counted => int.TryParse(
                cursor.Text(0),
                NumberStyles.None,
                CultureInfo.InvariantCulture,
                out int name
            )
                && name == position,
            _ => true,
        };

    private static RefusalException Ragged(int row, int cells, int expected, char? delimiter)
    {
        string remedy = delimiter switch
        {
            ' ' => "Write NA for a missing value and quote text that has spaces.",
            ',' when cells > expected =>
                "Quote any cell that holds a comma; for decimal commas, separate cells with semicolons.",
            _ => "Give every row a cell for each column, empty if need be, and start a note with '#'.",
        };
        return RefusalException.Invalid(
            "ragged-columns",
            $"Row {row} has {cells} cell{(cells == 1 ? "" : "s")}, but the header has {expected}. "
                + $"{remedy} If the cells were split wrongly, set 'delimiter'."
        );
    }
}
