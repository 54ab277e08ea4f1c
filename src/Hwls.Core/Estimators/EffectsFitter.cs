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
internal abstract class EffectsFitter : Fitter
{
    /// <summary>With fewer, how groups differ is too roughly known to go without a warning.</summary>
    public const int FewestSoundGroups = 5;

    private readonly MixedProblem model;
    private readonly VarianceFunctionFit? function;
    private FittedEffects? effects;
    private Cr2Scores? scores;
    private double? unexplained;

    protected EffectsFitter(MixedProblem model, EmpiricalBayes? bayes, GeneralisedLeastSquares? function)
        : base(model.Problem)
    {
        this.model = model;
        model.Search.MostSteps = (bayes?.Convergence ?? function?.Convergence ?? new()).MaxIterations;
        Within = new(model, bayes);
        this.function = function is null ? null : new(function, Data);
        FunctionSearch = this.function is null ? null : new(model, Within, this.function);
    }

    public override MixedProblem Mixed => model;

    public override FittedEffects? Effects => Problem.IsPerfectFit ? null : effects ??= FindEffects();

    public override double VarianceScale => Problem.IsPerfectFit ? 0 : model.Likelihood.Scale;

    public override FittedVarianceModel VarianceModel
    {
        get
        {
            if (Problem.IsPerfectFit || Data.Source.HasKnownErrors)
            {
                return new();
            }

            double sigma = Math.Sqrt(VarianceScale * (function?.ToDocumented ?? 1));
            return Within.Prior?.Describe(function) ?? new(Sigma: sigma, Parameters: function?.Parameters);
        }
    }

    public bool HasFunction => function is not null;

    protected WithinVariances Within { get; }

    protected EffectsFunctionSearch? FunctionSearch { get; }

    /// <param name="bayes">The options of the groups' prior; null for one variance.</param>
    /// <param name="function">Those of the variance function, if there is one.</param>
    public static Fitter For(DataSet data, EffectTerms terms, EmpiricalBayes? bayes, GeneralisedLeastSquares? function)
    {
        if (terms.OnCurve is not null)
        {
            return new CurveEffectsFitter(data, terms, bayes, function);
        }

        // Collinear terms are the first thing to mend.
        _ = data.Design;
        EffectsRefusals.RequireVariation(data, terms);
        return OfLinear(data, terms, bayes, function);
    }

    /// <summary>For a linear mean, or a curve's tangent.</summary>
    public static EffectsFitter OfLinear(
        DataSet data,
        EffectTerms terms,
        EmpiricalBayes? bayes,
        GeneralisedLeastSquares? function
    )
    {
        var problem = new LinearProblem(data, byRow: false);
        return terms.Nesting is { } nesting
            ? new SparseFitter(new(problem, terms, nesting), bayes, function)
            : new OneFactorFitter(new(problem, terms), bayes, function);
    }

    public override void LoosenSearches()
    {
        if (function?.IsStable != false)
        {
            base.LoosenSearches();
        }
    }

    public override WhitenedGroups WhitenGroups() => model.Whitened;

    public override ReadOnlySpan<double> OwnResiduals()
    {
        if (Problem.IsPerfectFit)
        {
            return Problem.Residuals();
        }

        double[] residuals = model.StandardisedResiduals();
        model.Standardise(residuals, inverse: true);
        return residuals;
    }

    public override Covariance OwnCovariance(CovarianceType type) =>
        type switch
        {
            CovarianceType.Model when Data is { Source.HasKnownErrors: true, Clusters.AreCrossed: false } =>
                new ClusterCovariance(type, Scores(), SatterthwaiteCovariance.ModelMeat(model)),
            CovarianceType.Model => SatterthwaiteCovariance.Model(model),
            CovarianceType.Cluster => ClusterCovariance.Of(Scores()),
            CovarianceType.Corrected or CovarianceType.Cautious => Corrected(new(model, type, Within.SharedRounding)),
            _ => throw EffectsRefusals.OfCovariance(type),
        };

    public override void SpreadWeights(Span<double> byRow)
    {
        base.SpreadWeights(byRow);
        if (function is not null && !Problem.IsPerfectFit)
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
        var unit = Within.Of(observation, VarianceScale);
        if (Within is { Prior: not null, NeedsResiduals: false })
        {
            unexplained ??= model.UnexplainedVariance();
            unit = unit with { Variance = unit.Variance + unexplained.Value };
        }

        return function is null ? unit : function.Apply(unit, observation);
    }

    protected abstract FittedEffects FindEffects();

    protected abstract Covariance Corrected(EffectsGuards guards);

    /// <summary>Finds D, once the variances within groups are set.</summary>
    protected abstract void Search();

    // Newton's method leaves an error of about its last gain, in standard errors.
    protected void SearchByReml(double lastGain = 0) =>
        model.Search.Search(Math.Max(lastGain, Problem.SearchTolerance));

    protected Cr2Scores Scores()
    {
        var whitened = model.Whitened;
        scores ??= new(whitened);
        return scores.Update();
    }

    protected override void Reweight()
    {
        effects = null;
        unexplained = null;
        model.Search.Steps = 0;
        model.TakeResponse();
        FunctionSearch?.Run(LeastTolerance, measuresInfluences: NeedsCorrected);
        model.Summarise();
        Within.Estimate(model.Solver.RootWeights);
        model.Likelihood.ScaleIsKnown = Within.AreKnown;
        model.Solver.PoolWithin();
        Search();
        model.Follow();
        Kernels.Multiply(Problem.Weights, model.Solver.RootWeights, model.Solver.RootWeights);
        Iterations = model.Search.Steps;
        Converged = model.Search.Converged && function?.Converged != false;
    }

    protected override IEnumerable<FitWarning> MethodWarnings() =>
        [.. FewGroups(), .. Within.Warnings(), .. function?.Warnings(residualDf: null) ?? []];

    private IEnumerable<FitWarning> FewGroups()
    {
        var groupings = model.Design.Terms.Groupings;
        var few = Enumerable
            .Range(0, groupings.Count)
            .Where(grouping => Data.LevelIds(grouping).Count < FewestSoundGroups);
        string Count(int grouping) =>
            $"{Data.LevelIds(grouping).Count} groups"
            + (groupings.Count > 1 ? $" of {Phrases.Quote(groupings[grouping].Name)}" : "");

        if (few.Any())
        {
            yield return new(
                "few-groups",
                $"{string.Join(" and ", few.Select(Count))} say little of how groups differ, so the "
                    + "effects' standard deviations are "
                    + $"rough and the intervals wide. Use {FewestSoundGroups} or more if you can."
            );
        }
    }
}
