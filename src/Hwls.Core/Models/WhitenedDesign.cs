using Hwls.Core.Execution;
using Hwls.Core.Numerics;

namespace Hwls.Core.Models;

/// <summary>
/// A weighted design in the coordinates where A is the identity. There w_i A⁻¹G_i is a plain cross-product of rows, and
/// sandwiches stay accurate however far the weights spread.
/// </summary>
internal sealed class WhitenedDesign
{
    /// <summary>A leverage this near 1 is 1.</summary>
    public const double LeverageTolerance = 1e-9;

    private readonly SummarySolver solver;
    private readonly double[] weights;
    private readonly double[] byGroup;
    private readonly double[] bySummary;
    private readonly double[] scratch;
    private Matrix? ownSummaries;
    private Matrix? rows;
    private double[]? rowScales;

    public WhitenedDesign(GroupedDesign design)
    {
        Grouped = design;
        int p = design.Summaries.Columns;
        int m = design.Summaries.Rows;
        int k = design.Groups.Count;
        solver = new SummarySolver(design.Summaries, design.SummaryRows);
        InverseFactor = new(p, p);
        ToCoefficients = new(p, p);
        Summaries = design.Summaries;
        weights = new double[k];
        byGroup = new double[k];
        Leverages = new double[k];
        bySummary = new double[m];
        scratch = new double[m];
    }

    public GroupedDesign Grouped { get; }

    public Partition Groups => Grouped.Groups;

    public int CoefficientCount => Summaries.Columns;

    /// <summary>T, with T'T = A in the design's basis.</summary>
    public Matrix Factor => solver.Factor;

    public Matrix InverseFactor { get; }

    /// <summary>F, with FF' = A⁻¹ in the coefficients.</summary>
    public Matrix ToCoefficients { get; }

    /// <summary>√w Z T⁻¹. It is only to be read, and holds until the next weights.</summary>
    public Matrix Summaries { get; private set; }

    /// <summary>q_i = w_i tr(A⁻¹G_i), the sum of the group's row leverages.</summary>
    public double[] Leverages { get; }

    public ReadOnlySpan<double> Weights => weights;

    /// <summary>√w by summary row.</summary>
    public ReadOnlySpan<double> SummaryScales => solver.RowScales;

    /// <summary>
    /// Whitens the problem at its current weights, reusing the earlier buffers while the design is the same.
    /// </summary>
    public static WhitenedDesign Of(WeightedProblem problem, WhitenedDesign? earlier = null) =>
        (earlier?.Grouped == problem.Design ? earlier : new WhitenedDesign(problem.Design)).Reweight(problem.Weights);

    public WhitenedDesign Reweight(ReadOnlySpan<double> groupWeights)
    {
        groupWeights.CopyTo(weights);
        solver.Factorise(weights);
        if (IsWhiteAlready())
        {
            Factor.SetIdentity();
            InverseFactor.SetIdentity();
            Summaries = Grouped.Summaries;
        }
        else
        {
            Triangular.Invert(Factor, InverseFactor);
            Summaries = ownSummaries ??= new(Summaries.Rows, CoefficientCount, zeroed: false);
            Summaries.SetProduct(Grouped.Summaries, InverseFactor);
            Summaries.ScaleRows(SummaryScales);
        }

        ToCoefficients.SetProduct(Grouped.Factored.Basis, InverseFactor);
        Summaries.SquaredRowNorms(scratch);
        Grouped.SummaryRows.Sum(scratch, Leverages);
        return this;
    }

    /// <summary>Whether every row of the group has leverage 1, so that its residuals say nothing.</summary>
    public bool IsSaturated(int group) => Groups.Size(group) - Leverages[group] < LeverageTolerance;

    /// <summary>
    /// How far the group has coefficients of its own, from 0 to 1: the square of its summary rows' mean leverage.
    /// </summary>
    public double Ownership(int group)
    {
        double mean = Leverages[group] / Math.Max(1, Grouped.SummaryRows.Size(group));
        return mean * mean;
    }

    /// <summary>
    /// Every observation's whitened row; its squared length is the row's leverage. The buffer is reused.
    /// </summary>
    public Matrix Rows()
    {
        rows ??= new Matrix(Groups.Rows, CoefficientCount);
        rowScales ??= new double[Groups.Rows];
        for (int i = 0; i < byGroup.Length; i++)
        {
            byGroup[i] = Math.Sqrt(weights[i]);
        }

        Groups.Spread(byGroup, rowScales);
        rows.SetProduct(Grouped.Factored.Rows, InverseFactor);
        rows.ScaleRows(rowScales);
        return rows;
    }

    /// <summary>The squared lengths of <see cref="Rows"/>, found a block at a time without holding them.</summary>
    public double[] RowLeverages()
    {
        double[] leverages = LargeArrays.Uncleared<double>(Groups.Rows);
        Groups.Spread(weights, leverages);
        Span<double> column = stackalloc double[Math.Min(Design.BlockRows, leverages.Length)];
        Span<double> squares = stackalloc double[column.Length];
        for (int start = 0; start < leverages.Length; start += column.Length)
        {
            Cancellation.Check();
            var block = leverages.AsSpan(start, Math.Min(column.Length, leverages.Length - start));
            squares.Clear();
            for (int j = 0; j < CoefficientCount; j++)
            {
                column.Clear();
                Grouped.Factored.Rows.AddApplied(InverseFactor.Column(j), 1, start, column[..block.Length]);
                Kernels.AddProducts(squares, column, column);
            }

            Kernels.Multiply(block, block, squares);
        }

        return leverages;
    }

    /// <summary>Turns values, one to a summary row, into their residuals from a fit at these weights.</summary>
    public void RemoveFit(Span<double> values)
    {
        Span<double> whitened = stackalloc double[CoefficientCount];
        Span<double> step = stackalloc double[CoefficientCount];
        Kernels.Multiply(scratch, values, SummaryScales);
        Summaries.ApplyTransposed(scratch, whitened);
        InverseFactor.Apply(whitened, step);
        Grouped.Summaries.AddApplied(step, -1, values);
    }

    /// <summary>result = Σ factor_i Y_i'Y_i, for any Y with one row to each summary row.</summary>
    public void CrossProduct(Matrix summaries, ReadOnlySpan<double> groupFactors, Matrix result)
    {
        Grouped.SummaryRows.Spread(groupFactors, bySummary);
        result.SetCrossProduct(summaries, bySummary, scratch);
    }

    /// <summary>traces_i = tr(G_i H) for the whitened G_i.</summary>
    /// <param name="summaries">Others than the design's own, if they are to give G_i.</param>
    public void Traces(Matrix symmetric, Span<double> traces, Matrix? summaries = null)
    {
        (summaries ?? Summaries).QuadraticFormsOfRows(symmetric, bySummary);
        Grouped.SummaryRows.Sum(bySummary, traces);
    }

    // As under OLS, unless the design is ill-conditioned. It spares a copy of the summaries.
    private bool IsWhiteAlready()
    {
        double error = Kernels.Extremes(weights) == (1, 1) ? 0 : double.PositiveInfinity;
        for (int j = 0; j < CoefficientCount; j++)
        {
            error += Kernels.LargestMagnitude(Factor.Column(j, 0, j)) + Math.Abs(Math.Abs(Factor[j, j]) - 1);
        }

        return error < 1e-13;
    }
}
