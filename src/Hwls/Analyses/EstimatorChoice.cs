using System.Text.Json;
using Hwls.Core.Estimators;
using Hwls.Core.Inference;
using Hwls.Models;

namespace Hwls.Analyses;

/// <summary>Turns a request's method and options into Core's estimator.</summary>
internal static class EstimatorChoice
{
    private const int MostEstimators = 100;

    // A method's options in the contract, and how Core's estimator is made from them.
    private static readonly OrderedDictionary<Method, (string[] Options, Factory Create)> Methods = new()
    {
        [Method.EmpiricalBayes] = (
            [
                "varianceModel",
                "varianceFormula",
                "priorUpdates",
                "gammaBounds",
                "varianceFunction",
                "of",
                "fixed",
                "smooth",
                "tolerance",
                "maxIterations",
            ],
            (request, model, _) => BayesOf(request, model)
        ),
        [Method.Ols] = ([], (_, _, _) => new OrdinaryLeastSquares()),
        [Method.FullerRao] = ([], (_, _, _) => new FullerRao()),
        [Method.Iterated] = (["steps"], (request, _, _) =>
            new Iterated { Steps = request.Steps ?? new Iterated().Steps }
        ),
        [Method.MaximumLikelihood] = (["tolerance", "maxIterations"], (request, _, _) =>
            new MaximumLikelihood { Convergence = ConvergenceOf(request) }
        ),
        [Method.Adaptive] = (["maxSteps", "criterion", "target", "combine"], (request, _, targets) =>
            AdaptiveOf(request, targets)
        ),
        [Method.PlugIn] = (
            ["variance", "steps", "lambda", "signalToNoise", "priorDf", "priorMean", "draws", "seed"],
            (request, _, _) => PlugInOf(request)
        ),
        [Method.Gls] = (
            [
                "varianceFunction",
                "of",
                "varianceFormula",
                "fixed",
                "smooth",
                "thetaMethod",
                "steps",
                "tolerance",
                "maxIterations",
            ],
            (request, model, _) => GlsOf(request, model)
        ),
    };

    private delegate Estimator Factory(EstimatorRequest request, BoundModel model, IReadOnlyList<Target> targets);

    public static EstimatorRequest[] EveryMethod =>
        [.. Methods.Keys.Select(method => new EstimatorRequest { Method = method })];

    /// <summary>Known standard errors leave only ols, which is then the default.</summary>
    public static EstimatorRequest WithDefault(EstimatorRequest? request, DataRequest data) =>
        (request ?? new()) with
        {
            Method = request?.Method ?? (data.StandardErrors is null ? default : Method.Ols),
        };

    /// <summary>Checks the options' names, and adds the columns that they need to a model's.</summary>
    public static ModelOptions AddColumns(ModelOptions model, IReadOnlyList<EstimatorRequest> requests)
    {
        Limits.Require(requests.Count, MostEstimators, "estimators", "Split the request.");
        foreach (var request in requests)
        {
            RequireOwnOptions(request);
            RefusalException.RequireOption(
                request is { Smooth: null } or { VarianceFunction: VarianceFunction.Trend },
                "smooth",
                "given only with varianceFunction 'trend'"
            );
        }

        return model with
        {
            MayGainEffects = model.MayGainEffects || requests.Any(request => request.Method == Method.Auto),
            Covariates =
            [
                .. model.Covariates,
                .. requests.SelectMany(request => new[] { request.Of, request.Combine?.By }).OfType<string>(),
            ],
            VarianceFormulas =
            [
                .. model.VarianceFormulas,
                .. requests.Select(request => request.VarianceFormula).OfType<string>(),
            ],
        };
    }

    public static Estimator Create(EstimatorRequest request, BoundModel model, IReadOnlyList<Target> targets) =>
        Methods[request.Method ?? default].Create(request, model, targets);

    /// <summary>The method and the options that were given, for a response to show.</summary>
    public static JsonElement Echo(EstimatorRequest request) =>
        JsonSerializer.SerializeToElement(request with { Method = request.Method ?? default }, ContractJson.ForUsers);

    private static void RequireOwnOptions(EstimatorRequest request)
    {
        var method = request.Method ?? default;
        string[] own = method == Method.Auto ? [] : Methods[method].Options;
        var given = ContractJson
            .Options.GetTypeInfo(typeof(EstimatorRequest))
            .Properties.Where(field => field.Name != "method" && field.Get?.Invoke(request) is not null);
        if (given.FirstOrDefault(field => !own.Contains(field.Name)) is { Name: var foreign })
        {
            var owners = Methods
                .Where(pair => pair.Value.Options.Contains(foreign))
                .Select(pair => Phrases.Kebab(pair.Key));
            throw RefusalException.InvalidOption(
                foreign,
                $"'{foreign}' is an option of {Phrases.List("method", owners)}, "
                    + $"not of '{Phrases.Kebab(method)}', which has "
                    + $"{(own.Length == 0 ? "none" : Phrases.List("option", own))}. Remove it, or change 'method'."
            );
        }
    }

