using Hwls.Core.Numerics;

namespace Hwls.Core.Prediction;

/// <param name="Alpha">How often a blank may pass the critical value.</param>
/// <param name="Beta">How often a sample at the detection limit may fall short of it.</param>
/// <param name="K">At the quantification limit, the amount over the half width of its interval.</param>
internal sealed record DetectionRisks(double Alpha, double Beta, double K);

/// <summary>In the predictor's units. NaN marks a limit that does not exist.</summary>
internal sealed record DetectionLimits(double CriticalValue, double DetectionLimit, double QuantificationLimit);

/// <summary>
/// Hubaux and Vos's limits for one new reading, from the prediction limits of the response, with the variance that the
/// fit gives each amount. The blank is an amount of 0.
/// </summary>
internal sealed class DetectionSearch(Predictor predictor, StandardRange standards, Func<double, NewPoint> pointAt)
{
    private const double GridRatio = 1.25;
    private const double Finest = 1e-20;

    // A poor line's limits may lie above its top standard.
    private const double FurthestBeyond = 10;

    public DetectionLimits Find(DetectionRisks risks)
    {
        double blank = MeanAt(0);
        double direction = Math.Sign(double.MaxMagnitudeNumber(MeanAt(standards.Highest) - blank, 0));
        double threshold = Margin(0, 1 - (2 * risks.Alpha));
        if (!double.IsFinite(blank + threshold) || direction == 0)
        {
            return new(double.NaN, double.NaN, Quantification(risks, standards.LeastPositive / 1000));
        }

        double Excess(double x) => (direction * (MeanAt(x) - blank)) - threshold;
        double critical = RootSearch.FirstRise(Excess, Grid(standards.LeastPositive / 1000));
        double first = critical > 0 ? critical / 4 : standards.LeastPositive / 1000;
        double detection = RootSearch.FirstRise(x => Excess(x) - Margin(x, 1 - (2 * risks.Beta)), Grid(first));
        return new(critical, detection, Quantification(risks, first));
    }

    /// <summary>The standard error of an amount read from one reading, over that amount.</summary>
    public double Cv(double x) => Math.Sqrt(predictor.At(pointAt(x)).OfDifference(1).Variance) / Sensitivity(x);

    private double Quantification(DetectionRisks risks, double first) =>
        RootSearch.FirstRise(x => Sensitivity(x) - (risks.K * Margin(x, 1 - risks.Alpha)), Grid(first));

    private double MeanAt(double x) => predictor.MeanAt(pointAt(x));

    // The response's change for a relative change of the amount.
    private double Sensitivity(double x) => x == 0 ? 0 : x * Math.Abs(standards.Slope(MeanAt, x));

    // Of a two-sided interval at this level.
    private double Margin(double x, double level) => predictor.At(pointAt(x)).OfDifference(1).Margin(level);

    private IEnumerable<double> Grid(double first)
    {
        yield return 0;
        for (
            double x = Math.Max(first, Finest * Math.Max(standards.Highest, 1e-280));
            x < FurthestBeyond * standards.Highest;
            x *= GridRatio
        )
        {
            Execution.Cancellation.Check();
            yield return x;
        }
    }
}
