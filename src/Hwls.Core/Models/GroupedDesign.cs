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
        int largest = groups.Sizes().Max();
        Directions = new Matrix(groups.Rows, Math.Min(p, largest));
        var found = new List<double>(groups.Sizes().Sum(size => Math.Min(size, p)) * p);
        var work = new Matrix(largest, p);
        int[] ranks = new int[groups.Count];
        for (int i = 0; i < groups.Count; i++)
        {
            ranks[i] = Reduce(i, work, found);
        }

        SummaryRows = Partition.OfSizes(ranks);
        Summaries = new Matrix(SummaryRows.Rows, p);
        for (int row = 0; row < Summaries.Rows; row++)
        {
            for (int j = 0; j < p; j++)
            {
                Summaries[row, j] = found[(row * p) + j];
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
    public void Summarise(Span<double> byRow, Span<double> projections, Span<double> remainders)
    {
        for (int i = 0; i < Groups.Count; i++)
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

    // Modified Gram-Schmidt with column pivoting.
    private int Reduce(int group, Matrix work, List<double> found)
    {
        int start = Groups.Start(group);
        int size = Groups.Size(group);
        int p = work.Columns;
        for (int j = 0; j < p; j++)
        {
            Factored.Rows.Column(j, start, size).CopyTo(work.Column(j));
        }

        double floor = 0;
        for (int rank = 0; ; rank++)
        {
            Cancellation.Check();
            var (pivot, squares) = rank < Math.Min(size, p) ? LongestColumn(work, size) : (0, 0);
            if (squares <= floor)
            {
                return rank;
            }

            floor = Math.Max(floor, squares * RankTolerance * RankTolerance);
            var direction = Directions.Column(rank, start, size);
            Kernels.AddScaled(direction, 1 / Math.Sqrt(squares), work.Column(pivot));
            for (int j = 0; j < p; j++)
            {
                var column = work.Column(j, 0, size);
                found.Add(Kernels.Dot(direction, column));
                Kernels.AddScaled(column, -found[^1], direction);
            }
        }
    }

    private static (int Column, double Squares) LongestColumn(Matrix work, int size)
    {
        (int Column, double Squares) longest = (0, 0);
        for (int j = 0; j < work.Columns; j++)
        {
            double squares = Kernels.SumOfSquares(work.Column(j, 0, size));
            if (squares > longest.Squares)
            {
                longest = (j, squares);
            }
        }

        return longest;
    }
}
