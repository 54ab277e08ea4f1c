using System.Globalization;
using Hwls.Core.Execution;
using Hwls.Tables;

namespace Hwls.Files;

/// <summary>Takes the rows below a header into a table, refusing any whose cells might be in the wrong columns.</summary>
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
        (int Cell, Column Column)[] used =
        [
            .. names.SelectMany<string, (int, Column)>(
                (name, cell) => table.Declare(name) is { } column ? [(cell, column)] : []
            ),
        ];
        List<int> rowNumbers = [],
            comments = [];
        RowNames? rowNames = delimiter is null ? RowNames.None : null;
        while (cursor.MoveNext())
        {
            Cancellation.Check();
            int filled = cursor.FilledCount();
            if (filled == 0)
            {
                continue;
            }

            if (
                cursor.Text(0) is ['#', ..] first
                && !NumberText.IsMissing(first)
                && (
                    first is ['#', ' ', ..]
                    || cursor.CellCount < names.Length
                    || filled > names.Length
                    || (filled == 1 && names.Length > 1)
                )
            )
            {
                table.ExtendTo(rowNumbers.Count + comments.Count + 1L);
                comments.Add(cursor.RowNumber);
                continue;
            }

            rowNames ??=
                filled != names.Length + 1 ? RowNames.None
                : cursor.IsQuoted(0) && !cursor.Text(0).Contains(',') ? RowNames.Quoted
                : delimiter == ',' ? RowNames.None
                : RowNames.Counted;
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
                    $"Skipped {Phrases.List("row", comments, row => row.ToString(CultureInfo.InvariantCulture))}, starting with '#', as a comment. Remove the sign if that is data."
                )
            );
        }

        if (rowNames is RowNames.Counted or RowNames.Quoted)
        {
            table.Warnings.Add(
                new(
                    "row-names-skipped",
                    "The rows have one cell more than the header, so the first was taken as a row name, as R writes them. If the last column is the unnamed one, name it."
                )
            );
        }

        return table;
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
            $"Row {row} has {cells} cell{(cells == 1 ? "" : "s")}, but the header has {expected}. {remedy} If the cells were split wrongly, set 'delimiter'."
        );
    }
}
