using Hwls.Analyses;
using Hwls.Core;
using Hwls.Core.Comparisons;
using Hwls.Core.Execution;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Models;

namespace Hwls.Potency;

/// <summary>A request's 'potency'. docs/plates.md has the rules.</summary>
internal sealed class PotencyAnalysis
{
    private readonly PotencyRequest request;
    private readonly RequestData source;
    private readonly BoundModel model;
    private readonly Preparations preparations;
    private readonly Parallelism parallelism;
    private readonly GroupPotencies groups;

    public PotencyAnalysis(PotencyRequest request, RequestData source, BoundModel model)
    {
        this.request = request;
        this.source = source;
        this.model = model;
        if (
            model.Mean is LinearMean line
            && line.Terms.Any(term =>
                term.Parts.Length > 1 && term.Variables.Any(each => each.Name == $"{PotencyModel.LogDose(model.Plan)}")
            )
        )
        {
            throw PotencyModel.Unsuitable();
        }

        parallelism = new(request.Margins);
        preparations = Preparations.Of(model, request.Of);
        groups = new(source, model, request, preparations);
    }

    /// <summary>About how many fits it costs: the separate curves have more coefficients, and each group starts anew.</summary>
    public double Fits => groups.Count > 0 ? 8 : 4;

    /// <summary>About how many numbers its results hold.</summary>
    public double Numbers => preparations.Levels.Count * (30 + (8.0 * groups.Count));

    public PotencyResponse[] Compute(FittedModel fit, List<FitWarning> warnings)
    {
        var byGroup = groups.Compute(fit, warnings).ToLookup(each => each.Level);
        var judge = FitSeparately(fit);
        PotencyResponse[] found =
        [
            .. preparations.Levels.Skip(1).Select(level => Describe(fit, level, [.. byGroup[level]], judge(level))),
        ];
        warnings.AddFor("not-parallel", found.Where(each => !each.Parallel), all =>
            $"Parallelism with the reference is not shown for {Phrases.List("preparation", all.Select(each => each.Level))}, so no one potency holds at every dose: "
            + $"{(all.Length > 1 ? "for the first, " : "")}{all[0].Doubt}. Add replicates or plates if the ratios lie inside 'potency.margins' and only their intervals do not."
        );
        warnings.AddFor("unbounded-interval", found.Where(each => !double.IsFinite(each.Lower + each.Upper)), all =>
            $"The potency of {Phrases.List("preparation", all.Select(each => each.Level))} has no bounded interval, since the response changes too little with the dose. Add doses or replicates."
        );
        return found;
    }

    private static bool HasErrorsByGroup(FittedModel fit) =>
        fit.CovarianceType is CovarianceType.Cluster or CovarianceType.Jackknife
        || (fit.Effects is not null && fit.CovarianceType != CovarianceType.Model);

    // The potencies must not be lost with a fit that nobody asked for by name.
    private Func<string, Likeness> FitSeparately(FittedModel fit)
    {
        try
        {
            var apart = source.Bind(PotencyModel.Separate(model.Plan, request));
            var separate = new FittedModel(
                apart.Data,
                fit.Estimator,
                fit.CovarianceType,
                Parallelism.Level,
                new Workers(1)
            );
            var own = Preparations.Of(apart, request.Of);
            return level => parallelism.Judge(separate, own, level);
        }
        catch (RefusalException refusal) when (refusal.Kind != RefusalKind.TooLarge || refusal.Code == "limit-exceeded")
        {
            return _ =>
                new(
                    Ratio.Undefined,
                    Ratio.Undefined,
                    $"a curve for each could not be fitted ({refusal.Message.TrimEnd('.')})"
                );
        }
    }

    private PotencyResponse Describe(FittedModel fit, string level, GroupPotency[] byGroup, Likeness likeness)
    {
        Ratio[] own =
        [
            .. byGroup.Select(each => each.Log).Where(log => double.IsFinite(log.Value + log.StandardError)),
        ];
        bool isOfGroups = own.Length > 1 && !HasErrorsByGroup(fit);
        var log = isOfGroups ? Ratio.OfMean(own, fit.Level) : preparations.LogPotency(fit, level);
        return new()
        {
            Level = level,
            Reference = preparations.Levels[0],
            Estimate = Math.Exp(log.Value),
            Lower = Math.Exp(log.Lower),
            Upper = Math.Exp(log.Upper),
            Df = log.Df,
            Basis = isOfGroups ? PotencyBasis.Groups : PotencyBasis.Fit,
            Parallel = likeness.Doubt is null,
            Doubt = likeness.Doubt,
            SlopeRatio = likeness.Slope.Value,
            SlopeRatioLower = likeness.Slope.Lower,
            SlopeRatioUpper = likeness.Slope.Upper,
            RangeRatio = likeness.Range.Value,
            RangeRatioLower = likeness.Range.Lower,
            RangeRatioUpper = likeness.Range.Upper,
            ByGroup =
            [
                .. byGroup.Select(each => new GroupPotencyResponse
                {
                    Id = each.Group,
                    Estimate = Math.Exp(each.Log.Value),
                    Lower = Math.Exp(each.Log.Lower),
                    Upper = Math.Exp(each.Log.Upper),
                }),
            ],
        };
    }
}
