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
    private Lazy<VarianceNoise> noise;

    public SparseFitter(SparseProblem model, EmpiricalBayes? bayes, GeneralisedLeastSquares? function)
        : base(EffectsRefusals.RequireSeparable(model), bayes, function)
    {
        this.model = model;
        noise = NewNoise();
    }

    protected override FittedEffects FindEffects() => new SparseEffects(model, noise);

    // Noise in the variances adds Λ to the coefficients' true covariance, and takes as much from its estimate.
    protected override Covariance Corrected(EffectsGuards guards)
    {
        var influences = FunctionSearch?.Influences ?? [];
        var ofResiduals = new ResidualNoise(
            model.Whitened.DesignRows,
            Data.Groups,
            Within.GroupDf(),
            [.. influences.Select(each => (each.Direction, each.Variance))]
        );

        // The groups' own regressions are independent of the estimate, so a sandwich holds at the weights that they
        // give.
        bool countsGroups = Data.Clusters.AreCrossed || Within.NeedsResiduals;
        var core = ClusterCovariance.SumOfOuterProducts(
            countsGroups ? ofResiduals.Shifts(model.StandardisedResiduals()) : new(Data.CoefficientCount, 0)
        );
        foreach (var direction in noise.Value.Directions)
        {
            core.AddOuter(direction.Shift, 1);
        }

        double[] shift = new double[core.Rows + 1];
        foreach (var influence in influences)
        {
            model.Solver.Factor.Apply([.. influence.Slope, 0], shift);
            core.AddOuter(shift.AsSpan(0, core.Rows), influence.Variance);
        }

        Kernels.Scale(core.Values, 2);
        return Data.Clusters.AreCrossed ? OfCrossed(core, ofResiduals, guards) : OfNested(core, guards);
    }

    protected override void Search()
    {
        noise = NewNoise();
        SearchByReml(Within.NeedsResiduals ? RemlSearch.TrustedGain : 0);
        if (!model.Likelihood.ScaleIsKnown && model.Solver.Squares < Within.NegligibleSquares)
        {
            throw EffectsRefusals.OfExactFit(model.Design.Terms);
        }

        for (int pass = 0; Within.NeedsResiduals && pass < ResidualPasses; pass++)
        {
            // From here on the variances within are held, and D is in the response's own units.
            model.Follow();
            Kernels.Scale(model.Solver.Deviations, Math.Sqrt(model.Likelihood.Scale));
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

    private Lazy<VarianceNoise> NewNoise() => new(() => VarianceNoise.Expected(model));

    private SatterthwaiteCovariance OfCrossed(Matrix core, ResidualNoise ofResiduals, EffectsGuards guards)
    {
        Kernels.AddScaled(core.Values, 1, SatterthwaiteCovariance.ModelCore(model).Values);
        guards.Apply(core);
        return new(guards.Type, model, core, noise, ofResiduals);
    }

    private ClusterCovariance OfNested(Matrix core, EffectsGuards guards)
    {
        var scores = Scores();
        Kernels.AddScaled(core.Values, 1, ClusterCovariance.SumOfOuterProducts(scores.Scores).Values);
        Kernels.AddScaled(core.Values, VarianceScale, scores.Unseen.Values);
        guards.Apply(core);
        return new(guards.Type, scores, core);
    }
}
