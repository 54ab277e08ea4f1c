using System.Text.Json.Nodes;
using Hwls.Analyses;
using Hwls.Core.Comparisons;
using Hwls.Core.Costs;
using Hwls.Core.Fitting;
using Hwls.Models;

namespace Hwls.Comparisons;

/// <summary>The term tests and the means that a request asks for, or else those that its report leads with.</summary>
internal sealed class ComparisonAnalysis
{
    // What a report adds unasked must cost little, and be short enough to read.
    private const int MostCoefficientsReported = 100;
    private const int MostFactorsReported = 3;
    private const int MostLevelsPaired = 12;

    private readonly BoundModel model;
    private readonly LinearMean mean;
    private readonly bool asksTerms;
    private readonly bool reportsUnasked;

    private ComparisonAnalysis(
        AnalysisRequest request,
        BoundModel model,
        LinearMean mean,
        MeansPlan? plan,
        Resources resources
    )
    {
        this.model = model;
        this.mean = mean;
        asksTerms = request.Include?.Contains(Extra.Terms) == true;
        reportsUnasked =
            request
                is {
                    Means: null,
                    Calibrate: null,
                    Detection: null,
                    Acceptance: null,
                    Controls: null,
                    Potency: null,
                    Precision: null
                }
            && mean.HasFactors
            && mean.CoefficientNames.Count <= MostCoefficientsReported;
        if (plan is not null)
        {
            resources.Claim((long)((16 * plan.MeanCount * mean.CoefficientNames.Count) + (1000 * plan.ContrastCount)));
            Asked = new(plan, model, mean);
            RequireDefined(Asked.Grid);
        }
    }

    /// <summary>Null if the request has no 'means'.</summary>
    public MarginalMeans? Asked { get; }

    /// <summary>The means and the contrasts of the request.</summary>
    public int Count => Asked?.Plan is { } plan ? (int)(plan.MeanCount + plan.ContrastCount) : 0;

    /// <summary>The users' labels in them.</summary>
    public IEnumerable<(string Text, double Repeats)> Texts =>
        from factor in Asked is null ? [] : Asked.Plan.Of.Concat(Asked.Plan.By)
        from level in factor.Levels
        select (factor.Source + level, 4.0 * Count / factor.Levels.Count);

    /// <summary>Null for a curve.</summary>
    public static ComparisonAnalysis? Of(AnalysisRequest request, BoundModel model, Resources resources)
    {
        var plan = request.Means is null ? null : MeansPlan.Check(request.Means, model);
        RefusalException.RequireOption(
            model.Mean is LinearMean || request.Include?.Contains(Extra.Terms) != true,
            "include",
            "given without 'terms' for a curve, which has parameters and no terms. Test them in 'tests', or by 'vary'"
        );
        return model.Mean is LinearMean mean ? new(request, model, mean, plan, resources) : null;
    }

    /// <summary>Whether the request asks for any, so that an empty cell need not cost it the fit.</summary>
    public static bool IsAsked(DataRequest request) =>
        request is AnalysisRequest analysis
        && (analysis.Means is not null || analysis.Include?.Contains(Extra.Terms) == true);

    /// <summary>Beyond those of finding each one's error.</summary>
    public double Seconds(Workload workload) =>
        (asksTerms || Asked is not null ? workload.JointTests(mean.CoefficientNames.Count) : 0)
        + (
            Asked?.Plan is { Adjustment: Adjustment.Family } plan
                ? Workload.Adjustments(plan.ContrastCount, plan.Compare == ComparedMeans.Control)
                : 0
        );

    /// <summary>Null if there is nothing to say.</summary>
    public FactorComparisons? Compute(FittedModel fit, Detail detail, List<FitWarning> warnings)
    {
        var sets =
            Asked is not null ? [Asked]
            : detail == Detail.Figures ? []
            : Unasked();
        if (sets is [] && !asksTerms)
        {
            return null;
        }

        var terms = new TermTests(mean, model.Frame).Compute(fit, asksTerms ? warnings : []);
        var found = Array.ConvertAll(sets, set => set.Compute(fit, terms));
        warnings.AddRange(OfEmptyCells());
        warnings.AddRange(Asked is null ? [] : WarningsOf(Asked.Plan, found[0], fit.IsPerfect));
        return new(terms, found);
    }

