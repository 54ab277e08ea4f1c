using Hwls.Core.Execution;
using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// Each group's scaled rows [Z X] as U times a few summary rows, with orthonormal U. The first summaries are those that
/// the effects reach, and the rest are 0 in Z. What is left of the response lies about the group's own regression.
/// </summary>
internal sealed class GroupBlocks
{
    // A direction this short beside the group's longest column is rounding.
    private const double RankTolerance = 1e-11;

    private readonly Matrix effects;
    private readonly Matrix predictors;
    private readonly Matrix directions;
    private readonly Matrix work;
    private readonly int[] effectRanks;
    private readonly int[] ranks;

    public GroupBlocks(Matrix effects, Matrix predictors, Partition groups)
    {
        this.effects = effects;
        this.predictors = predictors;
        Groups = groups;
        int width = effects.Columns + predictors.Columns;
        int largest = groups.Largest;
        Slots = Partition.OfSizes(groups.Sizes().Select(size => Math.Min(size, width)));
        Summaries = new(width, Slots.Rows);
        Projections = new double[Slots.Rows];
        Remainders = new double[groups.Count];
        directions = new(groups.Rows, Math.Min(width, largest), zeroed: false);
        work = new(largest, width);
        effectRanks = new int[groups.Count];
        ranks = new int[groups.Count];
    }

    public Partition Groups { get; }

    /// <summary>Where each group's summaries stand. It fills as many of its slots as its rank.</summary>
    public Partition Slots { get; }

    public int EffectCount => effects.Columns;

    public int CoefficientCount => predictors.Columns;

    public int MostRank => directions.Columns;

    /// <summary>One summary to a column: its part of Z, and then of X.</summary>
    public Matrix Summaries { get; }

    /// <summary>The response by summary.</summary>
    public double[] Projections { get; }

    /// <summary>S_i, the squares about each group's own regression.</summary>
    public double[] Remainders { get; }

    /// <summary>What each row was multiplied by; empty for 1.</summary>
    public double[] RowScales { get; private set; } = [];

    public int EffectRank(int group) => effectRanks[group];

    public int Rank(int group) => ranks[group];

    /// <summary>d_i, the degrees of freedom of S_i.</summary>
    public int RemainderDf(int group) => Groups.Size(group) - ranks[group];

    /// <summary>Whether some row is left once the effects and the common terms have each taken theirs.</summary>
    public bool HasRowToSpare()
    {
        var groups = Enumerable.Range(0, Groups.Count);
        int within = Groups.Rows - groups.Sum(EffectRank);
        if (within > CoefficientCount || groups.Any(group => RemainderDf(group) > 0))
        {
            return true;
        }

        // The predictors are orthonormal, so one floor suits every design.
        var taken = new GrowingBasis(1e-9);
        foreach (int group in groups)
        {
            for (int t = effectRanks[group]; t < ranks[group]; t++)
            {
                taken.Add(Summaries.Column(Slots.Start(group) + t, EffectCount, CoefficientCount));
            }
        }

        return within > taken.Rank;
    }

    /// <summary>A column of the group's U.</summary>
    public Span<double> Direction(int group, int summary) =>
        directions.Column(summary, Groups.Start(group), Groups.Size(group));

    public void Factorise(double[] rowScales)
    {
        RowScales = rowScales;
        Summaries.Values.Clear();
        for (int i = 0; i < Groups.Count; i++)
        {
            Cancellation.Check();
            Load(i);
            int size = Groups.Size(i);
            double effectFloor = RankTolerance * RankTolerance * Longest(0, EffectCount, size).Squares;
            double predictorFloor = RankTolerance * RankTolerance * Longest(EffectCount, work.Columns, size).Squares;
            effectRanks[i] = Reduce(i, 0, 0, EffectCount, effectFloor);
            ranks[i] = Reduce(i, effectRanks[i], EffectCount, work.Columns, predictorFloor);
        }
    }

    /// <summary>Takes a response, not yet scaled, as <see cref="Projections"/> and <see cref="Remainders"/>.</summary>
    public void Summarise(ReadOnlySpan<double> byRow)
    {
        Array.Clear(Projections);
        for (int i = 0; i < Groups.Count; i++)
        {
            var values = work.Column(0, 0, Groups.Size(i));
            CopyScaled(byRow[Groups.Range(i)], i, values);
            for (int t = 0; t < ranks[i]; t++)
            {
                double projection = Kernels.Dot(Direction(i, t), values);
                Projections[Slots.Start(i) + t] = projection;
                Kernels.AddScaled(values, -projection, Direction(i, t));
            }

            Remainders[i] = RemainderDf(i) == 0 ? 0 : Kernels.SumOfSquares(values);
        }
    }

    private void Load(int group)
    {
        int start = Groups.Start(group);
        int size = Groups.Size(group);
        for (int j = 0; j < work.Columns; j++)
        {
            var source =
                j < EffectCount ? effects.Column(j, start, size) : predictors.Column(j - EffectCount, start, size);
            CopyScaled(source, group, work.Column(j, 0, size));
        }
    }

    private void CopyScaled(ReadOnlySpan<double> source, int group, Span<double> target)
    {
        if (RowScales.Length == 0)
        {
            source.CopyTo(target);
        }
        else
        {
            Kernels.Multiply(target, source, RowScales.AsSpan(Groups.Start(group)));
        }
    }

    // Modified Gram-Schmidt, pivoting among the columns from first to end. It returns the rank so far.
    private int Reduce(int group, int rank, int first, int end, double floor)
    {
        int size = Groups.Size(group);
        for (int most = Math.Min(size, rank + end - first); rank < most; rank++)
        {
            var (pivot, squares) = Longest(first, end, size);
            if (squares <= floor)
            {
                break;
            }

            var direction = Direction(group, rank);
            direction.Clear();
            Kernels.AddScaled(direction, 1 / Math.Sqrt(squares), work.Column(pivot));
            var summary = Summaries.Column(Slots.Start(group) + rank);
            for (int j = first; j < work.Columns; j++)
            {
                var column = work.Column(j, 0, size);
                summary[j] = Kernels.Dot(direction, column);
                Kernels.AddScaled(column, -summary[j], direction);
            }
        }

        return rank;
    }

    private (int Column, double Squares) Longest(int first, int end, int size)
    {
        (int Column, double Squares) longest = (first, 0);
        for (int j = first; j < end; j++)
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
