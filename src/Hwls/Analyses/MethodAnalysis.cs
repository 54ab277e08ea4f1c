using Hwls.Choosing;
using Hwls.Core;
using Hwls.Core.Execution;
using Hwls.Studies;

namespace Hwls.Analyses;

/// <summary>One estimator of a request at work: the method that it names, or whatever auto comes to.</summary>
internal sealed class MethodAnalysis
{
    private readonly StepDown<FitAnalysis> analyses;
    private readonly Func<Tables.Omission, MethodAnalysis> without;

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
        var named = new Choice(withTerm ?? source.Formula, method, request.Covariance ?? default)
        {
            CurveEffects = request.CurveEffects,
        };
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
        without = rejected =>
        {
            var rest = source.Without(rejected);
            return new(
                request,
                method,
                rest,
                model == source.Model ? rest.Model : rest.Bind(model.Plan.Options),
                context,
                place
            );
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

    /// <summary>Under a run's rules, it is the last refit.</summary>
    public FitResponse Run(Workers workers, Detail detail) =>
        AfterRejections().analyses.With(analysis => analysis.Run(workers, detail));

    private MethodAnalysis AfterRejections()
    {
        var current = this;
        var rejected = NextRejected();
        try
        {
            while (rejected is not null)
            {
                var refit = current.without(rejected);
                rejected = refit.NextRejected();
                current = refit;
            }
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.NotEstimable)
        {
            // The rest cannot be fitted, so that standard stays in, and is counted as a miss.
        }

        return current;
    }

    private Tables.Omission? NextRejected() => analyses.With(analysis => analysis.NextRejected());
}
