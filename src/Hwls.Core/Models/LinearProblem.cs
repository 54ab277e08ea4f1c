using Hwls.Core.Execution;
using Hwls.Core.Numerics;

namespace Hwls.Core.Models;

/// <summary>
/// A linear mean. It iterates on deviations from a nearby origin, so a large offset in the response costs no digits.
/// </summary>
internal sealed class LinearProblem : WeightedProblem
{
    private readonly SummarySolver solver;
    private readonly double[] origin;
    private readonly RowCache residuals;
    private readonly RowCache means;
    private readonly Action<int, int, int> summarise;

    // The design's own for the observed response, and else the drawn ones.
    private double[] deviations = [];
    private double[] drawn = [];
    private double[] scratch = [];

    public LinearProblem(DataSet data, bool byRow)
        : base(data, byRow)
    {
        Design = byRow ? data.Design.ByRow : data.Design.ByGroup;
        solver = new SummarySolver(Design.Summaries, Design.SummaryRows);
        origin = new double[data.CoefficientCount];
        residuals = new(data.RowCount, FillResiduals);
        means = new(data.RowCount, FillMeans);
        summarise = (_, first, end) => Design.SummariseSome(first..end, scratch, solver.Residuals, solver.Remainders);
    }

    public override GroupedDesign Design { get; }

    /// <summary>The coefficients less the origin, in the design's basis.</summary>
    public ReadOnlySpan<double> Position => solver.Position;

    public override double Solve()
    {
        double step = solver.Solve(Weights);
        FollowSolver();
        return step;
    }

    /// <summary>Moves to a <see cref="Position"/> that was found elsewhere.</summary>
    public void MoveTo(ReadOnlySpan<double> position)
    {
        Span<double> step = stackalloc double[position.Length];
        position.CopyTo(step);
        Kernels.AddScaled(step, -1, solver.Position);
        solver.Move(step);
        FollowSolver();
    }

    public override ReadOnlySpan<double> Residuals() => residuals.Values();

    public override ReadOnlySpan<double> Means() => means.Values();

    public override void SummariseResiduals(Span<double> projections, Span<double> remainders)
    {
        solver.Residuals.CopyTo(projections);
        solver.Remainders.CopyTo(remainders);
    }

    protected override void StartObserved(ReadOnlySpan<double> guess)
    {
        var response = Design.Factored.Response;
        response.Origin.CopyTo(origin);
        deviations = response.Deviations;
        SetRoundingFloors(response.Magnitudes);
        solver.Reset();
        Design.SummariseObserved(solver.Residuals, solver.Remainders);
        Solve();
    }

    protected override void StartSimulated(ReadOnlySpan<double> truth, ReadOnlySpan<double> errors)
    {
        if (drawn.Length == 0)
        {
            drawn = new double[Data.RowCount];
            scratch = new double[Data.RowCount];
        }

        truth.CopyTo(origin);
        deviations = drawn;
        errors.CopyTo(deviations);
        errors.CopyTo(scratch);
        solver.Reset();

        // Asked for here, they are found on all cores.
        _ = Design.Directions;
        Cores.Spread(Groups.Count, Data.RowCount, summarise);
        Solve();
    }

    protected override void ClearResiduals()
    {
        Coefficients.CopyTo(origin, 0);
        deviations = new double[Data.RowCount];
        solver.Reset();
        residuals.Expire();
    }

    private void FillResiduals(Span<double> block, int start)
    {
        deviations.AsSpan(start, block.Length).CopyTo(block);
        Design.Factored.Rows.AddApplied(solver.Position, -1, start, block);
    }

    private void FillMeans(Span<double> block, int start)
    {
        Span<double> buffer = stackalloc double[block.Length];
        block.Clear();
        if (Data.Source.Tangent is { } tangent)
        {
            Data.Unscaled(tangent.Offsets, start, buffer).CopyTo(block);
        }

        for (int j = 0; j < Coefficients.Length; j++)
        {
            Kernels.AddScaled(block, Coefficients[j], Data.Unscaled(Data.Source.Columns[j], start, buffer));
        }
    }

    private void FollowSolver()
    {
        solver.GroupSquares(Squares);
        Design.Factored.Basis.Apply(solver.Position, Coefficients);
        Kernels.AddScaled(Coefficients, 1, origin);
        residuals.Expire();
        means.Expire();
    }
}
