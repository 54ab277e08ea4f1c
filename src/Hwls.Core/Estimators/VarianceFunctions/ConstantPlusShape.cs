using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators.VarianceFunctions;

/// <summary>
/// The two functions that allow blanks, as mixtures with a share a in [0, 1]: g = a + (1 − a)|v|^power, and
/// g² = a + (1 − a)v². The constant is a/(1 − a), so both its limits are ordinary points for the search.
/// </summary>
internal sealed class ConstantPlusShape(GeneralisedLeastSquares options, DataSet data)
    : VarianceShape(
        options,
        data,
        options.VarianceFunction == VarianceFunction.ConstantPlusPower ? ["constant", "power"] : ["constant"]
    )
{
    private const double LeastShare = 1e-12;

    public override bool IsCurved => true;

    protected override bool TakesLogs => true;

    protected override bool AllowsZero { get; } = options.Fixed.GetValueOrDefault("constant", 1) != 0;

    // A held constant is in the user's units.
    protected override bool IsCentred => !IsFixed[0];

    private bool HasPower => Theta.Length == 2;

    private double Exponent => HasPower ? Theta[1] : 2;

    private double Multiplier => HasPower ? 2 : 1;

    public override double LogOffset() => Multiplier * ((Exponent * Centres[0]) - Math.Log(1 - Theta[0]));

    public override (double Lower, double Upper) Bounds(int parameter) =>
        parameter == 0 ? (LeastShare, 1 - LeastShare) : (-10, 10);

    public override void AddCurvature(int row, ReadOnlySpan<double> gradient, double factor, Matrix sum)
    {
        sum[0, 0] -= factor * gradient[0] * gradient[0] / Multiplier;
        if (HasPower && gradient[1] != 0)
        {
            double mixed = -factor * gradient[1] * ((1 / (1 - Theta[0])) + (gradient[0] / Multiplier));
            sum[0, 1] += mixed;
            sum[1, 0] += mixed;
            sum[1, 1] += factor * gradient[1] * (FeatureOf(row) - (gradient[1] / Multiplier));
        }
    }

    protected override double LogVariance(ReadOnlySpan<double> point, Span<double> gradient)
    {
        double share = Theta[0];
        double rising = Math.Exp(Exponent * point[0]);
        double mixture = share + ((1 - share) * rising);
        gradient[0] = Multiplier * (1 - rising) / mixture;
        if (HasPower)
        {
            gradient[1] = rising == 0 ? 0 : 2 * (1 - share) * rising * point[0] / mixture;
        }

        return Multiplier * Math.Log(mixture);
    }

    protected override double StartingValue(int parameter, double? held)
    {
        if (parameter == 1)
        {
            return held ?? 1;
        }

        double constant = Option.Between(held ?? 1, 0, 1e15, "fixed.constant");
        return constant / (1 + constant);
    }

    protected override double Reported(int parameter) =>
        parameter == 1 ? Theta[1] : Theta[0] / (1 - Theta[0]) * Math.Exp(Exponent * Centres[0]);
}
