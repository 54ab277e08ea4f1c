using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators.VarianceFunctions;

/// <summary>The functions whose logarithm is linear in θ: power, exponential and log-linear.</summary>
internal sealed class LogLinearShape(GeneralisedLeastSquares options, DataSet data)
    : VarianceShape(options, data, NamesFor(options))
{
    private readonly double multiplier = Multiplier(options);

    protected override bool TakesLogs { get; } = options.VarianceFunction == VarianceFunction.Power;

    protected override bool AllowsZero => false;

    /// <summary>log-linear's θ acts on the variance, and the others' on the standard deviation.</summary>
    public static double Multiplier(GeneralisedLeastSquares options) =>
        options.VarianceFunction == VarianceFunction.LogLinear ? 1 : 2;

    public override double LogOffset() => multiplier * Kernels.Dot(Theta, Centres);

    protected override double LogVariance(ReadOnlySpan<double> point, Span<double> gradient)
    {
        double sum = 0;
        for (int j = 0; j < point.Length; j++)
        {
            gradient[j] = multiplier * point[j];
            sum += gradient[j] * Theta[j];
        }

        return sum;
    }

    protected override double StartingValue(int parameter, double? held) => held ?? 0;

    public static IReadOnlyList<string> NamesFor(GeneralisedLeastSquares options) =>
        options.VarianceFunction switch
        {
            VarianceFunction.Power => ["power"],
            VarianceFunction.Exponential => ["rate"],
            _ => options.VarianceColumns,
        };
}
