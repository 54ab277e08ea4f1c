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
        var choices = isAuto
            ? RulesOfAuto().Choices()
            : [new(withTerm ?? request.Formula, method, request.Covariance ?? default)];
        analyses = new(choices, choice =>
            new(request, choice, source, isAuto || withTerm is not null ? source.Bind(model, choice) : model, context)
            {
                Fixes = new(request, method, choice, place),
            }
        );
        First = analyses.With(analysis => analysis);

        AutoRules RulesOfAuto() =>
            withTerm is null
                ? new(model, request.Covariance)
                : new(source.Bind(model.Plan.Options with { Formula = withTerm }), request.Covariance)
                {
                    HasGainedTerm = true,
                };
    }

    /// <summary>Its costs stand for those of any step down, which is simpler.</summary>
    public FitAnalysis First { get; }

    public void Check(double seconds) =>
        analyses.With(analysis =>
        {
            analysis.Check(seconds);
            return analysis;
        });

    public FitResponse Run(Workers workers, bool withPlots) =>
        analyses.With(analysis => analysis.Run(workers, withPlots));
}
