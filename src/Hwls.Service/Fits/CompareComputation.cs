using Hwls.Core.Execution;
using Hwls.Service.Computing;
using Hwls.Service.Hosting;
using Hwls.Service.Requests;

namespace Hwls.Service.Fits;

/// <summary>Each method gets just the result that it would get alone: a column that only one of them needs concerns no other.</summary>
internal sealed class CompareComputation : Computation
{
    // What every method has in common. A fault in it is the request's.
    private readonly Analysis common;
    private readonly Candidate[] candidates;

    private CompareComputation(Order order)
    {
        var request = order.Parse<CompareRequest>();
        var methods = request.Estimators ?? EstimatorChoice.EveryMethod;
        RefusalException.RequireOption(methods.Length > 0, "estimators", "a list of at least one, or left out for every method");
        var source = new RequestData(request, order.Submission, order.Allowance, model => EstimatorChoice.AddColumns(model, methods), varies: true);
        common = new Analysis(request, new() { Method = Method.Ols }, source, source.Model, order);
        candidates = Array.ConvertAll(methods, method => Prepare(request, method, source, order));
        var analyses = candidates.Select(candidate => candidate.Analysis).OfType<Analysis>().DefaultIfEmpty(common).ToArray();
        order.ClaimResult(analyses.Sum(analysis => analysis.ResultBytes));
        order.Allowance.Claim(analyses.Max(analysis => analysis.WorkingBytes));
        Seconds = analyses.Sum(analysis => analysis.Seconds);
    }

    public static ComputeRoute Route { get; } = new(
        "/v1/compare", "compare", "Fit the same data by every method, side by side", typeof(CompareRequest), typeof(CompareResponse), order => new CompareComputation(order))
    {
        QueryOptions = FitComputation.AnalysisOptions,
    };

    public override double Seconds { get; }

    public override void Rehearse(double seconds) => common.RequireSoundDesign(seconds);

    public override Outcome Run(Workers workers)
    {
        common.RequireSoundDesign(double.PositiveInfinity);
        return new(new CompareResponse(Array.ConvertAll(candidates, candidate => Fit(candidate, workers))));
    }

    private static Candidate Prepare(CompareRequest request, EstimatorRequest method, RequestData source, Order order)
    {
        var options = EstimatorChoice.AddColumns(source.Model.Plan.Options, [method]);
        if (options is { Covariates: [], VarianceFormulas: [] })
        {
            return new(method, new(request, method, source, source.Model, order), null);
        }

        try
        {
            return new(method, new(request, method, source, source.Bind(options), order), null);
        }
        catch (RefusalException refusal) when (refusal is { Kind: not RefusalKind.TooLarge, Code: not "invalid-option" })
        {
            return new(method, null, Problem.Of(refusal));
        }
    }

    private static ComparedFitResponse Fit(Candidate candidate, Workers workers)
    {
        try
        {
            return new(EstimatorChoice.Echo(candidate.Method), candidate.Analysis?.Run(workers).Response, candidate.Problem);
        }
        catch (RefusalException refusal)
        {
            return new(EstimatorChoice.Echo(candidate.Method), null, Problem.Of(refusal));
        }
    }

    /// <summary>A method with its analysis, or why it has none.</summary>
    private sealed record Candidate(EstimatorRequest Method, Analysis? Analysis, Problem? Problem);
}
