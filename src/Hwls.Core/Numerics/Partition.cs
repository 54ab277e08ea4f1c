namespace Hwls.Core.Numerics;

/// <summary>Consecutive rows cut into groups.</summary>
internal sealed class Partition(int[] starts)
{
    public int Count => starts.Length - 1;

    public int Rows => starts[^1];

    /// <summary>The size of the largest group.</summary>
    public int Largest => LargestOf(0, Count);

    public static Partition OfSizes(IEnumerable<int> sizes)
    {
        int end = 0;
        return new([0, .. sizes.Select(size => end += size)]);
    }

    /// <summary>Sorts rows by their group, keeping their order within each.</summary>
    public static (Partition Groups, int[] Rows) Sort(int[] groupOfRow, int count)
    {
        int[] next = new int[count];
        foreach (int group in groupOfRow)
        {
            next[group]++;
        }

        var groups = OfSizes(next);
        Array.Clear(next);
        int[] rows = new int[groupOfRow.Length];
        for (int row = 0; row < rows.Length; row++)
        {
            int group = groupOfRow[row];
            rows[groups.Start(group) + next[group]] = row;
            next[group]++;
        }

        return (groups, rows);
    }

    public static Partition Singletons(int rows) => new([.. Enumerable.Range(0, rows + 1)]);

    public int Start(int group) => starts[group];

    public int Size(int group) => starts[group + 1] - starts[group];

    public Range Range(int group) => starts[group]..starts[group + 1];

    public IEnumerable<int> RowsOf(int group) => Enumerable.Range(starts[group], Size(group));

    public IEnumerable<int> Sizes() => Enumerable.Range(0, Count).Select(Size);

    /// <summary>Each row's group.</summary>
    public int[] OfRows()
    {
        int[] groups = new int[Rows];
        for (int i = 0; i < Count; i++)
        {
            groups.AsSpan(Range(i)).Fill(i);
        }

        return groups;
    }

    public int LargestOf(int first, int end)
    {
        int largest = 0;
        for (int i = first; i < end; i++)
        {
            largest = Math.Max(largest, Size(i));
        }

        return largest;
    }

    /// <summary>The same groups, of no more than so many rows each.</summary>
    public Partition CutTo(int most)
    {
        int[] cut = new int[starts.Length];
        for (int i = 0; i < Count; i++)
        {
            cut[i + 1] = cut[i] + Math.Min(most, Size(i));
        }

        return new(cut);
    }

    /// <summary>Repeats each group's value down its rows.</summary>
    public void Spread(ReadOnlySpan<double> byGroup, Span<double> byRow)
    {
        for (int i = 0, row = 0; i < Count; i++)
        {
            for (int end = starts[i + 1]; row < end; row++)
            {
                byRow[row] = byGroup[i];
            }
        }
    }

    public void Sum(ReadOnlySpan<double> byRow, Span<double> byGroup)
    {
        for (int i = 0; i < Count; i++)
        {
            byGroup[i] = Kernels.Sum(byRow[starts[i]..starts[i + 1]]);
        }
    }

    public void SumSquares(ReadOnlySpan<double> byRow, Span<double> byGroup) => SumSquares(byRow, byGroup, 0, Count);

    /// <summary>The same for some of the groups.</summary>
    public void SumSquares(ReadOnlySpan<double> byRow, Span<double> byGroup, int first, int last)
    {
        for (int i = first, row = starts[first]; i < last; i++)
        {
            double sum = 0;
            for (int end = starts[i + 1]; row < end; row++)
            {
                sum += byRow[row] * byRow[row];
            }

            byGroup[i] = sum;
        }
    }

    public void Average(ReadOnlySpan<double> byRow, Span<double> byGroup)
    {
        for (int i = 0; i < Count; i++)
        {
            byGroup[i] = Kernels.Mean(byRow[starts[i]..starts[i + 1]]);
        }
    }
}
