using Hwls.Core.Inference;
using Hwls.Core.Mixed;
using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators;

/// <summary>Effects for several groupings, or for one that is not the groups that share a variance.</summary>
internal sealed class SparseFitter : EffectsFitter
{
    // As many as Hooper's algorithm gives its prior.
    private const int ResidualPasses = 3;

    private readonly SparseProblem model;
    private Lazy<ParameterCovariance> parameters;

    public SparseFitter(SparseProblem model, EmpiricalBayes? bayes, GeneralisedLeastSquares? function)
        : base(EffectsRefusals.RequireSeparable(model), bayes, function)
    {
        this.model = model;
        parameters = NewParameterCovariance();
    }

    protected override FittedEffects FindEffects() => new SparseEffects(model, parameters);

    // Noise in the variances adds Λ to the coefficients' true covariance, and takes as much from its estimate.
    protected override Covariance Corrected(EffectsGuards guards)
    {
        var influences = FunctionSearch?.Influences ?? [];
        var ofResiduals = new StrataVarianceErrors(
            model.Whitened.DesignRows,
            Data.Groups,
            Within.GroupDf(),
            [.. influences.Select(each => (each.Direction, each.Variance))]
        );

        // The groups' own regressions are independent of the estimate, so a sandwich holds at the weights that they
        // give.
        bool countsGroups = Data.Clusters.AreCrossed || Within.NeedsResiduals;
        var meat = ClusterCovariance.SumOfOuterProducts(
            countsGroups ? ofResiduals.Shifts(model.StandardisedResiduals()) : new(Data.CoefficientCount, 0)
        );
        foreach (var direction in parameters.Value.Directions)
        {
            meat.AddOuter(direction.Shift, 1);
        }

        double[] shift = new double[meat.Rows + 1];
        foreach (var influence in influences)
        {
            model.Solver.Factor.Apply([.. influence.Slope, 0], shift);
            meat.AddOuter(shift.AsSpan(0, meat.Rows), influence.Variance);
        }

        Kernels.Scale(meat.Values, 2);
        return Data.Clusters.AreCrossed ? OfCrossed(meat, ofResiduals, guards) : OfNested(meat, guards);
    }

    protected override void Search()
    {
        parameters = NewParameterCovariance();
        SearchByReml(Within.NeedsResiduals ? RemlSearch.TrustedGain : 0);
        if (!model.Likelihood.ScaleIsKnown && model.Solver.Squares < Within.NegligibleSquares)
        {
            throw EffectsRefusals.OfExactFit(model.Design.Terms);
        }

        for (int pass = 0; Within.NeedsResiduals && pass < ResidualPasses; pass++)
        {
            // From here on the variances within are held, and D is in the response's own units.
            model.Follow();
            Kernels.Scale(model.Solver.StandardDeviations, Math.Sqrt(model.Likelihood.Scale));
            Within.EstimateFromResiduals(model.Solver.RootWeights);
            model.Likelihood.ScaleIsKnown = true;
            model.Solver.PoolWithin();
            model.Search.Refine(pass + 1 < ResidualPasses ? RemlSearch.TrustedGain : Problem.SearchTolerance);
        }

        if (model.Likelihood.IsAtItsLimit)
        {
            throw EffectsRefusals.OfExactFit(model.Design.Terms);
        }
    }

    private Lazy<ParameterCovariance> NewParameterCovariance() => new(() => ParameterCovariance.Expected(model));

    private SatterthwaiteCovariance OfCrossed(Matrix meat, StrataVarianceErrors ofResiduals, EffectsGuards guards)
    {
        Kernels.AddScaled(meat.Values, 1, SatterthwaiteCovariance.ModelMeat(model).Values);
        guards.Apply(meat);
        return new(guards.Type, model, meat, parameters, ofResiduals);
    }

    private ClusterCovariance OfNested(Matrix meat, EffectsGuards guards)
    {
        var scores = Scores();
        Kernels.AddScaled(meat.Values, 1, ClusterCovariance.SumOfOuterProducts(scores.Scores).Values);
        Kernels.AddScaled(meat.Values, VarianceScale, scores.Unseen.Values);
        guards.Apply(meat);
        return new(guards.Type, scores, meat);
    }
}
