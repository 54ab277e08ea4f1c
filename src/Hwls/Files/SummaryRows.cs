using Hwls.Core.Execution;
using Hwls.Tables;

namespace Hwls.Files;

/// <summary>
/// Finds the rows that hold a mean, an SD or the like of the rows next to them. A label is never enough, since SD is
/// also a strain of rat: the numbers must be those figures too.
/// </summary>
internal sealed class SummaryRows
{
    private const int MostSideCells = 8;
    private const int MostLabelsKept = 1000;

    // A mean may be of just the last few rows, where not every set of replicates has one.
    private const int LongestTail = 24;

    // So many of the last labelled rows are also checked against the whole table, which keeps the work linear.
    private const int MostFooters = 50;
    private const int LongestBlock = 12;

    private readonly Column[] columns;

    // The cells that are not read, but may hold a row's label.
    private readonly int[] sideCells;
    private readonly Dictionary<string, Statistic?> known = [];
    private readonly Dictionary<int, (Statistic Statistic, string Label)> labelled = [];

    /// <param name="first">The first row of data, if there is any.</param>
    public SummaryRows((int Cell, Column Column)[] used, CellRange range, Row? first)
    {
        columns = Array.ConvertAll(used, each => each.Column);
        int[] cells = Array.ConvertAll(used, each => each.Cell);

        // A label stands in the first column, just left of a figure, or in a column of text.
        var leading = cells
            .Select(cell => cell - 1)
            .Where(cell => cell >= range.Left)
            .Take(MostSideCells)
            .Prepend(range.Left);
        var ofText = Enumerable
            .Range(0, first?.CellCount ?? 0)
            .Where(cell => cell >= range.Left && cell <= range.Right && first?.IsQuantity(cell) == false)
            .Except(cells)
            .Take(MostSideCells);
        sideCells = [.. leading.Union(ofText).Except(cells)];
    }

    public IEnumerable<int> SideCells => sideCells;

    /// <summary>Notes that the rows after this one have the same labels.</summary>
    public void Repeat(int index, int times)
    {
        for (int next = index + 1; next <= index + times && labelled.TryGetValue(index, out var label); next++)
        {
            labelled[next] = label;
        }
    }

    /// <summary>Notes a label in a cell that the table does not keep.</summary>
    public void Look(Row row, int index)
    {
        foreach (int cell in sideCells)
        {
            if (
                cell < row.CellCount
                && row.Stored(cell) is not double
                && row.Text(cell) is var text
                && SummaryLabels.MayBe(text)
                && Judge(text) is { } statistic
            )
            {
                labelled[index] = (statistic, text.ToString());
            }
        }
    }

    /// <summary>The rows to leave out. The table is told of them, and of those that only have such a label.</summary>
    public HashSet<int> Find(Table table)
    {
        LookAtColumns(table.RowCount);

        // A label that stands on two rows running is a measurement's.
        var repeated = labelled
            .Where(pair => labelled.GetValueOrDefault(pair.Key + 1) == pair.Value)
            .Select(pair => pair.Value)
            .ToHashSet();
        int[] candidates = [.. labelled.Where(pair => !repeated.Contains(pair.Value)).Select(pair => pair.Key).Order()];
        if (candidates.Length == 0)
        {
            return [];
        }

        var skipped = Verify(table, candidates);
        if (skipped.Count > 0)
        {
            table.Warnings.Add(Skipped(table, [.. skipped.Order()]));
        }

        // A total that recurs, and is no sum, is a fraction that was measured.
        var doubtful = candidates
            .Where(row => !skipped.Contains(row) && SummaryLabels.IsPlain(labelled[row].Label))
            .ToHashSet();
        if (doubtful.Count(row => labelled[row].Statistic == Statistic.Total) > 1)
        {
            doubtful.RemoveWhere(row => labelled[row].Statistic == Statistic.Total);
        }

        if (doubtful.Count > 0)
        {
            string labels = Phrases.List("label", doubtful.Select(row => labelled[row].Label).Distinct());
            table.Notices.Add(new(doubtful.Contains, rows => Kept(rows, labels)));
        }

        return skipped;
    }

