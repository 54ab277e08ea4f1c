using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators;

/// <summary>Equal weights. With known weights in the data set this is plain weighted least squares.</summary>
public sealed class OrdinaryLeastSquares : Estimator
{
    /// <inheritdoc/>
    public override string Method => "ols";

    internal override WeightRule Rule => new WeightRule.Equal();

    internal override bool WeighsByResiduals => false;

    internal override bool HasEffects => true;

    internal override bool PoolsVariances => true;

    internal override double TypicalPasses => 0;

    private protected override Fitter WithoutEffects(DataSet data) => new OlsFitter(WeightedProblem.For(data));

    private protected override Fitter WithEffects(DataSet data, EffectTerms terms) =>
        EffectsFitter.For(data, terms, null, null);

    private sealed class OlsFitter(WeightedProblem problem) : Fitter(problem)
    {
        public override double VarianceScale => HasKnownErrors ? 1 : Kernels.Sum(Problem.Squares) / Data.ResidualDf;

        public override FittedVarianceModel VarianceModel =>
            HasKnownErrors ? new() : new(Sigma: Math.Sqrt(VarianceScale));

        private bool HasKnownErrors => Data.Source.HasKnownErrors;

        // Known errors leave nothing to correct.
        public override Covariance? OwnCovariance(CovarianceType type) =>
            HasKnownErrors && type is CovarianceType.Corrected or CovarianceType.Asymptotic
                ? KnownWeightsCovariance.Model(Problem, type)
                : null;

        public override Reference? VarianceOf(
            NewObservation observation,
            WhitenedDesign design,
            Lazy<WorkingVariances> errors
        ) =>
            HasKnownErrors
                ? new(1, double.PositiveInfinity)
                : base.VarianceOf(observation, design, errors) ?? new(VarianceScale, Data.ResidualDf);

        protected override void Reweight() { }
    }
}
