using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// Generalised least squares under any nested and crossed groupings. One blocked Cholesky factor whitens the cells'
/// summaries, and a QR of those gives the rest, so X and y are never squared.
/// </summary>
internal sealed class SparseSolver : IMixedSolver
{
    // A deviation of 0 is taken as so many of the least error's. That moves no sum, and derivatives may divide by it.
    private const double LeastRoot = 1e-12;

    private readonly CellBlocks blocks;
    private readonly HouseholderQr qr;
    private readonly Matrix pooled;
    private readonly int p;

    // The weighted summaries that the effects reach: their Z, and their [X y].
    private readonly Matrix effects;
    private readonly Matrix columns;
    private double remainder;

    public SparseSolver(Cells cells, CellBlocks blocks, Nesting nesting)
    {
        Cells = cells;
        this.blocks = blocks;
        p = blocks.ByCell.CoefficientCount;
        int q = cells.Axes.Length;
        Cholesky = new(cells.Effects, q, nesting.ChainEffects, nesting.CrossedEffects);
        Reached = Partition.OfSizes(Enumerable.Range(0, cells.Count).Select(blocks.ByCell.EffectRank));
        Summaries = new(cells, Cholesky, Reached.OfRows());
        effects = new(Summaries.Count, q);
        columns = new(Summaries.Count, p + 1);
        WhitenedRows = new(Summaries.Length, p + 1);
        qr = new(p + 1, cells.Rows.Length);
        pooled = new(p + 1, p + 1);
        RootWeights = [.. Enumerable.Repeat(1.0, blocks.ByGroup.Groups.Count)];
        Axes = new(q, q);
        Axes.SetIdentity();
        StandardDeviations = new double[q];
        Roots = new double[q];
        Position = new double[p];
    }

    public Cells Cells { get; }

    public BlockedCholesky Cholesky { get; }

    public EffectRows Summaries { get; }

    public double[] RootWeights { get; }

    public Matrix Axes { get; }

    public double[] StandardDeviations { get; }

    /// <summary>The deviations of the latest solve, none of them 0.</summary>
    public double[] Roots { get; }

    /// <summary>The summaries' [X y], whitened.</summary>
    public Matrix WhitenedRows { get; }

    public Matrix Factor => qr.Factor;

    public double[] Position { get; }

    public double Squares { get; private set; }

    public double LogDeterminants { get; private set; }

    // Each cell's summaries. Scaling its rows changes no rank.
    private Partition Reached { get; }

    public void PoolWithin()
    {
        remainder = blocks.ByGroup.PoolWithin(RootWeights, qr);
        pooled.CopyFrom(qr.Factor);
        var byCell = blocks.ByCell;
        for (int cell = 0; cell < Reached.Count; cell++)
        {
            for (int t = 0; t < Reached.Size(cell); t++)
            {
                int slot = byCell.Slots.Start(cell) + t;
                double weight = t < byCell.EffectRank(cell) ? RootWeights[Cells.Groups[cell]] : 0;
                byCell.CopySummary(slot, weight, columns, Reached.Start(cell) + t);
                for (int a = 0; a < effects.Columns; a++)
                {
                    effects[Reached.Start(cell) + t, a] = weight * byCell.Summaries[a, slot];
                }
            }
        }
    }

    public void Solve()
    {
        double least = LeastRoot / Kernels.LargestMagnitude(effects.Values);
        for (int axis = 0; axis < Roots.Length; axis++)
        {
            Roots[axis] = Math.Max(StandardDeviations[axis], least);
        }

        Summaries.Set(effects, [], Axes, Roots);
        Summaries.Factorise();
        for (int j = 0; j <= p; j++)
        {
            columns.Column(j).CopyTo(WhitenedRows.Column(j));
            Summaries.Whiten(WhitenedRows.Column(j));
        }

        qr.Factor.CopyFrom(pooled);
        qr.Add(WhitenedRows, [], []);
        LogDeterminants = Cholesky.LogDeterminant;
        for (int j = 0; j < p; j++)
        {
            LogDeterminants += 2 * Math.Log(Math.Abs(Factor[j, j]));
        }

        Squares = remainder + (Factor[p, p] * Factor[p, p]);
        Factor.Column(p, 0, p).CopyTo(Position);
        Triangular.Solve(Factor, Position);
    }

    /// <summary>Fills a column with −Zb whitened, for effects b along the axes, which it overwrites.</summary>
    public void WhitenEffects(Span<double> effects, Span<double> column)
    {
        for (int axis = 0; axis < Roots.Length; axis++)
        {
            Kernels.Scale(effects[Cells.EffectsOf(axis)], 1 / Roots[axis]);
        }

        column.Clear();
        Summaries.Subtract(effects, column);
        Summaries.Whiten(column);
    }
}
