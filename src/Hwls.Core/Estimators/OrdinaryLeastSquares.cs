using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators;

/// <summary>Equal weights. With known weights in the data set this is plain weighted least squares.</summary>
public sealed class OrdinaryLeastSquares : Estimator
{
    /// <inheritdoc/>
    public override string Method => "ols";

    internal override bool WeighsByResiduals => false;

    internal override bool PoolsVariances => true;

    internal override double TypicalPasses => 0;

    internal override Fitter CreateFitter(DataSet data) => new OlsFitter(WeightedProblem.For(data));

    private sealed class OlsFitter(WeightedProblem problem) : Fitter(problem)
    {
        public override double VarianceScale => Kernels.Sum(Problem.Squares) / Data.ResidualDf;

        public override FittedVarianceModel VarianceModel => new(Sigma: Math.Sqrt(VarianceScale));

        public override ErrorVariance? VarianceOf(
            NewObservation observation,
            WhitenedDesign design,
            Lazy<ErrorModel> errors
        ) => base.VarianceOf(observation, design, errors) ?? new(VarianceScale, Data.ResidualDf);

        protected override void Reweight() { }
    }
}