    private static FitWarning Kept(string rows, string labels) =>
        new(
            "summary-rows",
            $"Read {rows} as data, in spite of the {labels}: the numbers there are not those figures of the "
                + "rows above. "
                + "If they are no measurements, leave them out with 'where' or 'table.range'."
        );

    private FitWarning Skipped(Table table, int[] rows) =>
        new(
            "summary-rows",
            $"Skipped {table.NameRows(rows)}, with the "
                + $"{Phrases.List("label", rows.Select(row => labelled[row].Label).Distinct())}, "
                + "since the numbers there are those figures of the rows next to them. To have such a row read, "
                + "give it another label."
        );

    private Statistic? Judge(ReadOnlySpan<char> label)
    {
        if (!known.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(label, out var statistic))
        {
            statistic = SummaryLabels.Of(label);
            if (known.Count < MostLabelsKept)
            {
                known[label.ToString()] = statistic;
            }
        }

        return statistic;
    }

    private void LookAtColumns(int rowCount)
    {
        foreach (var column in columns.Where(column => column.HasWords))
        {
            var statistics = column
                .Texts.Select(text => (text, SummaryLabels.Of(text)))
                .Where(pair => pair.Item2 is not null)
                .ToDictionary();
            for (int row = 0; statistics.Count > 0 && row < rowCount; row++)
            {
                if (column.Text(row) is { } text && statistics.GetValueOrDefault(text) is { } statistic)
                {
                    labelled[row] = (statistic, text);
                }
            }
        }
    }

    private HashSet<int> Verify(Table table, int[] candidates)
    {
        int[] data = [.. table.Rows.Except(candidates)];
        var figures = new SummaryFigures([.. columns.Where(column => column.Use.HasFlag(ColumnUse.Values))]);
        HashSet<int> verified = [];
        int start = 0;
        int end = 0;
        int inBlock = 0;
        ArraySegment<int>? matched = null;
        foreach (var (index, row) in candidates.Index())
        {
            Cancellation.Check();

            // So many rows of data lie above. Labelled rows with none between them are one block.
            int above = row - index;
            if (above > end)
            {
                start = end;
                end = above;
                inBlock = 0;
                matched = null;
            }

            if (++inBlock > LongestBlock)
            {
                continue;
            }

            var statistic = labelled[row].Statistic;
            List<ArraySegment<int>> windows =
            [
                new(data, start, end - start),
                SinceGap(table, new(data, start, end - start)),
            ];
            if (index >= candidates.Length - MostFooters)
            {
                windows.Add(new(data, 0, end));
            }

            if (statistic == Statistic.Mean)
            {
                windows.AddRange(
                    Enumerable
                        .Range(2, Math.Clamp(end - start - 2, 0, LongestTail))
                        .Select(count => new ArraySegment<int>(data, end - count, count))
                );
            }

            // Some instruments write the figure first, and its replicates below.
            int next = Array.FindIndex(candidates, index, Math.Min(LongestBlock, candidates.Length - index), other =>
                other - Array.BinarySearch(candidates, other) > end
            );
            int below = (next < 0 ? data.Length : candidates[next] - next) - end;
            if (below >= 2 && (next >= 0 || below <= LongestTail))
            {
                windows.Add(new(data, end, below));
            }

            int found = windows.FindIndex(window => figures.Match(row, statistic, window, isLikely: false));
            matched = found >= 0 ? windows[found] : matched;
            if (found >= 0 || (matched is { } same && figures.Match(row, statistic, same, isLikely: true)))
            {
                verified.Add(row);
            }
        }

        return verified;
    }

    // The rows after the last empty row or repeated header.
    private static ArraySegment<int> SinceGap(Table table, ArraySegment<int> rows)
    {
        int first = Math.Max(0, rows.Count - 1);
        while (first > 0 && table.RowNumber(rows[first - 1]) == table.RowNumber(rows[first]) - 1)
        {
            first--;
        }

        return rows[first..];
    }
}
