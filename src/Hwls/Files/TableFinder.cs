using System.Numerics;

namespace Hwls.Files;

/// <param name="Range">With the header.</param>
/// <param name="Numbers">How many cells below the header are quantities.</param>
internal sealed record FoundTable(
    CellRange Range,
    int HeaderRows,
    string? Title,
    string[] Names,
    int Rows,
    long Numbers
);

/// <summary>Finds a sheet's tables by their shape alone: rows of numbers, under a row of names.</summary>
internal sealed class TableFinder(List<RowShape> rows)
{
    private const int MostTables = 1000;

    public static IReadOnlyList<FoundTable> Find(Sheet sheet, Resources resources) =>
        Find(RowShapes.Of(sheet, resources));

    public static IReadOnlyList<FoundTable> Find(List<RowShape> rows)
    {
        FoundTable[] found = [.. new TableFinder(rows).Tables().Take(MostTables)];

        // A lone line, such as an instrument's setting, is no table unless there is nothing else.
        return Array.FindAll(found, table => table.HeaderRows + table.Rows > 1) is [_, ..] tables ? tables : found;
    }

    // The stretches of columns between wholly empty ones, where each is wide enough to be a table.
    private static List<(int First, int Last)> SideBySide(ulong mask, int first, int last)
    {
        List<(int First, int Last)> parts = [];
        for (int start = first; start <= last; )
        {
            int length = start < RowShape.MaskedColumns ? BitOperations.TrailingZeroCount(~(mask >> start)) : 0;
            int end = start + length >= RowShape.MaskedColumns ? last : start + length - 1;
            if (length > 0)
            {
                parts.Add((start, end));
            }

            start = Math.Max(start, end) + 1;
        }

        return parts.Count > 1 && parts.TrueForAll(part => part.Last > part.First) ? parts : [(first, last)];
    }

    private IEnumerable<FoundTable> Tables()
    {
        int[] starts = [.. Enumerable.Range(0, rows.Count).Where(Opens)];
        if (starts.Length == 0 && rows.Count > 0)
        {
            // There is no number at all.
            return Describe(Math.Max(0, rows.FindIndex(row => row.Filled > 1)), 1, rows.Count);
        }

        var tables = starts.Select(start => (Start: start, HeaderRows: HeaderRowsAt(start))).ToArray();
        return tables.SelectMany(
            (table, index) =>
            {
                int next =
                    index + 1 < tables.Length
                        ? TopOf(tables[index + 1].Start, tables[index + 1].HeaderRows)
                        : rows.Count;
                int top = TopOf(table.Start, table.HeaderRows);
                return Describe(top, table.HeaderRows, EndOf(table.Start, next));
            }
        );
    }

    private bool Adjoins(int index) => index > 0 && rows[index - 1].Row == rows[index].Row - 1;

    // Names have no number among them, and are at least half as many as the cells below.
    private bool IsNames(int index, RowShape below) =>
        index >= 0
        && rows[index] is { Numbers: 0 } row
        && 2 * row.Filled >= below.Filled
        && row.Filled >= Math.Min(2, below.Filled);

    // Whether a table's data begin here: under names, or as the first numbers after a gap and a title.
    private bool Opens(int index)
    {
        if (rows[index].InPlate)
        {
            return rows[index].Numbers > 0 && rows[index - 1].Numbers == 0;
        }

        if (
            rows[index].Numbers == 0
            || (
                index > 0 && rows[index - 1].Numbers > 0 && (Adjoins(index) || rows[index - 1].Last == rows[index].Last)
            )
        )
        {
            return false;
        }

        // One row without a number, amid the data, is more likely data too.
        bool isAmidData = index >= 2 && Adjoins(index) && Adjoins(index - 1) && rows[index - 2].Numbers > 0;
        return !isAmidData || (rows[index - 1].Filled > rows[index - 2].Last + 1 && IsNames(index - 1, rows[index]));
    }

    private int HeaderRowsAt(int start)
    {
        if (rows[start].InPlate)
        {
            return 1;
        }

        if (!IsNames(start - 1, rows[start]))
        {
            return 0;
        }

        // An upper row of names has gaps, over which they carry.
        return
            Adjoins(start - 1)
            && rows[start - 2] is { Numbers: 0, Filled: > 1 } upper
            && upper.Filled < rows[start - 1].Filled
            && upper.Filled <= upper.Last
            ? 2
            : 1;
    }

    // A row of units lies between the header and the numbers.
    private int TopOf(int start, int headerRows) =>
        headerRows == 1
        && !rows[start].InPlate
        && Adjoins(start - 1)
        && rows[start - 2] is { Numbers: 0 } upper
        && upper.Filled >= rows[start - 1].Filled
        && upper.Last >= rows[start].Last
        && upper.Filled > 1
            ? start - 2
            : start - headerRows;

    // The row after its last. Titles and notes between it and the next table are no part of it.
    private int EndOf(int start, int next)
    {
        int end = Math.Max(
            start + 1,
            rows.FindLastIndex(Math.Max(start, next - 1), Math.Max(1, next - start), row => row.Numbers > 0) + 1
        );
        while (end < next && Adjoins(end) && rows[end].Filled > 1)
        {
            end++;
        }

        return end;
    }

    private IEnumerable<FoundTable> Describe(int top, int headerRows, int end)
    {
        var body = rows.GetRange(top, end - top);
        string[] names = Header.Join([.. body.Take(headerRows).Select(row => row.Texts ?? [])]);
        string? title =
            top > 0
            && rows[top - 1] is { Texts: { } texts } above
            && (above.Numbers == 0 || !Adjoins(top - 1))
            && above.Filled <= 3
                ? string.Join(' ', texts.Where(text => text.Length > 0))
                : null;
        ulong mask = body.Aggregate(0UL, (all, row) => all | row.Mask);
        int first = body.Min(row => row.First);
        int last = body.Max(row => row.Last);
        long numbers = body.Skip(headerRows).Sum(row => (long)row.Numbers);
        return SideBySide(mask, first, last)
            .Select(part => new FoundTable(
                new(body[0].Row, body[^1].Row, part.First, part.Last),
                headerRows,
                title,
                [.. names.Take(part.Last + 1).Skip(part.First)],
                body.Count - headerRows,
                numbers * (part.Last - part.First + 1) / (last - first + 1)
            ));
    }
}
