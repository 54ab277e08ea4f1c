using Hwls.Core.Execution;
using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// Whitens the data set's rows by the blocked factor. A whitened column has an entry for each row and one for each
/// effect, and both lie in one cluster.
/// </summary>
internal sealed class SparseWhitening : WhitenedGroups
{
    private readonly SparseProblem model;
    private readonly EffectRows rows;
    private readonly double[] scales;

    // The column last whitened, with the rows' entries first.
    private readonly double[] column;

    // The entries cluster by cluster, and the whitened design in that order.
    private readonly int[] order;
    private readonly Matrix sorted;

    public SparseWhitening(SparseProblem model)
        : this(model, SortEntries(model)) { }

    private SparseWhitening(SparseProblem model, (Partition Clusters, int[] Order, Matrix Design) entries)
        : base(new(new(entries.Order.Length, 0), entries.Design, entries.Clusters), model.Problem.Data.Design.Basis)
    {
        this.model = model;
        order = entries.Order;
        sorted = entries.Design;
        rows = new(model.Sparse.Cells, model.Sparse.Cholesky, model.Sparse.Cells.OfRow);
        scales = new double[rows.Count];
        column = LargeArrays.Uncleared<double>(rows.Length);
        OwnResiduals = LargeArrays.Uncleared<double>(rows.Count);
        DesignRows = new(rows.Count, CoefficientCount, zeroed: false);
    }

    /// <summary>R^½V⁻¹XT⁻¹: the whitened design's entries for the data set's rows.</summary>
    public Matrix DesignRows { get; }

    /// <summary>R^½V⁻¹r: the same of the residuals.</summary>
    public double[] OwnResiduals { get; }

    /// <summary>Follows the solver's latest solve.</summary>
    public void Update()
    {
        var solver = model.Sparse;
        TakeFactor(solver.Factor);
        Array.Fill(scales, 1);
        model.Standardise(scales);
        rows.Set(model.Design.Rows, scales, solver.Axes, solver.Roots);
        for (int j = 0; j < CoefficientCount; j++)
        {
            model.Problem.Data.Design.Rows.Apply(ToBasis.Column(j), column);
            WhitenInto(sorted.Column(j));
            column.AsSpan(0, rows.Count).CopyTo(DesignRows.Column(j));
        }

        Blocks.Factorise([]);
        Blocks.Summarise(Whiten(model.Problem.Residuals()));
        column.AsSpan(0, rows.Count).CopyTo(OwnResiduals);
        Rows.CopyFrom(Blocks.Summaries);
        Blocks.Projections.CopyTo(Residuals, 0);
    }

    public override double[] Whiten(double[] byRow) => Whiten(byRow.AsSpan());

    public override double[] RemoveEffects(double[] whitened)
    {
        double[] own = new double[rows.Count];
        for (int entry = 0; entry < order.Length; entry++)
        {
            if (order[entry] < own.Length)
            {
                own[order[entry]] = whitened[entry];
            }
        }

        return own;
    }

    public override void Leverages(Span<double> byRow)
    {
        model.Likelihood.UpdateScores();
        DesignRows.SquaredRowNorms(byRow);
        rows.AddLeverages(byRow);
    }

    private static (Partition, int[], Matrix) SortEntries(SparseProblem model)
    {
        var data = model.Problem.Data;
        var cells = model.Sparse.Cells;
        int[] clusters = data.Clusters.OfRows();
        Array.Resize(ref clusters, data.RowCount + cells.EffectCount);
        for (int at = 0; at < cells.Effects.Length; at++)
        {
            int firstRow = cells.Rows[cells.Sizes.Start(at / cells.Axes.Length)];
            clusters[data.RowCount + cells.Effects[at]] = clusters[firstRow];
        }

        var (sizes, order) = Partition.Sort(clusters, data.Clusters.Count);
        return (sizes, order, new(order.Length, data.CoefficientCount, zeroed: false));
    }

    private double[] Whiten(ReadOnlySpan<double> byRow)
    {
        double[] whitened = LargeArrays.Uncleared<double>(rows.Length);
        byRow.CopyTo(column);
        WhitenInto(whitened);
        return whitened;
    }

    private void WhitenInto(Span<double> byCluster)
    {
        Kernels.Multiply(column.AsSpan(0, rows.Count), column.AsSpan(0, rows.Count), scales);
        rows.Whiten(column);
        for (int entry = 0; entry < order.Length; entry++)
        {
            byCluster[entry] = column[order[entry]];
        }
    }
}
