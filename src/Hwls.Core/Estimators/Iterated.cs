using Hwls.Core.Inference;

namespace Hwls.Core.Estimators;

/// <summary>Weights 1/v_i, renewed a fixed number of times from the OLS fit: Chen and Shao (1993), (1.6).</summary>
public sealed class Iterated : Estimator
{
    /// <summary>The number of weighted solves.</summary>
    public int Steps
    {
        get;
        init => field = Option.Between(value, 1, WeightHistory.MostSteps, "steps");
    } = 2;

    /// <inheritdoc/>
    public override string Method => "iterated";

    internal override WeightRule Rule => new WeightRule.MeanSquareSteps(Steps);

    internal override int KeptSteps => Steps;

    internal override double TypicalPasses => 4 * Steps;

    private protected override Fitter WithoutEffects(DataSet data) => new IteratedFitter(data, Steps);

    private sealed class IteratedFitter(DataSet data, int steps) : InverseMeanSquareFitter(data)
    {
        protected override void Reweight() => StepUntil(steps);
    }
}
