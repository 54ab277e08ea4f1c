using Hwls.Choosing;
using Hwls.Core.Costs;
using Hwls.Core.Execution;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Resampling;
using Hwls.Core.Simulation;
using Hwls.Studies;

namespace Hwls.Analyses;

internal sealed class SimulationComputation : Computation
{
    private readonly SimulationRequest request;
    private readonly RequestData source;
    private readonly SimulationPlan plan;
    private readonly (StudiedFit Fit, ChosenResponse? Chosen)[] studied;
    private readonly Workload workload;

    public SimulationComputation(RequestContext context)
    {
        request = context.Parse<SimulationRequest>();
        Core.Variances.VarianceEstimate[] variances = [.. request.VarianceEstimators?.Distinct() ?? []];
        var estimators = Estimators(request);
        RefusalException.RequireOption(
            estimators.Length + variances.Length > 0 || request.Precision is not null,
            "estimators",
            "a list of at least one, unless 'varianceEstimators' has some or 'precision' is given"
        );
        source = RequestData.Read(request, context, model =>
            EstimatorChoice.AddColumns(model, estimators) with
            {
                IsDesignOnly = true,
            }
        );
        var design = source.Data;
        long seed = request.Seed ?? context.Submission.Seed;
        double[] truth = new Curves.HeldCoefficients(source.Model).FreeOf(request.Coefficients, "coefficients");
        design.RequireCoefficients(truth);
        studied = Array.ConvertAll(estimators, estimator => Prepare(estimator, request.Covariance));
        plan = new(design, truth, request.Variances.ToLaw(design, truth), seed)
        {
            Errors = (request.Errors ?? new()).ToLaw(),
            Effects = request.Effects?.ToLaw(design, truth),
            Estimators = Array.ConvertAll(studied, each => each.Fit.Estimator),
            OwnModels = studied
                .Where(each => each.Chosen is not null)
                .ToDictionary(each => each.Fit.Estimator, each => (each.Fit.Data, each.Fit.Covariance)),
            Covariance = request.Covariance ?? default,
            Level = source.Level,
            VarianceEstimates = variances,
            Precision = request.Precision is { } precision ? new PrecisionAnalysis(precision, source).Plan : null,
            VarianceOptions = request.Choices().For(variances, seed),
        };
        plan = plan with { Replicates = request.Replicates ?? plan.Replicates };
        context.Limits.RequireReplicates(plan.Replicates, design.CoefficientCount);
        if (plan.Covariance == CovarianceType.Jackknife)
        {
            Jackknife.RequireFeasible(design);
        }

        workload = new(design);
        double names = context.TextBytes(design.CoefficientNames.Select(name => (name, (double)estimators.Length)));
        context.ClaimResult(
            names
                + RequestContext.BytesPerNumber
                    * (
                        (4.0 * variances.Length * design.Groups.Count)
                        + (25.0 * (estimators.Length + variances.Length) * design.CoefficientCount)
                    )
        );
        Seconds = workload.Simulation(plan);
        context.Resources.Claim(
            new Footprint(design, context.Threads).Simulation(plan) + SimulatedRuns.Bytes(plan, Seconds)
        );
    }

    public override double Seconds { get; }

    private protected override void CheckWithin(double seconds)
    {
        if (workload.Design * (1 + plan.Estimators.Count) <= seconds)
        {
            _ = new Simulator(plan);
        }
    }

    private protected override Response Compute(Workers workers, Detail detail)
    {
        var result = new Simulator(plan).Run(workers, Seconds);
        return new SimulationResponse
        {
            Replicates = plan.Replicates,
            Seed = plan.Seed,
            Estimators =
            [
                .. result.Estimators.Zip(studied, (found, each) => SimulatedEstimatorResponse.Of(found, each.Chosen)),
            ],
            VarianceEstimators = new OrderedDictionary<string, SimulatedVarianceResponse>(
                result.VarianceEstimates.Select(found =>
                    KeyValuePair.Create(Phrases.Kebab(found.Estimate), SimulatedVarianceResponse.Of(found))
                )
            ),
            Precision = result.Precision is { } precision
                ? SimulatedPrecisionResponse.Of(precision, plan.Precision?.Components.Count ?? 0)
                : null,
            File = source.File,
            RowsLeftOut = source.RowsLeftOut,
            Warnings = WarningResponse.Of([.. source.Model.Warnings, .. Warnings(result)], warning =>
                Fixes.OfVariances(warning, "varianceEstimators", request)
            ),
            Formula = source.Formula,
        };
    }

    private static EstimatorRequest[] Estimators(SimulationRequest request)
    {
        if (request is { Estimators: null, Precision: null, VarianceEstimators: null or [] })
        {
            return
            [
                .. new[]
                {
                    EstimatorChoice.WithDefault(null, request),
                    new() { Method = Method.Ols },
                }.Distinct(),
            ];
        }

        return Array.ConvertAll(request.Estimators ?? [], estimator => EstimatorChoice.WithDefault(estimator, request));
    }

    // Auto chooses from the design, which every replicate shares, and so chooses once.
    private (StudiedFit, ChosenResponse?) Prepare(EstimatorRequest method, CovarianceType? covariance)
    {
        if (method.Method != Method.Auto)
        {
            return (new(EstimatorChoice.Create(method, source.Model, []), source.Data, covariance ?? default), null);
        }

        return new StepDown<Choice>(new AutoRules(source.Model, covariance).Choices(), choice => choice).With(choice =>
        {
            var model = source.Bind(source.Model, choice);
            var estimator = EstimatorChoice.Create(choice.Estimator, model, []);
            estimator.CreateFitter(model.Data);
            Covariances.RequireSuitable(estimator, model.Data, choice.Covariance);
            return (new StudiedFit(estimator, model.Data, choice.Covariance), ChosenResponse.Of(choice));
        });
    }

    private IEnumerable<FitWarning> Warnings(SimulationResult result)
    {
        var failures = result
            .Estimators.Select(found => (Name: found.Method, found.Failed, found.FirstFailure))
            .Concat(
                result.VarianceEstimates.Select(found =>
                    (Name: Phrases.Kebab(found.Estimate), found.Failed, found.FirstFailure)
                )
            )
            .Append((Name: "precision", Failed: result.Precision?.Failed ?? 0, result.Precision?.FirstFailure))
            .Where(found => found.Failed > 0)
            .Select(found => new FitWarning(
                "replicates-failed",
                $"'{found.Name}' failed in {found.Failed} of {plan.Replicates} replicates, "
                    + $"which its figures leave out. The first said: {found.FirstFailure}"
            ));
        var undefined = result
            .VarianceEstimates.Where(found =>
                found.Failed == 0 && Array.Exists(found.Bias, bias => double.IsNaN(bias.Value))
            )
            .Select(found => new FitWarning(
                "variance-undefined",
                $"Estimate '{Phrases.Kebab(found.Estimate)}' is null for groups with no residual degrees of "
                    + "freedom of their own, and its intervals never exist. Use 'rebe-bootstrap'."
            ));
        return failures.Concat(undefined);
    }
}
