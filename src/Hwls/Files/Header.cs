using Hwls.Tables;

namespace Hwls.Files;

/// <summary>Where a table begins, and what its columns are called.</summary>
/// <param name="Lines">Each of its rows' cells from column A on, without the empty ones at the end.</param>
/// <param name="FirstRow">Its own, or the data's if it has no lines.</param>
/// <param name="DataRow">The first row after it.</param>
/// <param name="Width">The cells that it spans, named or not.</param>
internal sealed record Header(Sheet Sheet, IReadOnlyList<string[]> Lines, int FirstRow, int DataRow, int Width)
{
    public const int MostLines = 10;

    public string[] Names { get; } = Join(Lines, mayBeMerged: Sheet.Name is not null);

    /// <summary>The filled cells of the row directly above it, if they are fewer than its names.</summary>
    public string[] Caption { get; init; } = [];

    /// <summary>
    /// Names are joined downwards. An upper one carries right until it, or one above it, is replaced.
    /// </summary>
    /// <param name="mayBeMerged">Whether a name that repeats the one above it is one merged cell.</param>
    public static string[] Join(IReadOnlyList<string[]> lines, bool mayBeMerged = false)
    {
        if (lines is [var only])
        {
            return only;
        }

        string[] carried = [.. lines.Select(_ => "")];
        string[] names = new string[lines.Select(line => line.Length).DefaultIfEmpty().Max()];
        for (int column = 0; column < names.Length; column++)
        {
            string[] own = [.. lines.Select(line => column < line.Length ? line[column] : "")];
            int highest = Array.FindIndex(own, cell => cell.Length > 0);
            if (highest >= 0)
            {
                own.AsSpan(highest).CopyTo(carried.AsSpan(highest));
            }

            var parts = carried.Where(
                (cell, line) => cell.Length > 0 && !(mayBeMerged && line > 0 && cell == carried[line - 1])
            );
            names[column] = highest < 0 ? "" : string.Join(' ', parts);
        }

        return names;
    }

    /// <summary>The header at the top of a range, below any empty rows. Null if the range has no cells.</summary>
    public static Header? At(Sheet sheet, CellRange range, int lineCount) => sheet.Read(range.Top, cursor =>
        {
            string[] Within() =>
                [.. cursor.Texts().Take(range.Right + 1).Select((text, cell) => cell < range.Left ? "" : text)];

            do
            {
                Core.Execution.Cancellation.Check();
                if (!cursor.MoveNext() || cursor.RowNumber > range.Bottom)
                {
                    return null;
                }
            } while (Array.TrueForAll(Within(), text => text.Length == 0));

            int first = cursor.RowNumber;
            int width = cursor.CellCount;
            List<string[]> lines = [];
            bool more = true;
            for (; more && lines.Count < lineCount; more = cursor.MoveNext())
            {
                string[] cells = Within();
                lines.Add(cells[..(Array.FindLastIndex(cells, text => text.Length > 0) + 1)]);
                width = Math.Max(width, cursor.CellCount);
            }

            return new Header(
                sheet,
                lines,
                first,
                more ? cursor.RowNumber : first + Math.Max(lines.Count, MostLines),
                width
            );
        });

    /// <summary>Whether a row has one of its names in that name's own column.</summary>
    public bool SharesNameWith(Row row) =>
        Lines.Any(line =>
            line.Where((name, cell) => name.Length > 0 && !row.IsEmpty(cell) && row.Text(cell).SequenceEqual(name))
                .Any()
        );

    /// <summary>Whether a row is one of its lines over again.</summary>
    public bool IsRepeatedBy(Row row, CellRange range)
    {
        foreach (string[] line in Lines)
        {
            int cell = range.Left;
            bool hasName = false;
            for (; cell <= range.Right && cell < Math.Max(line.Length, row.CellCount); cell++)
            {
                string name = cell < line.Length ? line[cell] : "";
                if (row.IsEmpty(cell) ? name.Length > 0 : !row.Text(cell).SequenceEqual(name))
                {
                    break;
                }

                hasName |= cell < line.Length && !NumberText.IsQuantity(name);
            }

            if (hasName && (cell > range.Right || cell >= Math.Max(line.Length, row.CellCount)))
            {
                return true;
            }
        }

        return false;
    }
}
