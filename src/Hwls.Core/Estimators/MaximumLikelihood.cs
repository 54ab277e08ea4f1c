namespace Hwls.Core.Estimators;

/// <summary>Weights 1/v_i, renewed until the fit converges: Hooper (1993), section 4.</summary>
public sealed class MaximumLikelihood : Estimator
{
    /// <summary>When to stop.</summary>
    public Convergence Convergence { get; init; } = new();

    /// <inheritdoc/>
    public override string Method => "maximum-likelihood";

    internal override WeightRule Rule => new WeightRule.MeanSquares(Convergence);

    internal override bool FallsBackOnJackknife => true;

    internal override double TypicalPasses => Math.Min(40, Convergence.MaxIterations);

    private protected override Fitter WithoutEffects(DataSet data) => new LikelihoodFitter(data, Convergence);

    private sealed class LikelihoodFitter(DataSet data, Convergence convergence) : InverseMeanSquareFitter(data)
    {
        // In groups of 3 the likelihood has many peaks, and the variance is three times the best (Hooper (4.3)).
        protected override IEnumerable<FitWarning> MethodWarnings() =>
            SmallGroupWarnings.For(Data, SmallestSoundGroup + 1);

        protected override void Reweight()
        {
            Converged = false;
            while (!Converged && Iterations < convergence.MaxIterations && TryWeightByMeanSquares())
            {
                Converged = SolveAndTest(convergence);
            }

            FillFeedback(History.FixedPointFeedback);
        }
    }
}
