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
    private readonly double[] deviations;
    private readonly double[] scratch;
    private readonly Action<int, int, int> summarise;

    public LinearProblem(DataSet data, bool byRow)
        : base(data, byRow)
    {
        Design = byRow ? data.Design.ByRow : data.Design.ByGroup;
        solver = new SummarySolver(Design.Summaries, Design.SummaryRows);
        origin = new double[data.CoefficientCount];
        deviations = new double[data.RowCount];
        scratch = new double[data.RowCount];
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

    public override void Residuals(Span<double> byRow)
    {
        deviations.CopyTo(byRow);
        Design.Factored.Rows.AddApplied(solver.Position, -1, byRow);
    }

    public override void Means(Span<double> byRow)
    {
        byRow.Clear();
        Span<double> buffer = stackalloc double[Math.Min(Models.Design.BlockRows, Data.RowCount)];
        for (int start = 0; start < Data.RowCount; start += buffer.Length)
        {
            var block = byRow.Slice(start, Math.Min(buffer.Length, Data.RowCount - start));
            for (int j = 0; j < Coefficients.Length; j++)
            {
                Data.GatherUnscaled(Data.Source.Columns[j], start, buffer[..block.Length]);
                Kernels.AddScaled(block, Coefficients[j], buffer);
            }
        }
    }

    public override void SummariseResiduals(Span<double> projections, Span<double> remainders)
    {
        solver.Residuals.CopyTo(projections);
        solver.Remainders.CopyTo(remainders);
    }

    protected override void StartObserved(ReadOnlySpan<double> guess)
    {
        // A first solve finds the origin; the residuals about it, taken with compensated sums, refine it.
        Array.Clear(Coefficients);
        StartSimulated(Coefficients, Data.Response);
        Data.Response.CopyTo(deviations, 0);
        Cores.Spread(Data.RowCount, Data.RowCount, (_, first, end) => SubtractMeans(first, end));
        SetRoundingFloors(scratch);
        StartSimulated(Coefficients, deviations);
    }

    protected override void StartSimulated(ReadOnlySpan<double> truth, ReadOnlySpan<double> errors)
    {
        truth.CopyTo(origin);
        errors.CopyTo(deviations);
        errors.CopyTo(scratch);
        solver.Reset();
        Cores.Spread(Groups.Count, Data.RowCount, summarise);
        Solve();
    }

    protected override void ClearResiduals()
    {
        Coefficients.CopyTo(origin, 0);
        Array.Clear(deviations);
        solver.Reset();
    }

    // From the deviations. The scratch gets the size of the numbers that were subtracted.
    private void SubtractMeans(int first, int end)
    {
        Span<double> buffer = stackalloc double[Math.Min(Models.Design.BlockRows, Data.RowCount)];
        Span<double> errors = stackalloc double[buffer.Length];
        for (int start = first; start < end; start += buffer.Length)
        {
            int length = Math.Min(buffer.Length, end - start);
            Span<double> block = deviations.AsSpan(start, length);
            Span<double> sizes = scratch.AsSpan(start, length);
            errors.Clear();
            sizes.Clear();
            Kernels.AddMagnitudes(sizes, 1, block);
            for (int j = 0; j < Coefficients.Length; j++)
            {
                var column = Data.Predictor(j, start, buffer[..length]);
                Kernels.AddScaledExactly(block, errors, -Coefficients[j], column);
                Kernels.AddMagnitudes(sizes, Coefficients[j], column);
            }

            Kernels.AddScaled(block, 1, errors);
        }
    }

    private void FollowSolver()
    {
        solver.GroupSquares(Squares);
        Design.Factored.Basis.Apply(solver.Position, Coefficients);
        Kernels.AddScaled(Coefficients, 1, origin);
    }
}
