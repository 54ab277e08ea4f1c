using System.Text.Json;
using System.Text.Json.Nodes;
using Hwls.Choosing;
using Hwls.Core.Estimators;
using Hwls.Core.Estimators.VarianceFunctions;
using Hwls.Core.Inference;
using Hwls.Core.Resampling;
using Hwls.Formulas;
using Hwls.Models;

namespace Hwls.Analyses;

/// <summary>
/// Turns a warning's remedy into a merge patch for the request. A patch also changes whatever else would then be
/// refused.
/// </summary>
/// <param name="asked">The estimator as the request has it.</param>
/// <param name="ran">What it came to.</param>
/// <param name="place">Its place among those of a comparison.</param>
internal sealed class Fixes(AnalysisRequest request, EstimatorRequest asked, Choice ran, int? place)
{
    private const int MostIterations = 100_000;

    private static readonly EstimatorRequest Bayes = new() { Method = Method.EmpiricalBayes };
    private static readonly EstimatorRequest Ols = new() { Method = Method.Ols };

    private Settings Asked => new(request.Formula, asked, request.Covariance, request.Bootstrap, request.CurveEffects);

    // Auto's choice is spelled out, since a change to its estimator would otherwise lose the rest.
    private Settings Ran =>
        asked.Method == Method.Auto
            ? new(ran.Formula, ran.Estimator, ran.Covariance, request.Bootstrap, ran.CurveEffects)
            : Asked;

    /// <summary>For the routes that list variance estimates, in a field of this name.</summary>
    public static JsonObject? OfVariances(FitWarning warning, string field, SourceRequest request) =>
        warning.Code is "variance-undefined" or "negative-variance" or "zero-variance" or "minque-undefined"
            ? new()
            {
                [field] = new JsonArray("rebe-bootstrap"),
                ["priorDf"] = null,
                ["priorMean"] = null,
                ["draws"] = null,
            }
            : OfReading(warning.Remedy, request);

    /// <summary>Null if it has no remedy, or the request leaves no room for it.</summary>
    public JsonObject? For(FitWarning warning, BoundModel model)
    {
        var mended = warning.Remedy is { } remedy ? Apply(remedy, model) : null;
        return mended is not null && MergePatch.Between(ToJson(Asked), ToJson(mended)) is { Count: > 0 } patch
            ? patch
            : OfReading(warning.Remedy, request);
    }

    /// <summary>For a remedy that changes how the data are read.</summary>
    public static JsonObject? OfReading(Remedy? remedy, SourceRequest request) =>
        remedy?.Change switch
        {
            Change.SetDecimal => new() { ["decimal"] = remedy.Text },
            Change.SetSheet => new() { ["sheet"] = remedy.Text },
            Change.Patch => JsonNode.Parse(remedy.Text)?.AsObject(),
            Change.AddMissingValues => new()
            {
                ["table"] = new JsonObject
                {
                    ["missingValues"] = JsonSerializer.SerializeToNode<string[]>([
                        .. request.Table?.MissingValues ?? [],
                        .. remedy.Text.Split(' '),
                    ]),
                },
            },
            _ => null,
        };

    // A trend suits many rows in groups that run several doses. Otherwise only the average's intervals hold.
    private static EstimatorRequest WithSafeFunction(EstimatorRequest estimator, BoundModel model)
    {
        var bare = estimator with
        {
            VarianceModel = null,
            VarianceFormula = null,
            Fixed = null,
            Smooth = null,
            ThetaMethod = null,
        };
        bool suitsTrend =
            estimator.Method == Method.EmpiricalBayes
            && model.Data.ResidualDf > VarianceFunctionWarnings.DfPerParameter
            && model.Plan.GroupColumns is not []
            && new GroupStructure(model) is { HasReplicates: true } groups
            && !groups.AreSetsOfEqualPredictors();
        return model.Effects is not null || suitsTrend
            ? bare with
            {
                VarianceFunction = model is { Curve: not null, Effects: not null }
                    ? VarianceFunction.LinearDeviation
                    : VarianceFunction.Trend,
            }
            : bare with
            {
                Method = Method.Gls,
                VarianceFunction = VarianceFunction.Averaged,
                GammaBounds = null,
                PriorUpdates = null,
            };
    }

    private static EstimatorRequest Pooled(EstimatorRequest estimator) =>
        estimator.VarianceFunction is null ? Ols : estimator with { Method = Method.Gls, GammaBounds = null };

    private Settings? Apply(Remedy remedy, BoundModel model) =>
        remedy.Change switch
        {
            Change.AddEffects => WithEffects(model),
            Change.UseCluster => WithCluster(),
            Change.UseHc3 => Asked with { Covariance = CovarianceType.Hc3 },
            Change.UseBayes => WithEstimator(Bayes, model),
            Change.UseBayesErrors => WithEstimator(Bayes, model) is { } bayes ? bayes with { Covariance = null } : null,
            Change.UseOls => WithEstimator(Ols, model),
            Change.PoolVariances => WithEstimator(Pooled(ran.Estimator), model),
            Change.UseSafeFunction => WithEstimator(WithSafeFunction(ran.Estimator, model), model),
            Change.MoreIterations => WithEstimator(WithMoreIterations(model), model),
            Change.AddPowers => WithPowers(model, (int)remedy.Amount),
            Change.UseDefaultScheme => WithBootstrap(bootstrap => bootstrap with { Scheme = null }),
            Change.UseWildGroup => WithBootstrap(bootstrap => bootstrap with { Scheme = BootstrapScheme.WildGroup }),
            Change.MoreReplicates => WithBootstrap(bootstrap => bootstrap with { Replicates = (int)remedy.Amount }),
            Change.MakeFactor => WithFactor(remedy.Text),
            _ => null,
        };

