namespace Hwls.Core.Prediction;

/// <summary>Finds a predictor's value from measured responses.</summary>
internal sealed class Calibrator(Predictor predictor, StandardRange standards, CalibrationInterval interval)
{
    private readonly double range = standards.Width;
    private readonly double[] grid = RootSearch.Grid(standards.Lowest, standards.Highest);

    /// <summary>The estimate alone, which is all that a back-calculation needs.</summary>
    public Calibration Locate(Func<double, NewPoint> pointAt, double response)
    {
        double Gap(double x) => predictor.MeanAt(pointAt(x)) - response;

        // Beyond the standards the curve is a guess, so a root there counts only if there is none among them.
        double[] roots = (standards.IsMonotone ? RootSearch.Bisect(Gap, grid) : null) ?? RootSearch.Within(Gap, grid);
        bool outside = roots.Length == 0;
        if (outside)
        {
            double[] beyond = [RootBeyond(Gap, standards.Lowest, -1), RootBeyond(Gap, standards.Highest, 1)];
            roots = Array.FindAll(beyond, double.IsFinite);
        }

        if (roots is [var estimate])
        {
            return new(outside ? CalibrationStatus.Extrapolation : CalibrationStatus.Ok, roots)
            {
                Estimate = estimate,
                IsExtrapolation = outside,
                IsBelow = estimate < standards.LowestAmount,
                IsAbove = estimate > standards.Highest,
            };
        }

        // A response that the curve never reaches lies beyond the end that comes nearer to it.
        bool nearerBottom = Math.Abs(Gap(standards.Lowest)) < Math.Abs(Gap(standards.Highest));
        return roots.Length > 0
            ? new(CalibrationStatus.MultipleRoots, roots)
            : new(CalibrationStatus.NoRoot, roots) { IsBelow = nearerBottom, IsAbove = !nearerBottom };
    }

    /// <param name="response">The mean of the readings.</param>
    /// <param name="readings">0 to find where the true mean is that value.</param>
    public Calibration Solve(Func<double, NewPoint> pointAt, double response, int readings)
    {
        var found = Locate(pointAt, response);
        if (found.Roots is not [var estimate])
        {
            return found;
        }

        var predicted = predictor.At(pointAt(estimate));
        if (predictor.IsUnsettled(predicted))
        {
            return found with
            {
                Status = CalibrationStatus.UnboundedInterval,
                Estimate = double.NaN,
                Roots = [],
                IsUnsettled = true,
            };
        }

        if (predicted.OfObservation is null && readings > 0)
        {
            return found with { Status = CalibrationStatus.VarianceUnknown };
        }

        var spread = predicted.OfDifference(readings);
        double slope = Math.Abs(standards.Slope(x => predictor.MeanAt(pointAt(x)) - response, estimate));
        // For an inversion it is only the length of the first step.
        double margin =
            predictor.Margin(interval == CalibrationInterval.Wald ? spread : new(spread.Variance, spread.Df)) / slope;
        var (lower, upper) =
            interval == CalibrationInterval.Wald || margin == 0
                ? (estimate - margin, estimate + margin)
                : (standards.EndsAtZero && Excess(0) <= 0 ? 0 : Bound(-1), Bound(1));
        return found with
        {
            StandardError = Math.Sqrt(spread.Variance) / slope,
            Df = spread.Df,
            OwnShare = Math.Min(1, (predicted.OfObservation?.Variance ?? 0) / readings / spread.Variance),
            Lower = standards.EndsAtZero ? Math.Max(0, lower) : lower,
            Upper = upper,
            Status = double.IsFinite(lower + upper) ? found.Status : CalibrationStatus.UnboundedInterval,
        };

        double Bound(int direction) =>
            RootSearch.Outwards(Excess, estimate, direction * (margin < range ? margin : range) / 4);

        // Each candidate is judged by the variance that it would itself have.
        double Excess(double x)
        {
            var there = predictor.At(pointAt(x));
            var difference = (
                there.OfObservation is null ? there with { OfObservation = new(0, 1) } : there
            ).OfDifference(readings);
            return difference.Excess(there.Mean - response, predictor.Level);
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
}
