using System.Runtime.CompilerServices;
using Hwls.Core.Execution;
using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// Generalised least squares under V_i = I/w_i + Z_i D Z_i'. Only the summaries that the effects reach depend on D, so
/// the others are pooled once, and a solve costs q rows for each group.
/// </summary>
internal sealed class OneFactorSolver : IMixedSolver
{
    private readonly int p;
    private readonly int q;
    private readonly HouseholderQr qr;

    private readonly Matrix pooled;

    // By group, the lower triangular L with LL' = I + wZDZ' in its first summaries, stored by rows.
    private readonly Matrix factors;
    private readonly double[] added;
    private double remainder;

    public OneFactorSolver(GroupBlocks blocks)
    {
        Blocks = blocks;
        p = blocks.CoefficientCount;
        q = blocks.EffectCount;
        int k = blocks.Groups.Count;
        qr = new(p + 1, Math.Max(blocks.Slots.Rows, Math.Max(k * q, p + 1)));
        pooled = new(p + 1, p + 1);
        factors = new(q * q, k);
        added = new double[q];
        RootWeights = [.. Enumerable.Repeat(1.0, k)];
        Axes = new(q, q);
        Axes.SetIdentity();
        Deviations = new double[q];
        WhitenedEffects = new(q * q, k);
        WhitenedRows = new(k * q, p + 1);
        Position = new double[p];
    }

    public GroupBlocks Blocks { get; }

    public double[] RootWeights { get; }

    public Matrix Axes { get; }

    public double[] Deviations { get; }

    /// <summary>By group, L⁻¹√w Z along the axes, stored by rows.</summary>
    public Matrix WhitenedEffects { get; }

    /// <summary>L⁻¹√w [X y], with q rows for each group.</summary>
    public Matrix WhitenedRows { get; }

    public Matrix Factor => qr.Factor;

    public double[] Position { get; }

    public double Squares { get; private set; }

    public double LogDeterminants { get; private set; }

    public void PoolWithin()
    {
        remainder = Blocks.PoolWithin(RootWeights, qr);
        pooled.CopyFrom(qr.Factor);
    }

    public void Solve()
    {
        Cancellation.Check();
        double logs = 0;
        for (int i = 0; q > 0 && i < RootWeights.Length; i++)
        {
            logs += WhitenGroup(i);
        }

        qr.Factor.CopyFrom(pooled);
        qr.Add(WhitenedRows, [], []);
        for (int j = 0; j < p; j++)
        {
            logs += Math.Log(Math.Abs(Factor[j, j]));
        }

        LogDeterminants = 2 * logs;
        Squares = remainder + (Factor[p, p] * Factor[p, p]);
        Factor.Column(p, 0, p).CopyTo(Position);
        Triangular.Solve(Factor, Position);
    }

    /// <summary>values = L⁻¹ values, for a group's first summaries.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Whiten(int group, Span<double> values)
    {
        ReadOnlySpan<double> lower = factors.Column(group);
        for (int t = 0; t < values.Length; t++)
        {
            for (int s = 0; s < t; s++)
            {
                values[t] -= lower[(t * q) + s] * values[s];
            }

            values[t] /= lower[(t * q) + t];
        }
    }

    /// <summary>values = L'⁻¹ values.</summary>
    public void WhitenTransposed(int group, Span<double> values)
    {
        ReadOnlySpan<double> lower = factors.Column(group);
        for (int t = values.Length - 1; t >= 0; t--)
        {
            for (int s = t + 1; s < values.Length; s++)
            {
                values[t] -= lower[(s * q) + t] * values[s];
            }

            values[t] /= lower[(t * q) + t];
        }
    }

    // Returns log|L|.
    private double WhitenGroup(int group)
    {
        int rank = Blocks.EffectRank(group);
        var effects = WhitenedEffects.Column(group);
        effects.Clear();
        for (int t = 0; t < rank; t++)
        {
            Blocks.CopySummary(Blocks.Slots.Start(group) + t, RootWeights[group], WhitenedRows, (group * q) + t);
            Axes.ApplyTransposed(Blocks.Summaries.Column(Blocks.Slots.Start(group) + t, 0, q), effects[(t * q)..]);
        }

        Kernels.Scale(effects, RootWeights[group]);
        var lower = factors.Column(group);
        FindFactor(effects, rank, lower);
        for (int j = 0; j <= p; j++)
        {
            var column = WhitenedRows.Column(j, group * q, q);
            Whiten(group, column[..rank]);
            column[rank..].Clear();
        }

        double determinant = 1;
        for (int t = 0; t < rank; t++)
        {
            var row = effects.Slice(t * q, q);
            for (int s = 0; s < t; s++)
            {
                Kernels.AddScaled(row, -lower[(t * q) + s], effects[(s * q)..]);
            }

            Kernels.Scale(row, 1 / lower[(t * q) + t]);
            determinant *= lower[(t * q) + t];
        }

        return Math.Log(determinant);
    }

    // Each axis is rotated into the identity, since forming I + ZDZ' would lose the I beside large effects.
    private void FindFactor(ReadOnlySpan<double> effects, int rank, Span<double> lower)
    {
        lower.Clear();
        for (int t = 0; t < rank; t++)
        {
            lower[(t * q) + t] = 1;
        }

        for (int axis = 0; axis < q; axis++)
        {
            for (int t = 0; t < rank; t++)
            {
                added[t] = Deviations[axis] * effects[(t * q) + axis];
            }

            for (int t = 0; t < rank; t++)
            {
                double diagonal = lower[(t * q) + t];
                double length = Math.Sqrt((diagonal * diagonal) + (added[t] * added[t]));
                lower[(t * q) + t] = length;
                for (int s = t + 1; s < rank; s++)
                {
                    double below = lower[(s * q) + t];
                    lower[(s * q) + t] = ((diagonal * below) + (added[t] * added[s])) / length;
                    added[s] = ((diagonal * added[s]) - (added[t] * below)) / length;
                }
            }
        }
    }
}