    // Without effects, only ols and gls have cluster errors.
    private Settings? WithEstimator(EstimatorRequest? estimator, BoundModel model)
    {
        bool losesCluster =
            ran.Covariance == CovarianceType.Cluster
            && model.Effects is null
            && estimator?.Method == Method.EmpiricalBayes;
        bool losesModerated = ran.Covariance == CovarianceType.Moderated && estimator?.VarianceFunction is not null;
        return estimator is null || estimator == ran.Estimator || losesCluster
            ? null
            : Ran with
            {
                Estimator = estimator,
                Covariance = losesModerated ? null : Ran.Covariance,
            };
    }

    private Settings? WithBootstrap(Func<BootstrapRequest, BootstrapRequest> change) =>
        request.Bootstrap is { } bootstrap ? Asked with { Bootstrap = change(bootstrap) } : null;

    // A fit that has had the usual number of passes is oscillating, and more would not help.
    private EstimatorRequest? WithMoreIterations(BoundModel model) =>
        ran.Estimator switch
        {
            { MaxIterations: { } most } when most < new Convergence().MaxIterations => ran.Estimator with
            {
                MaxIterations = null,
            },
            { Method: Method.Gls } => WithSafeFunction(ran.Estimator, model),
            { Method: Method.EmpiricalBayes, VarianceFunction: null, MaxIterations: null } => ran.Estimator with
            {
                MaxIterations = MostIterations,
            },
            _ => Bayes,
        };

    private Settings? WithEffects(BoundModel model)
    {
        string? formula = model.Curve is null ? GroupEffectsAdvice.For(model)?.Best : request.Formula;
        var ofCurve = model.Curve is { } curve
            ? new CurveEffectsAdvice(model, curve).Candidates().FirstOrDefault()
            : null;

        // Auto has tried a curve's effects already.
        if (formula is null || (model.Curve is not null && (ofCurve is null || asked.Method == Method.Auto)))
        {
            return null;
        }

        var estimator = ran.Estimator switch
        {
            _ when asked.Method == Method.Auto => asked,
            { Method: Method.Gls, VarianceFunction: VarianceFunction.Averaged } gls => gls with
            {
                VarianceFunction = ofCurve is null ? VarianceFunction.Trend : VarianceFunction.LinearDeviation,
            },
            { Method: Method.EmpiricalBayes or Method.Gls or Method.Ols } kept => kept with
            {
                PriorUpdates = null,
                ThetaMethod = null,
            },
            _ => Bayes,
        };
        bool keepsCovariance = request.Covariance is CovarianceType.Corrected or CovarianceType.Cluster;
        return new(
            formula,
            estimator,
            keepsCovariance ? request.Covariance : null,
            ByGroup(request.Bootstrap),
            ofCurve
        );
    }

    private Settings WithCluster()
    {
        var estimator = ran.Estimator.Method is Method.Ols or Method.Gls
            ? ran.Estimator
            : new() { Method = Method.Gls, VarianceFunction = VarianceFunction.Averaged };
        return new(ran.Formula, estimator, CovarianceType.Cluster, ByGroup(request.Bootstrap), ran.CurveEffects);
    }

    private static BootstrapRequest? ByGroup(BootstrapRequest? bootstrap) =>
        bootstrap is null or { Scheme: BootstrapScheme.Group or BootstrapScheme.WildGroup }
            ? bootstrap
            : bootstrap with
            {
                Scheme = null,
            };

    // Only a straight line has one plain next step.
    private Settings? WithPowers(BoundModel model, int degree)
    {
        if (model is not { Mean: { HasFactors: false, CoefficientNames: ["(Intercept)", _] }, Plan.Terms: { } terms })
        {
            return null;
        }

        var variables = terms.UsedVariables.Select(terms.Variable).ToArray();
        if (variables is not [var variable and not CallExpression { Function: "poly" }])
        {
            return null;
        }

        var powers = Enumerable.Range(2, degree - 1).Select(power => $"I({variable}^{power})");
        return Asked with { Formula = $"{request.Formula.Trim()} + {string.Join(" + ", powers)}" };
    }

    // It renames coefficients, which targets and tests may use.
    private Settings? WithFactor(string column)
    {
        if (request is not { Targets: null, Tests: null, Start: null } || ran.Estimator.Target is not null)
        {
            return null;
        }

        return Asked with
        {
            Formula = Tokenizer.WrapTerm(request.Formula, column, "factor"),
        };
    }

    // A patch replaces a list whole, so a comparison's has every estimator in it.
    private JsonObject ToJson(Settings settings)
    {
        var fields = JsonSerializer.SerializeToNode(settings, ContractJson.ForUsers)?.AsObject() ?? [];
        if (place is { } index && request is CompareRequest comparison)
        {
            EstimatorRequest[] estimators = [.. comparison.Estimators ?? EstimatorChoice.EveryMethod];
            estimators[index] = settings.Estimator;
            fields.Remove("estimator");
            fields["estimators"] = JsonSerializer.SerializeToNode(estimators, ContractJson.ForUsers);
        }

        return fields;
    }

    /// <summary>The fields of a request that a remedy may change.</summary>
    private sealed record Settings(
        string Formula,
        EstimatorRequest Estimator,
        CovarianceType? Covariance,
        BootstrapRequest? Bootstrap,
        OrderedDictionary<string, string[]>? CurveEffects
    );
}
