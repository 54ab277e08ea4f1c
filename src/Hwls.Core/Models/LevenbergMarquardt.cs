using Hwls.Core.Numerics;

namespace Hwls.Core.Models;

/// <summary>
/// Weighted nonlinear least squares. Steps are damped in Marquardt's scaling and bent along the geodesic (Transtrum and
/// Sethna), which follows narrow valleys and rejects leaps onto plateaus. Only a minimum of full rank, inside the
/// limits or on them, is an answer.
/// </summary>
internal sealed class LevenbergMarquardt(Curve curve, Bounds[] limits, Bounds[] narrowLimits)
{
    private const int MostSteps = 5000;
    private const double ProbeLength = 0.1;
    private const double LargestBend = 0.75;

    // Squared distances to the minimum, in standard errors: the goal, and what will do once rounding stops progress.
    private const double Goal = 1e-20;
    private const double GoodEnough = 1e-8;

    private readonly int p = curve.Jacobian.Columns;
    private readonly HouseholderQr undamped = new(curve.Jacobian.Columns, curve.Jacobian.Rows);
    private readonly HouseholderQr damped = new(curve.Jacobian.Columns, curve.Jacobian.Columns);
    private readonly ActiveBounds wide = new(limits);
    private readonly ActiveBounds? narrow = narrowLimits is [] ? null : new(narrowLimits);
    private readonly Matrix penalty = new(curve.Jacobian.Columns, curve.Jacobian.Columns);
    private readonly double[] rootWeights = new double[curve.Jacobian.Rows];
    private readonly double[] trialResiduals = new double[curve.Jacobian.Rows];
    private readonly double[] start = new double[curve.Jacobian.Columns];
    private readonly double[] scales = new double[curve.Jacobian.Columns];
    private readonly double[] step = new double[curve.Jacobian.Columns];
    private readonly double[] bend = new double[curve.Jacobian.Columns];
    private readonly double[] trial = new double[curve.Jacobian.Columns];
    private double goal;

    /// <summary>Moves the coefficients, and the curve, to the minimum. Returns the whole move's Δβ'AΔβ.</summary>
    public double Minimise(Span<double> coefficients, ReadOnlySpan<double> rowWeights, double leastTolerance)
    {
        // The caller's loop ends at a step of that size, so this search's own error must be well below it.
        goal = Math.Clamp(Math.Pow(leastTolerance / 100, 2), Goal, GoodEnough);
        for (int row = 0; row < rootWeights.Length; row++)
        {
            rootWeights[row] = Math.Sqrt(rowWeights[row]);
        }

        coefficients.CopyTo(start);

        // A fit that has fallen back on the narrow limits stays there, or each solve would first fail again.
        var first = narrow is not null && narrow.Touches(coefficients, besides: wide) ? narrow : wide;

        // A bold first step suits a good start; a timid one rescues many poor ones.
        bool found =
            TrySearch(coefficients, first, 1e-4)
            || TrySearch(coefficients, first, 1e2)
            || (narrow is not null && narrow != first && TrySearch(coefficients, narrow, 1e2));
        if (!found)
        {
            throw Failure(coefficients);
        }

        Kernels.AddScaled(start, -1, coefficients);
        undamped.Factor.Apply(start, step);
        return Kernels.SumOfSquares(step);
    }

    private bool TrySearch(Span<double> coefficients, ActiveBounds bounds, double damping)
    {
        start.CopyTo(coefficients);
        bounds.Clamp(coefficients);
        Array.Clear(scales);
        if (!curve.TryMoveTo(coefficients))
        {
            throw curve.BadStart();
        }

        double noise = 4 * Kernels.Epsilon * Math.Sqrt(WeightedSquares(curve.Response));
        double previous = double.PositiveInfinity;
        for (int taken = 0; ; taken++)
        {
            undamped.Reset();
            undamped.Add(curve.Jacobian, rootWeights, curve.Residuals);
            double squares = WeightedSquares(curve.Residuals);
            double variance = squares / curve.Data.ResidualDf;
            var free = bounds.Reduce(undamped, coefficients);
            double remaining = Kernels.SumOfSquares(free.Projection);
            bool near = remaining <= (GoodEnough * variance) + (1e4 * noise * noise);
            bool done =
                remaining <= (goal * variance) + (noise * noise / 16)
                || (near && remaining >= previous)
                || taken == MostSteps;

            // Near the minimum the sum of squares changes by less than its own rounding, which must not veto a step.
            if (
                done
                || !TryStep(
                    free,
                    bounds,
                    coefficients,
                    squares + (near ? 4 * noise * (noise + Math.Sqrt(squares)) : 0),
                    remaining > variance,
                    ref damping
                )
            )
            {
                return near && Design.FindDependency(undamped.Factor) is null;
            }

            previous = remaining;
        }
    }

