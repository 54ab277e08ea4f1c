using Hwls.Core.Execution;
using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// Generalised least squares under V_i = I/w_i + Z_i D Z_i'. Only the summaries that the effects reach depend on D, so
/// the others are pooled once, and a solve costs q rows for each group.
/// </summary>
internal sealed class MixedSolver
{
    private readonly int p;
    private readonly int q;
    private readonly HouseholderQr qr;
    private readonly Matrix within;
    private readonly Matrix pooled;

    // By group, the lower triangular L with LL' = I + wZDZ' in its first summaries, stored by rows.
    private readonly Matrix factors;
    private double remainder;

    public MixedSolver(GroupBlocks blocks)
    {
        Blocks = blocks;
        p = blocks.CoefficientCount;
        q = blocks.EffectCount;
        int k = blocks.Groups.Count;
        within = new(Math.Min(256, blocks.Slots.Rows), p + 1);
        qr = new(p + 1, Math.Max(within.Rows, Math.Max(k * q, p + 1)));
        pooled = new(p + 1, p + 1);
        factors = new(q * q, k);
        RootWeights = [.. Enumerable.Repeat(1.0, k)];
        Axes = new(q, q);
        Axes.SetIdentity();
        Deviations = new double[q];
        WhitenedEffects = new(q * q, k);
        WhitenedRows = new(k * q, p + 1);
        Position = new double[p];
    }

    public GroupBlocks Blocks { get; }

    /// <summary>√w_i.</summary>
    public double[] RootWeights { get; }

    /// <summary>D's eigenvectors, as columns.</summary>
    public Matrix Axes { get; }

    /// <summary>The roots of D's eigenvalues.</summary>
    public double[] Deviations { get; }

    /// <summary>By group, L⁻¹√w Z along the axes, stored by rows.</summary>
    public Matrix WhitenedEffects { get; }

    /// <summary>L⁻¹√w [X y], with q rows for each group.</summary>
    public Matrix WhitenedRows { get; }

    /// <summary>T, with T'T = X'V⁻¹X, in its leading p columns.</summary>
    public Matrix Factor => qr.Factor;

    /// <summary>The coefficients, in the basis of X.</summary>
    public double[] Position { get; }

    /// <summary>r'V⁻¹r.</summary>
    public double Squares { get; private set; }

    /// <summary>log|V| + log|X'V⁻¹X|, less what does not depend on D.</summary>
    public double LogDeterminants { get; private set; }

    /// <summary>Call whenever the blocks or the weights have changed.</summary>
    public void PoolWithin()
    {
        qr.Reset();
        remainder = 0;
        int filled = 0;
        for (int i = 0; i < RootWeights.Length; i++)
        {
            remainder += RootWeights[i] * RootWeights[i] * Blocks.Remainders[i];
            for (int t = Blocks.EffectRank(i); t < Blocks.Rank(i); t++)
            {
                CopySummary(i, t, within, filled);
                filled++;
                if (filled == within.Rows)
                {
                    qr.Add(within, [], []);
                    filled = 0;
                }
            }
        }

        for (int j = 0; j <= p; j++)
        {
            within.Column(j)[filled..].Clear();
        }

        qr.Add(within, [], []);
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

    /// <summary>values = L values.</summary>
    public void Unwhiten(int group, Span<double> values)
    {
        ReadOnlySpan<double> lower = factors.Column(group);
        for (int t = values.Length - 1; t >= 0; t--)
        {
            values[t] = Kernels.Dot(values[..(t + 1)], lower[(t * q)..]);
        }
    }

    private void CopySummary(int group, int summary, Matrix target, int row)
    {
        int slot = Blocks.Slots.Start(group) + summary;
        ReadOnlySpan<double> values = Blocks.Summaries.Column(slot, q, p);
        for (int j = 0; j < p; j++)
        {
            target[row, j] = RootWeights[group] * values[j];
        }

        target[row, p] = RootWeights[group] * Blocks.Projections[slot];
    }

    // Returns log|L|.
    private double WhitenGroup(int group)
    {
        int rank = Blocks.EffectRank(group);
        var effects = WhitenedEffects.Column(group);
        effects.Clear();
        for (int t = 0; t < rank; t++)
        {
            CopySummary(group, t, WhitenedRows, (group * q) + t);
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
        Span<double> added = stackalloc double[rank];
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
