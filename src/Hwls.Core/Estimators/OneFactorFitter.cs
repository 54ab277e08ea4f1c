using Hwls.Core.Inference;
using Hwls.Core.Mixed;
using Hwls.Core.Models;

namespace Hwls.Core.Estimators;

/// <summary>Effects for the groups that share a variance, and for nothing else.</summary>
internal sealed class OneFactorFitter : EffectsFitter
{
    private readonly OneFactorProblem model;

    public OneFactorFitter(OneFactorProblem model, EmpiricalBayes? bayes, GeneralisedLeastSquares? function)
        : base(EffectsRefusals.RequireSeparable(model), bayes, function) => this.model = model;

    protected override FittedEffects FindEffects() => new OneFactorEffects(model);

    protected override Covariance Corrected(EffectsGuards guards) =>
        new EffectsCovariance(model, Scores(), FunctionSearch?.GroupInfluences(), guards);

    protected override void Search()
    {
        if (model.Design.Terms.Method == EffectsMethod.Reml)
        {
            SearchByReml();
        }
        else
        {
            model.Search.Steps = MomentSearch.Search(model.Design.Terms.Method, model);
        }
    }
}
