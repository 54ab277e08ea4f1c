using System.Runtime.CompilerServices;
using Hwls.Core.Execution;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

internal enum SummaryKind
{
    OfEffects,
    All,
}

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
    private readonly GroupReducer reducer;
    private readonly double[] scratch;
    private readonly int[] effectRanks;
    private readonly int[] ranks;
    private readonly Matrix batch;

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
        reducer = new(largest, width);
        scratch = new double[largest];
        effectRanks = new int[groups.Count];
        ranks = new int[groups.Count];
        batch = new(Math.Min(256, Slots.Rows), predictors.Columns + 1);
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
            Load(i);
            Range ofEffects = 0..EffectCount;
            Range ofPredictors = EffectCount..Summaries.Rows;
            double predictorFloor = RankTolerance * RankTolerance * reducer.Longest(ofPredictors);
            effectRanks[i] = Reduce(i, 0, ofEffects, RankTolerance * RankTolerance * reducer.Longest(ofEffects));
            ranks[i] = Reduce(i, effectRanks[i], ofPredictors, predictorFloor);
        }
    }

    /// <summary>Takes a response, not yet scaled, as <see cref="Projections"/> and <see cref="Remainders"/>.</summary>
    public void Summarise(ReadOnlySpan<double> byRow)
    {
        Array.Clear(Projections);
        for (int i = 0; i < Groups.Count; i++)
        {
            var values = scratch.AsSpan(0, Groups.Size(i));
            Scale(values, byRow, Groups.Start(i));
            TakeOut(Groups.Start(i), values, Projections.AsSpan(Slots.Start(i), ranks[i]));
            Remainders[i] = RemainderDf(i) == 0 ? 0 : Kernels.SumOfSquares(values);
        }
    }

    /// <summary>Moves U'v out of a column v, and into its summaries.</summary>
    public void TakeOut(Span<double> byRow, Span<double> bySummary, SummaryKind kind)
    {
        int[] counts = kind == SummaryKind.All ? ranks : effectRanks;
        for (int i = 0; i < counts.Length; i++)
        {
            int start = Groups.Start(i);
            TakeOut(start, byRow.Slice(start, Groups.Size(i)), bySummary.Slice(Slots.Start(i), counts[i]));
        }
    }

    /// <summary>Adds U times the summaries to a column.</summary>
    public void PutBack(ReadOnlySpan<double> bySummary, Span<double> byRow, SummaryKind kind)
    {
        int[] counts = kind == SummaryKind.All ? ranks : effectRanks;
        for (int i = 0; i < counts.Length; i++)
        {
            int start = Groups.Start(i);
            var values = byRow.Slice(start, Groups.Size(i));
            var own = bySummary.Slice(Slots.Start(i), counts[i]);
            for (int t = 0; t < own.Length; t++)
            {
                Kernels.AddScaled(values, own[t], directions.Column(t, start, values.Length));
            }
        }
    }

    /// <summary>Makes the factor that of the summaries [X y] that no effect reaches.</summary>
    /// <returns>The weighted squares that no coefficient reaches either.</returns>
    public double PoolWithin(ReadOnlySpan<double> rootWeights, HouseholderQr qr)
    {
        qr.Reset();
        double remainder = 0;
        int filled = 0;
        for (int i = 0; i < rootWeights.Length; i++)
        {
            remainder += rootWeights[i] * rootWeights[i] * Remainders[i];
            for (int t = effectRanks[i]; t < ranks[i]; t++)
            {
                CopySummary(Slots.Start(i) + t, rootWeights[i], batch, filled);
                filled++;
                if (filled == batch.Rows)
                {
                    qr.Add(batch, [], []);
                    filled = 0;
                }
            }
        }

        for (int j = 0; j < batch.Columns; j++)
        {
            batch.Column(j)[filled..].Clear();
        }

        qr.Add(batch, [], []);
        return remainder;
    }

    /// <summary>Puts a multiple of one summary of [X y] in a row.</summary>
    public void CopySummary(int slot, double factor, Matrix target, int row)
    {
        ReadOnlySpan<double> values = Summaries.Column(slot, EffectCount, CoefficientCount);
        for (int j = 0; j < values.Length; j++)
        {
            target[row, j] = factor * values[j];
        }

        target[row, values.Length] = factor * Projections[slot];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TakeOut(int start, Span<double> values, Span<double> summaries)
    {
        for (int t = 0; t < summaries.Length; t++)
        {
            var direction = directions.Column(t, start, values.Length);
            summaries[t] = Kernels.Dot(direction, values);
            Kernels.AddScaled(values, -summaries[t], direction);
        }
    }

    private void Scale(Span<double> target, ReadOnlySpan<double> byRow, int start)
    {
        if (RowScales.Length == 0)
        {
            byRow.Slice(start, target.Length).CopyTo(target);
        }
        else
        {
            Kernels.Multiply(target, byRow[start..], RowScales.AsSpan(start));
        }
    }

    private void Load(int group)
    {
        int start = Groups.Start(group);
        int size = Groups.Size(group);
        var scales = RowScales.Length == 0 ? [] : RowScales.AsSpan(start, size);
        for (int j = 0; j < Summaries.Rows; j++)
        {
            reducer.Load(
                j,
                j < EffectCount ? effects.Column(j, start, size) : predictors.Column(j - EffectCount, start, size),
                scales
            );
        }
    }

    // It returns the rank so far.
    private int Reduce(int group, int rank, Range pivots, double floor)
    {
        while (
            rank < Slots.Size(group)
            && reducer.TryStep(pivots, floor, Summaries.Column(Slots.Start(group) + rank), Direction(group, rank))
        )
        {
            rank++;
        }

        return rank;
    }
}
