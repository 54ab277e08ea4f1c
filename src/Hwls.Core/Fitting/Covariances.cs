using Hwls.Core.Estimators;
using Hwls.Core.Execution;
using Hwls.Core.Inference;

namespace Hwls.Core.Fitting;

/// <summary>Gives the covariance of a fitter's latest fit, keeping its buffers from one fit to the next.</summary>
internal sealed class Covariances(Fitter fitter, CovarianceType type, Correction correction = Correction.Full)
{
    private Sandwich? sandwich;

    /// <summary>What a bootstrap studentizes by, whatever covariance the fit reports.</summary>
    /// <param name="byGroup">Whether a group's errors are drawn together.</param>
    public static Covariances ForPivots(Fitter fitter, bool byGroup = false) =>
        byGroup || fitter.Problem.Data.Source.Effects is not null
            ? new(fitter, fitter.Problem.Data.Clusters.AreCrossed ? CovarianceType.Model : CovarianceType.Cluster)
            : new(fitter, fitter.PivotType, Correction.Leverage);

    /// <summary>Refuses a covariance that the method or the groups cannot have.</summary>
    public static void RequireSuitable(Estimator estimator, DataSet data, CovarianceType type)
    {
        if (type == CovarianceType.Moderated && (estimator.Function is not null || !ModeratedCovariance.Suits(data)))
        {
            throw RefusalException.InvalidOption(
                "covariance",
                "Covariance 'moderated' is for a formula that gives each group its own mean, such as y ~ a or y ~ a * b, "
                    + "with no effects, variance function or known errors. Use covariance 'corrected'."
            );
        }

        if (data.Source.Effects is not null)
        {
            if (TakesRowsAsIndependent(type))
            {
                throw EffectsRefusals.OfCovariance(type);
            }

            if (type is CovarianceType.Cluster or CovarianceType.Jackknife)
            {
                data.Clusters.RequireSome(
                    "covariance",
                    $"Covariance '{Phrases.Kebab(type)}'",
                    "Use 'corrected' or 'model'."
                );
            }
        }
        else if (type == CovarianceType.Cautious)
        {
            throw RefusalException.InvalidOption(
                "covariance",
                "Covariance 'cautious' is for random effects, and this formula has none. "
                    + "Add a term such as (1 | day), or use covariance 'corrected'."
            );
        }
        else if (type == CovarianceType.Cluster && estimator.WeighsByResiduals)
        {
            throw RefusalException.InvalidOption(
                "covariance",
                $"Covariance 'cluster' takes the weights as known, and method '{estimator.Method}' makes them from "
                    + "the very shifts that it should measure. Add a term such as (1 | day) to the formula, "
                    + "or use method 'ols' or 'gls'."
            );
        }
        else if (type == CovarianceType.Cluster && data.Groups.Count < 2)
        {
            throw RefusalException.NotEstimable(
                "few-groups",
                "Covariance 'cluster' rests on how groups differ, and there is only one. "
                    + "Check 'group', or use covariance 'corrected'."
            );
        }
    }

    /// <summary>Whether the type has no form for random effects.</summary>
    public static bool TakesRowsAsIndependent(CovarianceType type) =>
        type is CovarianceType.Asymptotic or (>= CovarianceType.Hc0 and <= CovarianceType.Hc3);

    /// <summary>
    /// Whether the jackknife is asked for, or is likely to stand in, as it does for maximum likelihood in tiny groups.
    /// </summary>
    public static bool MayJackknife(Estimator estimator, DataSet data, CovarianceType? type) =>
        type == CovarianceType.Jackknife
        || (
            type is CovarianceType.Corrected or CovarianceType.Asymptotic
            && estimator.FallsBackOnJackknife
            && SmallGroupWarnings.Find(data).Length > 0
        );

    /// <summary>The requested type, or the jackknife where A − C is not positive definite.</summary>
    public Covariance Compute(Estimator estimator, Workers workers)
    {
        var problem = fitter.Problem;
        if (type != CovarianceType.Jackknife || problem.IsPerfectFit)
        {
            var direct = WithoutRefits(out bool sound);
            if (sound)
            {
                return direct;
            }
        }

        var refits = Jackknife.Refit(estimator, problem.Observed(), problem.Coefficients, workers);
        return Jackknife.Covariance(refits, KnownWeightsCovariance.Model(problem).ToMatrix());
    }

    /// <param name="sound">False if A − C is not positive definite, and C was therefore left out.</param>
    public Covariance WithoutRefits(out bool sound)
    {
        sound = true;
        if (!fitter.Problem.IsPerfectFit && correction == Correction.Full && fitter.OwnCovariance(type) is { } own)
        {
            return own;
        }

        if (fitter.Problem.IsPerfectFit || type == CovarianceType.Model)
        {
            return KnownWeightsCovariance.Model(fitter.Problem, type);
        }

        if (type == CovarianceType.Moderated)
        {
            return new ModeratedCovariance(fitter);
        }

        if (type == CovarianceType.Cluster)
        {
            return ClusterCovariance.Of(fitter.WhitenGroups());
        }

        if (type is not (CovarianceType.Corrected or CovarianceType.Asymptotic))
        {
            return KnownWeightsCovariance.RowSandwich(fitter.Problem, type);
        }

        var applied = type == CovarianceType.Corrected ? correction : Correction.None;
        var fit = applied == Correction.Full ? fitter.Steadied : fitter;
        if (sandwich?.Design.Grouped != fit.Problem.Design)
        {
            sandwich = new Sandwich(fit, applied);
        }

        sound = sandwich.TryUpdate();
        return sandwich;
    }
}
