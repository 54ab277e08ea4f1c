namespace Hwls.Core.Estimators;

/// <summary>One step with weights 1/v_i from the OLS residuals: Hooper (1993), section 1.</summary>
public sealed class FullerRao : Estimator
{
    private static readonly Iterated OneStep = new() { Steps = 1 };

    /// <inheritdoc/>
    public override string Method => "fuller-rao";

    internal override WeightRule Rule => OneStep.Rule;

    internal override double TypicalPasses => OneStep.TypicalPasses;

    private protected override Fitter WithoutEffects(DataSet data) => OneStep.CreateFitter(data);
}
