using Hwls.Core.Inference;

namespace Hwls.Core.Estimators.VarianceFunctions;

/// <summary>
/// log g² = θt, the trend of <see cref="WorkingVariances"/>. The search sees θ in deviations of its prior from the
/// mean.
/// </summary>
internal sealed class SmoothTrendShape(GeneralisedLeastSquares options, DataSet data)
    : VarianceShape(options, data, ["trend"])
{
    private readonly bool isWeighted = data.Source.Weights is not null;
    private TrendScale? scale;
    private double mean;
    private double deviation;

    public override double Penalty => 1;

    protected override bool TakesLogs => false;

    private double Trend => mean + (deviation * Theta[0]);

    public override double LogOffset() => Trend * Centres[0];

    public override (double Lower, double Upper) Bounds(int parameter)
    {
        double most = Math.Max(TrendShape.GreatestLogRatio, TrendShape.GreatestPower * (scale?.LogSpan ?? 0));
        return ((-most - mean) / deviation, (most - mean) / deviation);
    }

    protected override void Survey(ReadOnlySpan<double> values, bool first)
    {
        scale = TrendScale.Smooth(values);
        if (first)
        {
            (mean, double variance) = TrendScale.TrendPrior(scale, isWeighted, evenDeviation: 1);
            deviation = Math.Sqrt(variance);
        }
    }

    protected override double Feature(double value) => scale?.Share(value) ?? 0;

    protected override double LogVariance(ReadOnlySpan<double> point, Span<double> gradient)
    {
        gradient[0] = deviation * point[0];
        return Trend * point[0];
    }

    protected override double Reported(int parameter) => Trend;

    protected override double StartingValue(int parameter, double? held) => ((held ?? 0) - mean) / deviation;
}
