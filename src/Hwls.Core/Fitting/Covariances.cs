using Hwls.Core.Estimators;
using Hwls.Core.Execution;
using Hwls.Core.Inference;

namespace Hwls.Core.Fitting;

/// <summary>Gives the covariance of a fitter's latest fit, keeping its buffers from one fit to the next.</summary>
internal sealed class Covariances(Fitter fitter, CovarianceType type, Correction correction = Correction.Full)
{
    private Sandwich? sandwich;

    /// <summary>What a bootstrap studentizes by, whatever covariance the fit reports.</summary>
    public static Covariances ForPivots(Fitter fitter) => new(fitter, CovarianceType.Corrected, Correction.Leverage);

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
        if (fitter.Problem.IsPerfectFit || type == CovarianceType.Model)
        {
            return KnownWeightsCovariance.Model(fitter.Problem, type);
        }

        if (type is not (CovarianceType.Corrected or CovarianceType.Asymptotic))
        {
            return KnownWeightsCovariance.RowSandwich(fitter.Problem, type);
        }

        if (type == CovarianceType.Asymptotic && fitter.OwnAsymptoticCovariance() is { } own)
        {
            return own;
        }

        if (sandwich?.Design.Grouped != fitter.Problem.Design)
        {
            sandwich = new Sandwich(fitter, type == CovarianceType.Corrected ? correction : Correction.None);
        }

        sound = sandwich.TryUpdate();
        return sandwich;
    }
}
