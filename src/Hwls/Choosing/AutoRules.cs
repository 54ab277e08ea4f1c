using Hwls.Core.Estimators;
using Hwls.Core.Inference;
using Hwls.Curves;
using Hwls.Models;

namespace Hwls.Choosing;

/// <summary>
/// Method auto. It chooses from the design alone: with few rows a test has no power, and intervals would fail just
/// where it did not fire.
/// </summary>
/// <param name="covariance">The one that the request names, which is kept.</param>
internal sealed class AutoRules(BoundModel model, CovarianceType? covariance)
{
    private const int FewestRowsForTrend = 4;

    // Two groups get Welch's test.
    private const int FewestGroupsToBorrow = 3;

    private readonly string formula = model.Plan.Options.Formula;
    private readonly GroupStructure? groups = model.Plan.GroupColumns is [] ? null : new(model);

    /// <summary>Whether the term for the group comes from a precision study, and not from the request's formula.</summary>
    public bool HasGainedTerm { get; init; }

    private bool HasKnownErrors => model.Data.Source.HasKnownErrors;

    private bool IsCurve => model.Data.Source.Nonlinear is not null;

    private bool HasNumericPredictor => model.Mean.Inputs.Any(input => !input.IsFactor);

    // A line's variance follows its predictor, even if the line is flat. A curve's follows its height.
    private string? VarianceColumn => !IsCurve && model.Mean.Inputs is [(var name, false)] ? name : null;

    /// <summary>The best analysis, and then those to step down to if it is refused. The last is ols.</summary>
    public IEnumerable<Choice> Choices()
    {
        var ols = Analysis(formula, new() { Method = Method.Ols });
        if (groups is not null && model.Effects is not null)
        {
            string origin = HasGainedTerm
                ? WhyIntercepts(groups)
                : $"The {(IsCurve ? "curve" : "formula")}'s random effects are kept.";
            string[] kept = [origin, .. GroupingResponse.Readings(model.Data)];
            yield return WithEffects(groups, formula, withTrend: true).After(kept);
            yield return ols.Because("One variance is estimated for all groups.");
            yield break;
        }

        string[] withoutEffects = [];
        if (groups is not null && WhyNoEffects(groups) is { } reason)
        {
            withoutEffects = [reason];
        }
        else if (groups is not null)
        {
            foreach (
                var choice in model.Curve is { } curve ? CurvesByGroup(groups, new(model, curve)) : LinesByGroup(groups)
            )
            {
                yield return choice;
            }
        }

        yield return IndependentRows().After(withoutEffects);
        yield return ols.Because("The rows are taken as independent, and get equal weights.");
    }

    private static string WhyIntercepts(GroupStructure groups) =>
        $"Each {groups.Name} gets a random intercept, since its rows may all sit high or low together.";

    private Choice Analysis(string text, EstimatorRequest estimator) =>
        new(text, estimator, covariance ?? default) { CurveEffects = model.Plan.Options.CurveEffects };

    private string? WhyNoEffects(GroupStructure groups)
    {
        if (groups.Count == 1)
        {
            return $"There is only one {groups.Name}, so nothing shows how they differ, and "
                + "the result holds for it alone.";
        }

        if (!HasKnownErrors && !groups.HasReplicates)
        {
            return $"Each {groups.Name} has one row, so its effect is part of that row's error.";
        }

        if (!HasKnownErrors && groups.AreSetsOfEqualPredictors())
        {
            return $"Each {groups.Name} is a set of replicates with equal predictors, and needs no effect of its own.";
        }

        return (model.Curve is { } curve ? HaveOwnCurves(curve, groups) : groups.HaveOwnIntercepts())
            ? $"The formula gives each {groups.Name} its own intercept already."
            : null;
    }

    private IEnumerable<Choice> LinesByGroup(GroupStructure groups)
    {
        var (varying, supported) = groups.Slopes();
        string level = WhyIntercepts(groups);
        List<string> reasons = [level];
        if (supported.Length > 0)
        {
            reasons.Add($"It also gets a random slope for {string.Join(" and ", supported)}, which varies within it.");
        }

        if (varying.Length > supported.Length)
        {
            reasons.Add(
                $"The {groups.Count} groups and their rows are too few to support a random slope for "
                    + $"{string.Join(" and ", varying.Skip(supported.Length))}. The standard "
                    + "errors allow for one all the same."
            );
        }

        yield return WithEffects(
                groups,
                groups.Formula(supported),
                withTrend: true,
                lacksSlopes: varying.Length > supported.Length
            )
            .After(reasons);
        var plain = WithEffects(groups, groups.Formula([]), withTrend: false, lacksSlopes: varying.Length > 0)
            .After(level);
        yield return plain;
        if (covariance is null)
        {
            yield return plain with
            {
                Covariance = CovarianceType.Model,
                Reasons = [level, "The standard errors take that model as right."],
            };
        }
    }

