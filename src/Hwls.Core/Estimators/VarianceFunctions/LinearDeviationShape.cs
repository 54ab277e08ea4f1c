using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators.VarianceFunctions;

/// <summary>
/// g = 1 − u + ru, with u from 0 at the lowest value to 1 at the highest. It holds a constant error with a relative
/// one, in either direction, wherever the response has its zero. The search sees log r in deviations of its prior.
/// </summary>
internal sealed class LinearDeviationShape(GeneralisedLeastSquares options, DataSet data)
    : VarianceShape(options, data, ["ratio"])
{
    // Of log r. A prior this wide only keeps one quiet row from taking all the weight.
    private const double PriorDeviation = 2;
    private const double MostDeviations = 4;

    private double lowest;
    private double range;

    public override bool IsCurved => true;

    public override double Penalty => 1;

    protected override bool TakesLogs => false;

    protected override bool IsCentred => false;

    private double Ratio => Math.Exp(PriorDeviation * Theta[0]);

    public override double LogOffset() => 0;

    public override (double Lower, double Upper) Bounds(int parameter) => (-MostDeviations, MostDeviations);

    public override void AddCurvature(int row, ReadOnlySpan<double> gradient, double factor, Matrix sum) =>
        sum[0, 0] += factor * gradient[0] * (PriorDeviation - (gradient[0] / 2));

    protected override void Survey(ReadOnlySpan<double> values, bool first)
    {
        (lowest, double highest) = Kernels.Extremes(values);
        range = highest - lowest > 1e-13 * Math.Max(Math.Abs(lowest), Math.Abs(highest)) ? highest - lowest : 0;
    }

    protected override double Feature(double value) => range > 0 ? (value - lowest) / range : 0;

    // Beyond the quiet end it stays as it is there.
    protected override double LogVariance(ReadOnlySpan<double> point, Span<double> gradient)
    {
        double ratio = Ratio;
        double share = ratio > 1 ? Math.Max(0, point[0]) : Math.Min(1, point[0]);
        double deviation = 1 - share + (ratio * share);
        gradient[0] = 2 * PriorDeviation * ratio * share / deviation;
        return 2 * Math.Log(deviation);
    }

    protected override double Reported(int parameter) => Ratio;

    protected override double StartingValue(int parameter, double? held) =>
        Math.Log(Option.Positive(held ?? 1, "fixed.ratio")) / PriorDeviation;
}
