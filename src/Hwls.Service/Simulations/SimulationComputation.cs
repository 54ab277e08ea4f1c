using Hwls.Core.Execution;
using Hwls.Core.Inference;
using Hwls.Core.Resampling;
using Hwls.Core.Simulation;
using Hwls.Service.Computing;
using Hwls.Service.Fits;
using Hwls.Service.Hosting;
using Hwls.Service.Requests;

namespace Hwls.Service.Simulations;

internal sealed class SimulationComputation : Computation
{
    private readonly RequestData source;
    private readonly SimulationPlan plan;
    private readonly Workload workload;

    private SimulationComputation(Order order)
    {
        var request = order.Parse<SimulationRequest>();
        Core.Variances.VarianceEstimate[] variances = [.. request.VarianceEstimators?.Distinct() ?? []];
        var estimators = request.Estimators ?? (variances.Length > 0 ? [] : [new(), new() { Method = Method.Ols }]);
        RefusalException.RequireOption(estimators.Length + variances.Length > 0, "estimators", "a list of at least one, unless 'varianceEstimators' has some");
        source = new(request, order.Submission, order.Allowance, model => EstimatorChoice.AddColumns(model, estimators) with { IsDesignOnly = true });
        var design = source.Data;
        long seed = request.Seed ?? order.Submission.Seed;
        design.RequireCoefficients(request.Coefficients);
        plan = new(design, request.Coefficients, request.Variances.ToLaw(design, request.Coefficients), seed)
        {
            Errors = (request.Errors ?? new()).ToLaw(),
            Estimators = [.. estimators.Select(estimator => EstimatorChoice.Create(estimator, source.Model, []))],
            Covariance = request.Covariance ?? default,
            Level = source.Level,
            VarianceEstimates = variances,
            VarianceOptions = request.Choices().For(variances, seed),
        };
        plan = plan with { Replicates = request.Replicates ?? plan.Replicates };
        order.Limits.RequireReplicates(plan.Replicates, design.CoefficientCount);
        if (plan.Covariance == CovarianceType.Jackknife)
        {
            Jackknife.RequireFeasible(design);
        }

        workload = new(design);
        double names = order.TextBytes(design.CoefficientNames.Select(name => (name, (double)estimators.Length)));
        order.ClaimResult(names + Order.BytesPerNumber * ((4.0 * variances.Length * design.Groups.Count) + (25.0 * (estimators.Length + variances.Length) * design.CoefficientCount)));
        order.Allowance.Claim(new Footprint(design, order.Threads).Simulation(plan));
        Seconds = workload.Simulation(plan);
    }

    public static ComputeRoute Route { get; } = new(
        "/v1/simulations", "simulate", "Study the estimators' accuracy and coverage on a design of your own", typeof(SimulationRequest), typeof(SimulationResponse), order => new SimulationComputation(order))
    {
        QueryOptions = [.. QueryOption.OfData, new("covariance"), new("replicates", IsNumber: true), new("seed", IsNumber: true)],
    };

    public override double Seconds { get; }

    public override void Rehearse(double seconds) => _ = workload.Design * (1 + plan.Estimators.Count) <= seconds ? new Simulator(plan) : null;

    public override Outcome Run(Workers workers)
    {
        var result = new Simulator(plan).Run(workers);
        Telemetry.RecordReplicates((long)plan.Replicates * result.Estimators.Count, result.Estimators.Sum(estimator => (long)estimator.Failed));
        var failures = result.Estimators.Select(found => (Name: found.Method, found.Failed, found.FirstFailure))
            .Concat(result.VarianceEstimates.Select(found => (Name: Phrases.Kebab(found.Estimate), found.Failed, found.FirstFailure)))
            .Where(found => found.Failed > 0)
            .Select(found => new FitWarning("replicates-failed", $"'{found.Name}' failed in {found.Failed} of {plan.Replicates} replicates, which its figures leave out. The first said: {found.FirstFailure}"));
        var undefined = result.VarianceEstimates.Where(found => found.Failed == 0 && Array.Exists(found.Bias, bias => double.IsNaN(bias.Value)))
            .Select(found => new FitWarning("variance-undefined", $"Estimate '{Phrases.Kebab(found.Estimate)}' is null for groups with no residual degrees of freedom of their own, and its intervals never exist. Use 'rebe-bootstrap'."));
        return new(new SimulationResponse(
            plan.Replicates, plan.Seed, [.. result.Estimators.Select(SimulatedEstimatorResponse.Of)],
            new OrderedDictionary<string, SimulatedVarianceResponse>(result.VarianceEstimates.Select(found => KeyValuePair.Create(Phrases.Kebab(found.Estimate), SimulatedVarianceResponse.Of(found)))),
            source.File, WarningResponse.Of([.. source.Model.Warnings, .. failures, .. undefined])));
    }
}