    private static Convergence ConvergenceOf(EstimatorRequest request)
    {
        var defaults = new Convergence();
        return new()
        {
            Tolerance = request.Tolerance ?? defaults.Tolerance,
            MaxIterations = request.MaxIterations ?? defaults.MaxIterations,
        };
    }

    private static EmpiricalBayes BayesOf(EstimatorRequest request, BoundModel model)
    {
        RefusalException.RequireOption(
            request.GammaBounds is null or [_, _],
            "gammaBounds",
            "two numbers, such as [1, 10]"
        );
        RefusalException.RequireOption(
            request.VarianceFunction is not null || request is { Of: null, Fixed: null },
            request.Of is null ? "fixed" : "of",
            "given with a 'varianceFunction', or with method 'gls'"
        );
        RefusalException.RequireOption(
            request is { VarianceFunction: null } or { VarianceModel: null or PriorModel.Constant },
            "varianceModel",
            "left out with a 'varianceFunction', which follows the mean between groups too"
        );
        RefusalException.RequireOption(
            request.PriorUpdates is null || model.Effects is null,
            "priorUpdates",
            "left out with random effects, whose prior is fitted once"
        );
        var defaults = new EmpiricalBayes();
        return new()
        {
            VarianceModel = request.VarianceModel ?? defaults.VarianceModel,
            VarianceColumns = request.VarianceFunction is null ? model.VarianceColumns(request.VarianceFormula) : [],
            WithinGroups = request.VarianceFunction is null ? null : GlsOf(request, model),
            PriorUpdates = request.PriorUpdates ?? defaults.PriorUpdates,
            GammaBounds = request.GammaBounds is [var lower, var upper] ? (lower, upper) : defaults.GammaBounds,
            Convergence = ConvergenceOf(request),
        };
    }

    private static Adaptive AdaptiveOf(EstimatorRequest request, IReadOnlyList<Target> targets) =>
        new()
        {
            MaxSteps = request.MaxSteps ?? new Adaptive().MaxSteps,
            Criterion = request.Criterion
                ?? (request.Target is null ? StepCriterion.Determinant : StepCriterion.Target),
            Target = request.Target,
            OtherTargets = targets,
            Combine = request.Combine is { } combine
                ? new(combine.By) { MinSize = combine.MinSize ?? InverseMeanSquareFitter.SmallestSoundGroup }
                : null,
        };

    private static PlugIn PlugInOf(EstimatorRequest request)
    {
        var defaults = new PlugIn();
        var variance = request.Variance ?? defaults.Variance;
        RefusalException.RequireOption(
            request.Seed is null || variance == Core.Variances.VarianceEstimate.Bayes,
            "seed",
            "left out unless 'variance' is 'bayes'"
        );
        var choices = new VarianceChoices(
            request.Lambda,
            request.SignalToNoise,
            request.PriorDf,
            request.PriorMean,
            request.Draws
        );
        return new()
        {
            Variance = variance,
            Steps = request.Steps ?? defaults.Steps,
            VarianceOptions = choices.For([variance], request.Seed ?? defaults.VarianceOptions.Seed),
        };
    }

    private static GeneralisedLeastSquares GlsOf(EstimatorRequest request, BoundModel model)
    {
        RefusalException.RequireOption(
            request is { Steps: null } or { Tolerance: null, MaxIterations: null },
            "steps",
            "given without 'tolerance' and 'maxIterations', since it fixes the number of cycles"
        );
        RefusalException.RequireOption(
            request.ThetaMethod is null or ThetaMethod.Reml || model.Effects is null,
            "thetaMethod",
            "'reml' or left out with random effects, since the variance function is estimated with them"
        );
        RefusalException.RequireOption(
            request is { ThetaMethod: null or ThetaMethod.Reml } or { VarianceFunction: not VarianceFunction.Averaged },
            "thetaMethod",
            "'reml' or left out with varianceFunction 'averaged', whose candidates count by their restricted likelihood"
        );
        return new()
        {
            VarianceFunction = request.VarianceFunction ?? default,
            Of = request.Of,
            VarianceColumns = model.VarianceColumns(request.VarianceFormula),
            Fixed = request.Fixed ?? [],
            IsSmooth = request.Smooth ?? false,
            ThetaMethod = request.ThetaMethod ?? default,
            Steps = request.Steps,
            Convergence = ConvergenceOf(request),
        };
    }
}
