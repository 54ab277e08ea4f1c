using Hwls.Core.Execution;
using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// Generalised least squares under V_i = I/w_i + Z_i D Z_i'. Only the summaries that the effects reach depend on D, so
/// the others are pooled once, and a solve costs q rows for each group. Those stand as <see cref="GroupFactors"/> has
/// them, and a group with fewer has rows of 0.
/// </summary>
internal sealed class OneFactorSolver : IMixedSolver
{
    private readonly int p;
    private readonly int q;
    private readonly HouseholderQr qr;
    private readonly Matrix pooled;

    // √w Z and √w [X y].
    private readonly Matrix effects;
    private readonly Matrix rows;
    private double remainder;

    public OneFactorSolver(GroupBlocks blocks)
    {
        Blocks = blocks;
        p = blocks.CoefficientCount;
        q = blocks.EffectCount;
        Factors = new(blocks.Groups.Count, q);
        int length = Factors.Stride * q;
        qr = new(p + 1, Math.Max(blocks.Slots.Rows, Math.Max(length, p + 1)));
        pooled = new(p + 1, p + 1);
        RootWeights = [.. Enumerable.Repeat(1.0, blocks.Groups.Count)];
        Axes = new(q, q);
        Axes.SetIdentity();
        StandardDeviations = new double[q];
        effects = new(length, q);
        rows = new(length, p + 1);
        AxisEffects = new(length, q);
        WhitenedRows = new(length, p + 1);
        Position = new double[p];
        SlotOfRow = new int[length];
    }

    public GroupBlocks Blocks { get; }

    public GroupFactors Factors { get; }

    public double[] RootWeights { get; }

    public Matrix Axes { get; }

    public double[] StandardDeviations { get; }

    /// <summary>√w Z, with an axis to a column.</summary>
    public Matrix AxisEffects { get; }

    /// <summary>L⁻¹√w [X y].</summary>
    public Matrix WhitenedRows { get; }

    /// <summary>The summary that each of those rows stands for, or −1.</summary>
    public int[] SlotOfRow { get; }

    public Matrix Factor => qr.Factor;

    public double[] Position { get; }

    public double Squares { get; private set; }

    public double LogDeterminants { get; private set; }

    public void PoolWithin()
    {
        remainder = Blocks.PoolWithin(RootWeights, qr);
        pooled.CopyFrom(qr.Factor);
        effects.Values.Clear();
        rows.Values.Clear();
        Array.Fill(SlotOfRow, -1);
        for (int i = 0; i < RootWeights.Length; i++)
        {
            for (int t = 0; t < Blocks.EffectRank(i); t++)
            {
                int slot = Blocks.Slots.Start(i) + t;
                int row = (t * Factors.Stride) + i;
                SlotOfRow[row] = slot;
                Blocks.CopySummary(slot, RootWeights[i], rows, row);
                for (int a = 0; a < q; a++)
                {
                    effects[row, a] = RootWeights[i] * Blocks.Summaries[a, slot];
                }
            }
        }
    }

    public void Solve()
    {
        Cancellation.Check();
        AxisEffects.Values.Clear();
        for (int axis = 0; axis < q; axis++)
        {
            for (int a = 0; a < q; a++)
            {
                Kernels.AddScaled(AxisEffects.Column(axis), Axes[a, axis], effects.Column(a));
            }
        }

        double logs = Factors.Factorise(AxisEffects, StandardDeviations);
        WhitenedRows.CopyFrom(rows);
        for (int j = 0; j <= p; j++)
        {
            Factors.Whiten(WhitenedRows.Column(j));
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
}
