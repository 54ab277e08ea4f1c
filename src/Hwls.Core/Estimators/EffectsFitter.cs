using Hwls.Core.Estimators.VarianceFunctions;
using Hwls.Core.Inference;
using Hwls.Core.Mixed;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators;

/// <summary>
/// Fits y = Xβ + Zb + e with b ~ N(0, D). Its problem holds the common coefficients, the residuals about them, and one
/// over each group's variance within.
/// </summary>
internal sealed class EffectsFitter : Fitter
{
    /// <summary>With fewer, how groups differ is too roughly known to go without a warning.</summary>
    public const int FewestSoundGroups = 5;

    private readonly LinearProblem problem;
    private readonly MixedProblem model;
    private readonly ClusterScores scores;
    private readonly WithinVariances within;
    private readonly VarianceFunctionFit? function;
    private readonly EffectsFunctionSearch? functionSearch;
    private FittedEffects? effects;
    private double? unexplained;

    /// <param name="bayes">The options of the groups' prior; null for one variance.</param>
    /// <param name="function">Those of the variance function, if there is one.</param>
    public EffectsFitter(DataSet data, EffectTerms terms, EmpiricalBayes? bayes, GeneralisedLeastSquares? function)
        : this(new LinearProblem(data, byRow: false), terms, bayes, function) { }

    private EffectsFitter(
        LinearProblem problem,
        EffectTerms terms,
        EmpiricalBayes? bayes,
        GeneralisedLeastSquares? function
    )
        : base(problem)
    {
        this.problem = problem;
        EffectsRefusals.RequireVariation(Data, terms);
        model = new(problem, terms);
        EffectsRefusals.RequireSeparable(Data, model);
        model.Search.MostSteps = (bayes?.Convergence ?? function?.Convergence ?? new()).MaxIterations;
        scores = new(model.Whitened);
        within = new(problem, model.Blocks, bayes);
        this.function = function is null ? null : new(function, Data);
        functionSearch = this.function is null ? null : new(model, within, this.function);
    }

    public override FittedEffects? Effects => problem.IsPerfectFit ? null : effects ??= new(model);

    public override double VarianceScale => problem.IsPerfectFit ? 0 : model.Likelihood.Scale;

    public override FittedVarianceModel VarianceModel
    {
        get
        {
            if (problem.IsPerfectFit || Data.Source.HasKnownErrors)
            {
                return new();
            }

            double sigma = Math.Sqrt(VarianceScale * (function?.ToDocumented ?? 1));
            return within.Prior?.Describe(function) ?? new(Sigma: sigma, Parameters: function?.Parameters);
        }
    }

    public override WhitenedGroups WhitenGroups() => model.Whitened;

    public override Covariance OwnCovariance(CovarianceType type) =>
        type switch
        {
            CovarianceType.Model => ClusterCovariance.Model(scores.Update(), VarianceScale),
            CovarianceType.Cluster => ClusterCovariance.Of(scores.Update()),
            CovarianceType.Corrected => new EffectsCovariance(
                model,
                scores.Update(),
                functionSearch?.Pulls(),
                within.SharedRounding
            ),
            CovarianceType.Cautious => new CautiousCovariance(
                model,
                scores.Update(),
                functionSearch?.Pulls(),
                within.SharedRounding
            ),
            _ => throw EffectsRefusals.OfCovariance(type),
        };

    public override void SpreadWeights(Span<double> byRow)
    {
        base.SpreadWeights(byRow);
        if (function is not null && !problem.IsPerfectFit)
        {
            Kernels.Multiply(byRow, byRow, function.RowScales);
            Kernels.Multiply(byRow, byRow, function.RowScales);
        }
    }

    public override Reference? VarianceOf(
        NewObservation observation,
        WhitenedDesign design,
        Lazy<WorkingVariances> errors
    )
    {
        var unit = within.Of(observation, VarianceScale);
        if (within.Prior is not null)
        {
            unexplained ??= model.Whitened.UnexplainedVariance();
            unit = unit with { Variance = unit.Variance + unexplained.Value };
        }

        return function is null ? unit : function.Apply(unit, observation);
    }

    protected override void Reweight()
    {
        effects = null;
        unexplained = null;
        model.Search.Steps = 0;
        model.TakeResponse();
        functionSearch?.Run(LeastTolerance);
        model.Summarise();
        within.Estimate(model.Solver.RootWeights);
        model.Likelihood.ScaleIsKnown = within.AreKnown;
        model.Solver.PoolWithin();
        if (model.Design.Terms.Method == EffectsMethod.Reml)
        {
            model.Search.Search();
        }
        else
        {
            model.Search.Steps = MomentSearch.Search(model.Design.Terms.Method, model);
        }

        model.Follow();
        Kernels.Multiply(problem.Weights, model.Solver.RootWeights, model.Solver.RootWeights);
        Iterations = model.Search.Steps;
        Converged = model.Search.Converged && function?.Converged != false;
    }

    protected override IEnumerable<FitWarning> MethodWarnings()
    {
        var warnings = within.Warnings().Concat(function?.Warnings(residualDf: null) ?? []);
        return Data.Groups.Count >= FewestSoundGroups ? warnings : warnings.Prepend(FewGroups());
    }

    private FitWarning FewGroups() =>
        new(
            "few-groups",
            $"{Data.Groups.Count} groups say little of how groups differ, so the effects' standard deviations are "
                + $"rough and the intervals wide. Use {FewestSoundGroups} or more if you can."
        );
}
