using Hwls.Core.Execution;

namespace Hwls.Analyses;

/// <summary>
/// Each method gets just the result that it would get alone: a column that only one of them needs concerns no other.
/// </summary>
internal sealed class CompareComputation : Computation
{
    // What every method has in common. A fault in it is the request's.
    private readonly FitAnalysis common;
    private readonly Candidate[] candidates;
    private readonly string formula;

    public CompareComputation(RequestContext context)
    {
        var request = context.Parse<CompareRequest>();
        formula = request.Formula;
        var methods = Array.ConvertAll(request.Estimators ?? EstimatorChoice.EveryMethod, method =>
            EstimatorChoice.WithDefault(method, request)
        );
        RefusalException.RequireOption(
            methods.Length > 0,
            "estimators",
            "a list of at least one, or left out for every method"
        );
        var source = RequestData.Read(
            request,
            context,
            model => EstimatorChoice.AddColumns(model, methods),
            varies: true
        );
        common = new MethodAnalysis(request, new() { Method = Method.Ols }, source, source.Model, context).First;
        candidates = [.. methods.Select((method, place) => Prepare(request, method, place, source, context))];
        var analyses = candidates
            .Select(candidate => candidate.Analysis?.First)
            .OfType<FitAnalysis>()
            .DefaultIfEmpty(common)
            .ToArray();
        context.ClaimResult(analyses.Sum(analysis => analysis.ResultBytes));
        context.Resources.Claim(analyses.Max(analysis => analysis.WorkingBytes));
        Seconds = analyses.Sum(analysis => analysis.Seconds);
    }

    public override double Seconds { get; }

    private protected override void CheckWithin(double seconds) => common.RequireSoundDesign(seconds);

    private protected override Response Compute(Workers workers, Detail detail)
    {
        common.RequireSoundDesign(double.PositiveInfinity);
        return new CompareResponse
        {
            Fits = [.. candidates.Select((_, part) => Fit(part, workers, detail))],
            Formula = formula,
        };
    }

    private protected override void ComputePart(int part, Workers workers, Detail detail) => Fit(part, workers, detail);

    private static Candidate Prepare(
        CompareRequest request,
        EstimatorRequest method,
        int place,
        RequestData source,
        RequestContext context
    )
    {
        var options = EstimatorChoice.AddColumns(source.Model.Plan.Options, [method]);
        if (options is { Covariates: [], VarianceFormulas: [] })
        {
            return new(method, new(request, method, source, source.Model, context, place), null);
        }

        try
        {
            return new(method, new(request, method, source, source.Bind(options), context, place), null);
        }
        catch (RefusalException refusal)
            when (refusal is { Kind: not RefusalKind.TooLarge, Code: not "invalid-option" })
        {
            return new(method, null, Problem.Of(refusal));
        }
    }

    private ComparedFitResponse Fit(int part, Workers workers, Detail detail)
    {
        var candidate = candidates[part];
        workers.Part = part;
        try
        {
            return new ComparedFitResponse
            {
                Estimator = EstimatorChoice.Echo(candidate.Method),
                Result = candidate.Analysis?.Run(workers, detail),
                Error = candidate.Problem,
            };
        }
        catch (RefusalException refusal)
        {
            return new ComparedFitResponse
            {
                Estimator = EstimatorChoice.Echo(candidate.Method),
                Result = null,
                Error = Problem.Of(refusal),
            };
        }
    }

    /// <summary>A method with its analysis, or why it has none.</summary>
    private sealed record Candidate(EstimatorRequest Method, MethodAnalysis? Analysis, Problem? Problem);
}
