using Hwls.Core.Execution;
using Hwls.Core.Numerics;

namespace Hwls.Core.Models;

/// <summary>
/// Each group's rows reduced to as many summary rows as their rank: Q_i = U_i Z_i with orthonormal U_i. Then
/// S_i(δ) = ρ_i + ‖c_i − Z_i δ‖² has no cancellation, and a pass costs the same however many rows a group has.
/// </summary>
internal sealed class GroupedDesign
{
    private const double RankTolerance = 1e-12;

    public GroupedDesign(Design design, Partition groups)
    {
        Factored = design;
        Groups = groups;
        if (groups.Count == groups.Rows)
        {
            Summaries = design.Rows;
            SummaryRows = groups;
            Directions = new Matrix(groups.Rows, 1);
            Directions.Values.Fill(1);
            return;
        }

        int p = design.Rows.Columns;
        Directions = new Matrix(groups.Rows, Math.Min(p, groups.Sizes().Max()));
        int[] ranks = new int[groups.Count];
        var found = new List<double>[Cores.Stretches(groups.Rows)];
        Cores.Spread(groups.Count, groups.Rows, (stretch, first, end) => found[stretch] = Reduce(first, end, ranks));
        SummaryRows = Partition.OfSizes(ranks);
        Summaries = new Matrix(SummaryRows.Rows, p, zeroed: false);
        int row = 0;
        foreach (var entries in found)
        {
            for (int start = 0; start < entries.Count; start += p, row++)
            {
                for (int j = 0; j < p; j++)
                {
                    Summaries[row, j] = entries[start + j];
                }
            }
        }
    }

    public Design Factored { get; }

    public Partition Groups { get; }

    /// <summary>The Z_i, stacked.</summary>
    public Matrix Summaries { get; }

    public Partition SummaryRows { get; }

    /// <summary>The U_i, stacked; a group uses as many columns as it has summary rows.</summary>
    public Matrix Directions { get; }

    /// <summary>
    /// The groups without replicates whose rows are among the three or so that decide some coefficient.
    /// </summary>
    public HashSet<int> LoneGroups => field ??= FindLoneGroups();

    /// <summary>
    /// Splits a vector, which it overwrites, into each group's c_i and the squared length ρ_i that no coefficient can
    /// reach.
    /// </summary>
    public void Summarise(Span<double> byRow, Span<double> projections, Span<double> remainders) =>
        SummariseSome(0..Groups.Count, byRow, projections, remainders);

    /// <summary>The same for some of the groups.</summary>
    public void SummariseSome(Range groups, Span<double> byRow, Span<double> projections, Span<double> remainders)
    {
        for (int i = groups.Start.Value; i < groups.End.Value; i++)
        {
            int start = Groups.Start(i);
            int size = Groups.Size(i);
            int rank = SummaryRows.Size(i);
            var values = byRow.Slice(start, size);
            for (int t = 0; t < rank; t++)
            {
                var direction = Directions.Column(t, start, size);
                double projection = Kernels.Dot(direction, values);
                projections[SummaryRows.Start(i) + t] = projection;
                Kernels.AddScaled(values, -projection, direction);
            }

            remainders[i] = rank == size ? 0 : Kernels.SumOfSquares(values);
        }
    }

    private HashSet<int> FindLoneGroups()
    {
        const double HighLeverage = 0.28;
        double[] bySummary = new double[Summaries.Rows];
        Summaries.SquaredRowNorms(bySummary);
        bool IsLone(int group) =>
            Groups.Size(group) == SummaryRows.Size(group)
            && Kernels.Mean(bySummary.AsSpan(SummaryRows.Range(group))) > HighLeverage;
        return [.. Enumerable.Range(0, Groups.Count).Where(IsLone)];
    }

    // Returns the groups' summaries, row after row.
    private List<double> Reduce(int first, int end, int[] ranks)
    {
        int p = Factored.Rows.Columns;
        var sizes = Enumerable.Range(first, end - first).Select(Groups.Size);
        var found = new List<double>(sizes.Sum(size => Math.Min(size, p)) * p);
        var work = new Matrix(sizes.DefaultIfEmpty().Max(), p, zeroed: false);
        for (int i = first; i < end; i++)
        {
            ranks[i] = Reduce(i, work, found);
        }

        return found;
    }

    // Modified Gram-Schmidt with column pivoting. A pivot is used up, and is left out from then on.
    private int Reduce(int group, Matrix work, List<double> found)
    {
        int start = Groups.Start(group);
        int size = Groups.Size(group);
        int p = work.Columns;
        Span<double> squares = stackalloc double[p];
        for (int j = 0; j < p; j++)
        {
            Factored.Rows.Column(j, start, size).CopyTo(work.Column(j));
            squares[j] = Kernels.SumOfSquares(work.Column(j, 0, size));
        }

        double floor = Kernels.LargestMagnitude(squares) * RankTolerance * RankTolerance;
        int rank = 0;
        for (; rank < Math.Min(size, p) && Kernels.LargestMagnitude(squares) is var longest && longest > floor; rank++)
        {
            Cancellation.Check();
            int pivot = squares.IndexOf(longest);
            var direction = Directions.Column(rank, start, size);
            Kernels.AddScaled(direction, 1 / Math.Sqrt(longest), work.Column(pivot));
            for (int j = 0; j < p; j++)
            {
                var column = work.Column(j, 0, squares[j] > 0 ? size : 0);
                found.Add(Kernels.Dot(column, direction));
                Kernels.AddScaled(column, -found[^1], direction);
                squares[j] = j == pivot ? 0 : Kernels.SumOfSquares(column);
            }
        }

        return rank;
    }
}
