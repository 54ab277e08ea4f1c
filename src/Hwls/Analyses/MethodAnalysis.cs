using Hwls.Choosing;
using Hwls.Core.Execution;
using Hwls.Studies;

namespace Hwls.Analyses;

/// <summary>One estimator of a request at work: the method that it names, or whatever auto comes to.</summary>
internal sealed class MethodAnalysis
{
    private readonly StepDown<FitAnalysis> analyses;

    /// <param name="model">The source's table, bound with this estimator's own columns.</param>
    /// <param name="place">The estimator's place among those of a comparison.</param>
    public MethodAnalysis(
        AnalysisRequest request,
        EstimatorRequest method,
        RequestData source,
        Models.BoundModel model,
        RequestContext context,
        int? place = null
    )
    {
        bool isAuto = method.Method == Method.Auto;
        bool mayGainTerm =
            request.Precision is not null
            && method.Method is null or Method.Auto or Method.EmpiricalBayes or Method.Ols or Method.Gls;
        string? withTerm = mayGainTerm ? PrecisionAnalysis.FormulaFor(model) : null;
        var named = new Choice(withTerm ?? request.Formula, method, request.Covariance ?? default);
        var bound = withTerm is null ? model : source.Bind(model, named);
        var choices = isAuto
            ? new AutoRules(bound, request.Covariance) { HasGainedTerm = withTerm is not null }.Choices()
            : [named];
        analyses = new(choices, choice =>
            new(request, choice, source, isAuto ? source.Bind(bound, choice) : bound, context)
            {
                Fixes = new(request, method, choice, place),
            }
        );
        First = analyses.With(analysis => analysis);
    }

    /// <summary>Its costs stand for those of any step down, which is simpler.</summary>
    public FitAnalysis First { get; }

    public void Check(double seconds) =>
        analyses.With(analysis =>
        {
            analysis.Check(seconds);
            return analysis;
        });

    public FitResponse Run(Workers workers, Detail detail) => analyses.With(analysis => analysis.Run(workers, detail));
}
