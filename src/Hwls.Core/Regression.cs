using Hwls.Core.Estimators;
using Hwls.Core.Execution;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Resampling;

namespace Hwls.Core;

/// <summary>The library's entry points.</summary>
public static class Regression
{
    /// <summary>Fits a data set.</summary>
    /// <param name="data">The observations.</param>
    /// <param name="estimator">The method; <see cref="EmpiricalBayes"/> if null.</param>
    /// <param name="covariance">How to estimate the standard errors.</param>
    /// <param name="level">The intervals' confidence level.</param>
    /// <param name="cancellation">Stops the computation.</param>
    /// <exception cref="RefusalException">An option is invalid, or the model cannot be estimated.</exception>
    public static FitResult Fit(
        DataSet data,
        Estimator? estimator = null,
        CovarianceType covariance = CovarianceType.Corrected,
        double level = 0.95,
        CancellationToken cancellation = default
    )
    {
        using var scope = Cancellation.Enter(cancellation);
        Func<FittedModel> fit = () => FittedModel.Fit(data, estimator, covariance, level);
        return new FitResult(fit(), refit: fit);
    }

    /// <summary>Bootstraps a fit on all cores, rerunning the whole estimator in every replicate.</summary>
    /// <param name="fit">The fit, whose level the intervals take.</param>
    /// <param name="options">The scheme, interval, replicates and seed; the defaults if null.</param>
    /// <param name="cancellation">Stops the computation.</param>
    /// <exception cref="RefusalException">The scheme does not suit the data, or more than 10% of the replicates
    /// fail.</exception>
    public static BootstrapResult Bootstrap(
        FitResult fit,
        BootstrapOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        using var scope = Cancellation.Enter(cancellation);
        return new Bootstrap(fit.Refit(), options ?? new(), []).Run(new Workers(Environment.ProcessorCount));
    }
}
