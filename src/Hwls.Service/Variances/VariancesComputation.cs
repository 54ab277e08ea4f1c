using Hwls.Core.Execution;
using Hwls.Core.Variances;
using Hwls.Service.Computing;
using Hwls.Service.Fits;
using Hwls.Service.Hosting;
using Hwls.Service.Requests;

namespace Hwls.Service.Variances;

internal sealed class VariancesComputation : Computation
{
    private readonly RequestData source;
    private readonly VarianceEstimate[] estimates;
    private readonly VarianceOptions options;
    private readonly double fitSeconds;

    private VariancesComputation(Order order)
    {
        var request = order.Parse<VariancesRequest>();
        estimates = [.. request.Estimators?.Distinct() ?? Enum.GetValues<VarianceEstimate>().Except([VarianceEstimate.Bayes])];
        RefusalException.RequireOption(estimates.Length > 0, "estimators", "a list of at least one, or left out for all but 'bayes'");
        options = request.Choices().For(estimates, request.Seed ?? order.Submission.Seed);
        source = new(request, order.Submission, order.Allowance);
        var texts = source.Data.GroupIds.Select(id => (id, 1.0)).Concat(source.Data.CoefficientNames.Select(name => (name, (double)estimates.Length)));
        order.ClaimResult(((estimates.Length + 2.0) * source.Data.Groups.Count * Order.BytesPerNumber) + order.TextBytes(texts));
        order.Allowance.Claim(new Footprint(source.Data, threads: 1).OlsFit);
        var workload = new Workload(source.Data);
        fitSeconds = workload.Fit(new Core.Estimators.OrdinaryLeastSquares(), Core.Inference.CovarianceType.Model);
        Seconds = fitSeconds + workload.Variances(estimates, options);
    }

    public static ComputeRoute Route { get; } = new(
        "/v1/variances", "variances", "Estimate every group's variance in several ways, side by side", typeof(VariancesRequest), typeof(VariancesResponse), order => new VariancesComputation(order))
    {
        QueryOptions = [.. QueryOption.OfData, new("seed", IsNumber: true)],
    };

    public override double Seconds { get; }

    public override void Rehearse(double seconds) => _ = fitSeconds <= seconds ? new VarianceComparison(source.Data) : null;

    public override Outcome Run(Workers workers)
    {
        var data = source.Data;
        var comparison = new VarianceComparison(data);
        List<FitWarning> warnings = [.. source.Model.Warnings];
        if (comparison.IsPerfectFit)
        {
            warnings.Add(new("perfect-fit", "The model fits every row exactly, so the variances and errors are 0, and the tests null. Check that the response was measured and not computed."));
        }

        var results = new OrderedDictionary<string, VarianceEstimateResponse>();
        foreach (var estimate in estimates)
        {
            try
            {
                var result = comparison.Compute(estimate, options, source.Level);
                results[Phrases.Kebab(estimate)] = new(result.Variances, [.. result.Coefficients.Select(EstimateResponse.Of)], result.MonteCarloErrors, null);
                warnings.AddRange(result.Warnings);
            }
            catch (RefusalException refusal)
            {
                results[Phrases.Kebab(estimate)] = new([.. data.Groups.Sizes().Select(_ => double.NaN)], [], null, Problem.Of(refusal));
                warnings.Add(new(refusal.Code, refusal.Message));
            }
        }

        return new(new VariancesResponse(
            [.. data.GroupIds.Select((id, group) => new GroupSizeResponse(id, data.Groups.Size(group)))], results,
            estimates.Contains(VarianceEstimate.Bayes) ? options.Seed : null, source.File, WarningResponse.Of(warnings)));
    }
}
