using Hwls.Core.Estimators;
using Hwls.Core.Inference;

namespace Hwls.Core.Fitting;

/// <summary>What the reader of a fit's errors should know.</summary>
internal static class CovarianceWarnings
{
    public static IEnumerable<FitWarning> Find(FittedModel fit, CovarianceType requested)
    {
        if (fit.Problem.IsPerfectFit)
        {
            return TiedReadings.WarningsOfPerfectFit(fit.Problem);
        }

        var ofGroups = fit.Covariance is ClusterCovariance cluster ? OfGroups(fit, cluster) : [];
        var ofRows = fit.Fitter.Effects is null ? OfRows(fit, requested) : [];
        return [.. ofRows, .. ofGroups, .. OfKnownErrors(fit)];
    }

    /// <summary>Names the coefficients that rest in part on one group alone, if there are any.</summary>
    /// <param name="effect">What that does to their errors.</param>
    public static IEnumerable<FitWarning> OfOwners(FittedModel fit, ClusterCovariance cluster, string effect)
    {
        if (cluster.Scores.Owners.Count == 0)
        {
            yield break;
        }

        double[] contrast = new double[fit.Data.CoefficientCount];
        var affected = Target
            .Coefficients(fit.Data)
            .Where(target =>
            {
                target.Evaluate(fit.Problem.Coefficients, contrast);
                return cluster.UnseenShare(contrast) > 1e-6;
            });
        yield return new(
            "high-leverage",
            $"The model has a term that rests on {fit.Data.Clusters.Name(cluster.Scores.Owners)} alone, where no other "
                + "group can show its standard error. For "
                + $"{Phrases.List("coefficient", affected.Select(each => each.Name))}, "
                + $"{effect}. Add groups that share the term, or remove it."
        );
    }

    // The textbook covariances rest on the scatter alone, and keep their numbers.
    private static IEnumerable<FitWarning> OfKnownErrors(FittedModel fit)
    {
        if (!fit.Data.Source.HasKnownErrors)
        {
            yield break;
        }

        var least = KnownWeightsCovariance.Model(fit.Problem).ToMatrix();
        var below = fit.Coefficients.Where((each, j) => each.StandardError < Math.Sqrt(least[j, j]) / 2);
        if (below.Select(each => each.Name).ToArray() is [_, ..] names)
        {
            yield return new(
                "below-known-errors",
                $"The results agree more closely than their standard errors allow, so for "
                    + $"{Phrases.List("coefficient", names)} covariance '{Phrases.Kebab(fit.CovarianceType)}' gives "
                    + "under half of the least possible error. Use covariance 'corrected'."
            );
        }
    }

    private static IEnumerable<FitWarning> OfGroups(FittedModel fit, ClusterCovariance cluster)
    {
        if (fit.Fitter.Effects is null && fit.Data.Groups.Count < EffectsFitter.FewestSoundGroups)
        {
            yield return new(
                "few-groups",
                $"These standard errors rest on how {fit.Data.Groups.Count} groups differ, so they are rough and the "
                    + $"intervals wide. Use {EffectsFitter.FewestSoundGroups} or more if you can."
            );
        }

        string effect =
            cluster.Type == CovarianceType.Cluster
                ? "these standard errors are too small"
                : "the standard errors take it to vary as the others do";
        foreach (var warning in cluster.Type == CovarianceType.Model ? [] : OfOwners(fit, cluster, effect))
        {
            yield return warning;
        }
    }

    private static IEnumerable<FitWarning> OfRows(FittedModel fit, CovarianceType requested)
    {
        var type = fit.CovarianceType;
        bool borrows = type is CovarianceType.Corrected or CovarianceType.Moderated;
        if (type != requested)
        {
            yield return new(
                "covariance-replaced",
                $"Covariance '{Phrases.Kebab(requested)}' does not exist here, "
                    + "because the weights follow the residuals too closely, so 'jackknife' was used. "
                    + "Method 'empirical-bayes' avoids this in small groups."
            )
            {
                Remedy = new(Change.UseBayes),
            };
        }

        if (fit.UnresolvedReadings() is { } ties)
        {
            yield return ties.Warning(borrows);
        }

        bool usesResiduals =
            type is not (CovarianceType.Model or CovarianceType.Cluster) && !double.IsInfinity(fit.Coefficients[0].Df);
        if (usesResiduals && !fit.Fitter.Collapsed && fit.RowsOfLeverageOne() is { Length: > 0 } exact)
        {
            string effect = borrows ? "borrow the other rows' variance" : "are too small";
            yield return new(
                "high-leverage",
                $"The leverage of {fit.Data.NameRows(exact)} is 1, so the residual there says nothing, "
                    + $"and standard errors that rest on it {effect}. "
                    + "Add rows there, or remove the term that it alone determines."
            );
        }
    }
}