    /// <summary>The figures of what was found, with the readings.</summary>
    public IEnumerable<Func<Plot?>> Plots(FactorComparisons compared, FittedModel fit, PlottedRows rows) =>
        compared.Sets.SelectMany((set, index) => new ComparisonPlots(set, index, model, fit).Makers(mean, rows));

    private static void RequireDefined(ReferenceGrid grid)
    {
        if (grid.Undefined is { } variable)
        {
            throw RefusalException.InvalidOption(
                "means.at",
                $"{Phrases.Quote(variable.Name)} is not finite at {ComparisonSections.Values(grid.At)}. "
                    + "Give values in 'means.at' at which it is."
            );
        }
    }

    private MarginalMeans[] Unasked()
    {
        var factors = mean
            .Variables.OfType<Factor>()
            .Where(factor => reportsUnasked && MeansPlan.Sharing(factor, model) is null);
        var plans = factors
            .Take(MostFactorsReported)
            .Select(factor => new MeansPlan(
                [factor],
                [],
                [],
                factor.Levels.Count <= MostLevelsPaired ? ComparedMeans.Pairs : null,
                Adjustment.Family
            ));
        return [.. plans.Select(plan => new MarginalMeans(plan, model, mean)).Where(set => set.Grid.Undefined is null)];
    }

    private IEnumerable<FitWarning> OfEmptyCells() =>
        mean.EmptyCells is { } empty
            ?
            [
                new(
                    "empty-cell",
                    $"No row is in the {empty.Names}. A mean or a difference that needs such a cell is null, a term's test "
                        + "leaves it out, and so do the coefficients. Compare within levels by 'means.by', add rows "
                        + "there, or leave the interaction out of the formula."
                ),
            ]
            : [];

    private List<FitWarning> WarningsOf(MeansPlan plan, MeansSet found, bool isPerfect)
    {
        List<FitWarning> warnings = [];
        warnings.AddFor(
            "interaction",
            found.Interacting.Intersect(found.Averaged),
            others => $"{ComparisonAnswer.OfInteraction(found, others)} Compare within each level, by 'means.by'.",
            _ =>
                Patches.Of(
                    new()
                    {
                        ["means"] = new JsonObject
                        {
                            ["by"] = Patches.List(found.By.Concat(found.Interacting.Intersect(found.Averaged))),
                        },
                    }
                )
        );
        warnings.AddFor("interaction", plan.At.Count == 0 ? found.Interacting.Except(found.Averaged) : [], others =>
            $"{ComparisonAnswer.OfInteraction(found, others)} Choose the values that matter in 'means.at'."
        );
        warnings.AddFor(
            "extrapolation",
            plan.At.Where(given =>
                given.Value < model.Frame.Numbers(given.Key).Min() || given.Value > model.Frame.Numbers(given.Key).Max()
            ),
            outside =>
                $"In 'means.at', {ComparisonSections.Values(outside)} lies outside the fitted range, where the intervals trust the model's shape."
        );
        warnings.AddFor(
            "undefined-value",
            found.Contrasts.Where(each =>
                !isPerfect && double.IsFinite(each.Estimate) && !double.IsFinite(each.PValue + each.Upper)
            ),
            undefined =>
                $"Some figures of {Phrases.List("contrast", undefined.Select(each => each.FullName))} are null: "
                + "the standard error is 0 or has next to no df. Check that the formula lets these means differ."
        );
        warnings.AddFor(
            "unbounded-interval",
            found
                .Means.Select(each => (each.Name, each.Original))
                .Concat(found.Contrasts.Select(each => (Name: each.FullName, each.Original)))
                .Where(each =>
                    each.Original is { } own && (double.IsInfinity(own.Lower) || double.IsInfinity(own.Upper))
                ),
            open =>
                $"In 'original', a limit of {Phrases.List("estimate", open.Select(each => each.Name))} is null, since it "
                + "lies beyond what the transform can give. Quote the transformed figures there."
        );
        return warnings;
    }
}