    private bool TryStep(
        HouseholderQr free,
        ActiveBounds bounds,
        Span<double> coefficients,
        double ceiling,
        bool far,
        ref double damping
    )
    {
        for (int j = 0; j < p; j++)
        {
            // Remembering a fading peak stops a parameter from running off where the curve no longer feels it.
            scales[j] = Math.Max(0.9 * scales[j], Math.Sqrt(Kernels.SumOfSquares(undamped.Factor.Column(j))));
        }

        for (; damping < 1e20; damping *= 3)
        {
            for (int j = 0; j < p; j++)
            {
                penalty[j, j] = scales[j] > 0 ? Math.Sqrt(damping) * scales[j] : 1;
            }

            damped.Reset();
            damped.Add(free.Factor, [], free.Projection);
            damped.Add(penalty, [], []);
            damped.Solve(step);
            if (far && !TryBend(coefficients, bounds))
            {
                continue;
            }

            Advance(coefficients, 1);
            bounds.Clamp(trial);
            curve.ResidualsAt(trial, trialResiduals);
            if (WeightedSquares(trialResiduals) < ceiling)
            {
                if (curve.TryMoveTo(trial))
                {
                    trial.CopyTo(coefficients);
                    damping = Math.Max(damping / 5, 1e-30);
                    return true;
                }

                curve.TryMoveTo(coefficients);
            }
        }

        return false;
    }

    // Adds half the acceleration, from the curve's second difference along the step; false if that is no small
    // correction.
    private bool TryBend(ReadOnlySpan<double> coefficients, ActiveBounds bounds)
    {
        Advance(coefficients, ProbeLength);
        curve.ResidualsAt(trial, trialResiduals);
        Kernels.AddScaled(trialResiduals, -1, curve.Residuals);
        curve.Jacobian.AddApplied(step, ProbeLength, trialResiduals);
        Kernels.Multiply(trialResiduals, trialResiduals, rootWeights);
        Kernels.Multiply(trialResiduals, trialResiduals, rootWeights);
        curve.Jacobian.ApplyTransposed(trialResiduals, bend);
        bounds.ClearPinned(bend);
        Triangular.SolveSymmetric(damped.Factor, bend);
        Kernels.Scale(bend, 2 / (ProbeLength * ProbeLength));
        if (!(ScaledLength(bend) <= LargestBend * ScaledLength(step)))
        {
            return false;
        }

        Kernels.AddScaled(step, 0.5, bend);
        return true;
    }

    private void Advance(ReadOnlySpan<double> coefficients, double length)
    {
        coefficients.CopyTo(trial);
        Kernels.AddScaled(trial, length, step);
    }

    private double ScaledLength(ReadOnlySpan<double> vector)
    {
        Kernels.Multiply(trial, vector, scales);
        return Math.Sqrt(Kernels.SumOfSquares(trial));
    }

    private double WeightedSquares(ReadOnlySpan<double> values)
    {
        Kernels.Multiply(trialResiduals, values, rootWeights);
        return Kernels.SumOfSquares(trialResiduals);
    }

    private RefusalException Failure(ReadOnlySpan<double> coefficients)
    {
        double[] reached = [.. coefficients];
        string At(int j) => $"{Phrases.Quote(curve.Data.CoefficientNames[j])} (at {Phrases.Number(reached[j], 6)})";
        if (Design.FindDependency(undamped.Factor) is { } dependency)
        {
            string trouble = dependency.Length == 1 ? "does not change the curve" : "change the curve in the same way";
            return RefusalException.NotEstimable(
                "not-identified",
                $"Where the search ended, {Phrases.List("parameter", dependency, At)} {trouble}. "
                    + "Give better values in 'start', or hold a parameter with equal 'bounds'."
            );
        }

        undamped.Solve(step);
        int restless = Enumerable
            .Range(0, p)
            .MaxBy(j => Math.Abs(step[j]) / (Math.Abs(reached[j]) + Math.Abs(start[j]) + double.Epsilon));
        return RefusalException.NotEstimable(
            "curve-not-converged",
            $"The search found no minimum: parameter {At(restless)} was still moving. "
                + "Give better values in 'start'. If the data do not reach the curve's bend, limit that "
                + "parameter with 'bounds', or use a curve with fewer."
        );
    }
}