    private Choice WithEffects(GroupStructure groups, string text, bool withTrend, bool lacksSlopes = false)
    {
        if (HasKnownErrors)
        {
            return Analysis(text, new() { Method = Method.Ols })
                .Because("The standard errors give the variance within groups.");
        }

        int[] spare = groups.SpareRows();
        bool moderated = !lacksSlopes && 2 * spare.Count(rows => rows > 0) >= spare.Length;
        bool wantsTrend = withTrend && HasNumericPredictor;
        bool trend = wantsTrend && spare.Sum() >= FewestRowsForTrend;

        // A curve's levels crowd at both plateaus, and so show no scale for a trend.
        var function = IsCurve ? VarianceFunction.LinearDeviation : VarianceFunction.Trend;
        var pooled = trend ? Method.Gls : Method.Ols;
        var estimator = new EstimatorRequest
        {
            Method = moderated ? Method.EmpiricalBayes : pooled,
            VarianceFunction = trend ? function : null,
            Smooth = trend && !IsCurve ? true : null,
            Of = trend ? VarianceColumn : null,
        };
        var choice = (
            Analysis(text, estimator) with
            {
                Covariance = covariance ?? (IsCurve ? CovarianceType.Corrected : CovarianceType.Cautious),
            }
        ).Because(
            (moderated, lacksSlopes) switch
            {
                (true, _) => $"Each {groups.Name} gets its own variance, drawn towards that of the others.",
                (_, true) => "The groups share one variance, or the quietest would decide the common slope.",
                _ => "The groups have too few rows to show variances of their own, so they share one.",
            }
        );
        string ofTrend = trend
            ? $"The variance may change with {VarianceColumn ?? "the fitted mean"}, as far as the data show it."
            : "The rows are too few to support a variance function.";
        choice = wantsTrend ? choice.Because(ofTrend) : choice;
        return covariance is null
            ? choice.Because(
                model.Data.Clusters.AreCrossed
                    ? "The standard errors rest on the fitted variances, and allow for their having been estimated."
                : IsCurve ? "The standard errors come from how whole groups differ."
                : "The standard errors come from how whole groups differ, and allow for a model that is a little off."
            )
            : choice;
    }

    private bool HaveOwnCurves(CurveMean curve, GroupStructure groups) =>
        curve.Layout.Factors.Any(factor => factor is not null && groups.IsGroup(factor.Source))
            ? new CurveEffectsAdvice(model, curve).Shared is []
            : groups.IsPredictor;

    private IEnumerable<Choice> CurvesByGroup(GroupStructure groups, CurveEffectsAdvice advice)
    {
        foreach (var effects in advice.Candidates())
        {
            var own = effects.Select(each =>
                $"Each {each.Key} gets its own {Reports.Wording.Join(each.Value)}, drawn round the common curve's."
            );
            yield return (WithEffects(groups, formula, withTrend: true) with { CurveEffects = effects }).After(own);
        }

        var byGroup = covariance ?? CovarianceType.Cluster;
        string[] reasons =
        [
            .. advice.Candidates().Any()
                ? []
                : new[] { $"Each {groups.Name} has too few rows to support a curve of its own." },
            .. byGroup == CovarianceType.Cluster
                ?
                [
                    "All get the common curve, whose standard errors come from how whole "
                        + $"groups of {groups.Name} differ.",
                ]
                : Array.Empty<string>(),
        ];
        yield return (IndependentRows() with { Covariance = byGroup }).Because(reasons);
        yield return new Choice(formula, new() { Method = Method.Ols }, byGroup).Because([
            "The rows get equal weights.",
            .. reasons,
        ]);
    }

    private Choice IndependentRows()
    {
        if (HasKnownErrors)
        {
            return Analysis(formula, new() { Method = Method.Ols }).Because("The standard errors give the weights.");
        }

        if (HasNumericPredictor)
        {
            return Analysis(
                    formula,
                    new()
                    {
                        Method = Method.Gls,
                        VarianceFunction = VarianceFunction.Averaged,
                        Of = VarianceColumn,
                    }
                )
                .Because(
                    $"The variance may change with {VarianceColumn ?? "the fitted mean"}, and few rows cannot say how. "
                        + "The fit averages over constant, counting and relative errors and those between, and its "
                        + "intervals allow for that doubt."
                );
        }

        if (
            covariance is null
            && model.Data.Groups.Count >= FewestGroupsToBorrow
            && ModeratedCovariance.Suits(model.Data)
        )
        {
            return new Choice(formula, new() { Method = Method.EmpiricalBayes }, CovarianceType.Moderated).Because(
                "Each group has its own mean and its own variance. A few readings say little of a variance, so "
                    + "each group borrows one degree of freedom from all."
            );
        }

        return model.Data.Groups.Count > 1
            ? Analysis(formula, new() { Method = Method.EmpiricalBayes })
                .Because(
                    "There is no numeric predictor, so each group gets its own variance, "
                        + "drawn towards that of the others."
                )
            : Analysis(formula, new() { Method = Method.Ols })
                .Because("All rows are one group, and so get equal weights.");
    }
}
