using Hwls.Core.Numerics;

namespace Hwls.Core.Models;

/// <summary>
/// A nonlinear mean: each solve is a Levenberg-Marquardt search, and the Jacobian stands for the design.
/// </summary>
internal sealed class NonlinearProblem : WeightedProblem
{
    private readonly NonlinearMean mean;
    private readonly Curve curve;
    private readonly LevenbergMarquardt search;
    private readonly double[] scratch;
    private GroupedDesign? linearised;

    public NonlinearProblem(DataSet data, bool byRow, NonlinearMean mean)
        : base(data, byRow)
    {
        this.mean = mean;
        curve = new Curve(data, mean.Evaluate);
        search = new LevenbergMarquardt(curve, mean.Limits, mean.NarrowLimits);
        scratch = new double[data.RowCount];
    }

    public override GroupedDesign Design => linearised ??= Linearise();

    public override double Solve()
    {
        linearised = null;
        Groups.Spread(Weights, scratch);
        double step = search.Minimise(Coefficients, scratch, SearchTolerance);
        Groups.SumSquares(curve.Residuals, Squares);
        return step;
    }

    public override ReadOnlySpan<double> Residuals() => curve.Residuals;

    public override ReadOnlySpan<double> Means() => curve.Means;

    public override void SummariseResiduals(Span<double> projections, Span<double> remainders)
    {
        Residuals(scratch);
        Design.Summarise(scratch, projections, remainders);
    }

    protected override void StartObserved(ReadOnlySpan<double> guess)
    {
        Data.Response.CopyTo(curve.Response, 0);
        (guess.IsEmpty ? BestStart() : guess).CopyTo(Coefficients);
        Solve();

        // A search may stop a little above rounding, and a perfect fit would then pass for a precise one.
        if (Kernels.Sum(Squares) < 1e-24 * Kernels.SumOfSquares(Data.Response))
        {
            Solve();
        }

        Array.Clear(scratch);
        Kernels.AddMagnitudes(scratch, 2, Data.Response);
        SetRoundingFloors(scratch);
    }

    protected override void StartSimulated(ReadOnlySpan<double> truth, ReadOnlySpan<double> errors)
    {
        truth.CopyTo(Coefficients);
        for (int row = 0; row < errors.Length; row++)
        {
            curve.Response[row] = (mean.Evaluate(Data.SourceRows[row], truth, []) * Data.RootWeight(row)) + errors[row];
        }

        Solve();
    }

    protected override void ClearResiduals() => Array.Clear(curve.Residuals);

    // If no search succeeds, the first is repeated to say why.
    private double[] BestStart()
    {
        if (mean.OtherStarts.Count == 0)
        {
            return mean.Start;
        }

        double[] best = mean.Start;
        double least = double.PositiveInfinity;
        foreach (double[] start in mean.OtherStarts.Prepend(mean.Start))
        {
            double squares = SquaresFrom(start);

            // A later start must gain more than rounding: it may reach the same curve with its plateaus swapped.
            if (squares < least * (1 - 1e-9))
            {
                least = squares;
                best = [.. Coefficients];
            }
        }

        return best;
    }

    private double SquaresFrom(double[] start)
    {
        try
        {
            start.CopyTo(Coefficients, 0);
            Solve();
            return Kernels.Sum(Squares);
        }
        catch (RefusalException)
        {
            return double.PositiveInfinity;
        }
    }

    private GroupedDesign Linearise()
    {
        var design = new Design(curve.Jacobian, Data.Groups, Data.CoefficientNames);
        return ByRow ? design.ByRow : design.ByGroup;
    }
}
