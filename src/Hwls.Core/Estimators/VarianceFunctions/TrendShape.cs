using Hwls.Core.Inference;

namespace Hwls.Core.Estimators.VarianceFunctions;

/// <summary>
/// log g² = θ × the covariate's position on its <see cref="TrendScale"/>, with a normal prior that shrinks θ towards 0.
/// Blanks, negative values and falling curves are all ordinary points.
/// </summary>
internal sealed class TrendShape(GeneralisedLeastSquares options, DataSet data)
    : VarianceShape(options, data, ["trend"])
{
    // A relative error has a power of 2. Steeper weights than these would fit little but one end of a bent curve.
    public const double GreatestPower = 2.5;
    public const double GreatestLogRatio = 4;

    private TrendScale? scale;

    // A prior deviation of 1.
    public override double Penalty => 1;

    protected override bool TakesLogs => false;

    public override double LogOffset() => Theta[0] * Centres[0];

    public override (double Lower, double Upper) Bounds(int parameter) =>
        scale is { IsSeries: true } ? (-GreatestPower, GreatestPower) : (-GreatestLogRatio, GreatestLogRatio);

    // The kind of scale is settled once, or a fit near the line between two kinds would swing between them.
    protected override void Survey(ReadOnlySpan<double> values, bool first) =>
        scale = first ? TrendScale.Of(values) : scale?.Over(values);

    protected override double Feature(double value) => scale?.Position(value) ?? 0;

    protected override double LogVariance(ReadOnlySpan<double> point, Span<double> gradient)
    {
        gradient[0] = point[0];
        return Theta[0] * point[0];
    }

    protected override double StartingValue(int parameter, double? held) => held ?? 0;
}
