namespace Hwls.Core.Prediction;

/// <summary>Finds a predictor's value from measured responses. The range is that of the standards.</summary>
internal sealed class Calibrator(Predictor predictor, double lowest, double highest, CalibrationInterval interval)
{
    private readonly double range = highest > lowest ? highest - lowest : Math.Max(Math.Abs(highest), double.Epsilon);

    public Calibration Solve(Func<double, NewPoint> pointAt, IReadOnlyList<double> responses)
    {
        double response = responses.Average();
        double Gap(double x) => predictor.MeanAt(pointAt(x)) - response;

        // Beyond the standards the curve is a guess, so a root there counts only if there is none among them.
        double[] roots = RootSearch.Within(Gap, lowest, highest);
        bool outside = roots.Length == 0;
        if (outside)
        {
            double[] beyond = [RootBeyond(Gap, lowest, -1), RootBeyond(Gap, highest, 1)];
            roots = Array.FindAll(beyond, double.IsFinite);
        }

        if (roots is not [var estimate])
        {
            return new(roots.Length == 0 ? CalibrationStatus.NoRoot : CalibrationStatus.MultipleRoots, roots);
        }

        var found = new Calibration(outside ? CalibrationStatus.Extrapolation : CalibrationStatus.Ok, roots)
        {
            Estimate = estimate,
            IsExtrapolation = outside,
        };
        var predicted = predictor.At(pointAt(estimate));
        if (predicted.OfObservation is null)
        {
            return found with { Status = CalibrationStatus.VarianceUnknown };
        }

        var spread = predicted.OfDifference(responses.Count);
        double slope = Math.Abs(Slope(Gap, estimate));
        double margin = predictor.Margin(spread) / slope;
        var (lower, upper) =
            interval == CalibrationInterval.Wald || margin == 0
                ? (estimate - margin, estimate + margin)
                : (Bound(-1), Bound(1));
        return found with
        {
            StandardError = Math.Sqrt(spread.Variance) / slope,
            Lower = lower,
            Upper = upper,
            Status = double.IsFinite(lower + upper) ? found.Status : CalibrationStatus.UnboundedInterval,
        };

        double Bound(int direction) =>
            RootSearch.Outwards(Excess, estimate, direction * (margin < range ? margin : range) / 4);

        // Each candidate is judged by the variance that it would itself have.
        double Excess(double x)
        {
            var there = predictor.At(pointAt(x));
            return Math.Abs(there.Mean - response)
                - predictor.Margin(
                    (there.OfObservation is null ? there with { OfObservation = new(0, 1) } : there).OfDifference(
                        responses.Count
                    )
                );
        }
    }

    // Only on the branch that the standards end on: past a turning point the curve is an artefact of its form.
    private double RootBeyond(Func<double, double> gap, double end, int direction)
    {
        double root = RootSearch.Outwards(gap, end, direction * range / 64);
        double start = gap(end);
        bool headsAway =
            double.CopySign(1, start) * (gap(end + (1e-3 * Math.Min(Math.Abs(root - end), range) * direction)) - start)
            > 0;
        return headsAway ? double.NaN : root;
    }

    private double Slope(Func<double, double> curve, double x)
    {
        double Difference(double step) => (curve(x + step) - curve(x - step)) / (x + step - (x - step));

        // The second step stays on one side of 0, where a logarithm or power may end.
        double slope = Difference(1e-4 * Math.Clamp(Math.Abs(x), 1e-4 * range, range));
        return double.IsFinite(slope) ? slope : Difference(1e-4 * Math.Abs(x));
    }
}
