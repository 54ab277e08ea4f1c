using Hwls.Core.Estimators;
using Hwls.Core.Execution;
using Hwls.Core.Resampling;

namespace Hwls.Core.Inference;

/// <summary>Gives the covariance of a fitter's latest fit, keeping its buffers from one fit to the next.</summary>
internal sealed class Covariances(Estimator estimator, Fitter fitter, CovarianceType type)
{
    private Sandwich? sandwich;

    /// <summary>The requested type, or the jackknife where A − C is not positive definite.</summary>
    public Covariance Compute(Workers workers) =>
        (type == CovarianceType.Jackknife ? null : Direct(out bool sound) is var direct && sound ? direct : null)
        ?? Jackknife.Covariance(Jackknife.Refit(estimator, fitter.Problem.Observed(), fitter.Problem.Coefficients, workers));

    /// <summary>For studentizing a replicate: never refits, and leaves C out where A − C is not positive definite.</summary>
    public Covariance ComputeWithoutRefits() => Direct(out _);

    private Covariance Direct(out bool sound)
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

        sandwich = sandwich?.Design.Design == fitter.Problem.Design ? sandwich : new Sandwich(fitter, type == CovarianceType.Corrected);
        sound = sandwich.TryUpdate();
        return sandwich;
    }
}
