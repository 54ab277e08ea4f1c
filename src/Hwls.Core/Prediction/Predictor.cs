using Hwls.Core.Estimators;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Numerics;

namespace Hwls.Core.Prediction;

/// <summary>A place where an observation may be made: the mean there, and what decides its variance.</summary>
internal sealed record NewPoint(CoefficientFunction Mean, Func<string, double> Covariate)
{
    /// <summary>The fitted group that it belongs to.</summary>
    public int? Group { get; init; }

    /// <summary>Whether the user named that group, which otherwise follows from equal predictors.</summary>
    public bool GroupIsNamed { get; init; }

    public double? Weight { get; init; }
}

/// <summary>
/// The fitted mean at a point with its variance, and a new observation's own variance if that is known.
/// </summary>
internal readonly record struct PredictedMean(
    double Mean,
    ErrorVariance OfMean,
    ErrorVariance? OfObservation,
    double MostDf
)
{
    /// <summary>The variance of the mean of some new observations less the fitted mean, with its df. Both parts may
    /// rest on the same few residuals, so their errors are added as if they did.</summary>
    public ErrorVariance OfDifference(int observations)
    {
        var (own, ownDf) = OfObservation ?? new(double.NaN, double.NaN);
        double total = OfMean.Variance + (own / observations);
        double share = total > 0 ? OfMean.Variance / total : 0;
        double noise = (share / Math.Sqrt(OfMean.Df)) + ((1 - share) / Math.Sqrt(ownDf));
        return new(total, Math.Min(MostDf, 1 / (noise * noise)));
    }
}

/// <summary>Intervals for the mean and for a new observation. The second is NaN where no variance is known.</summary>
internal sealed record Prediction(
    double Estimate,
    double StandardError,
    double Lower,
    double Upper,
    double PredictionLower,
    double PredictionUpper
);

/// <summary>Applies a fit to new points. It serves one thread.</summary>
internal sealed class Predictor(FittedModel fit)
{
    private readonly double[] gradient = new double[fit.Data.CoefficientCount];

    /// <summary>Whether any point so far was given the variance pooled over all groups.</summary>
    public bool HasPooled { get; private set; }

    /// <summary>Why this point's observations have no known variance, and what would give them one.</summary>
    public string WhyUnknown(NewPoint point) =>
        LacksWeight(point) ? "the fit has known weights, so a new observation needs its weight too"
        : fit.Problem.ByRow ? "the variance function is zero or infinite there; a 'constant-plus' function avoids that"
        : $"method '{fit.Estimator.Method}' knows the variances of the fitted groups only; name one, "
            + "or use method 'empirical-bayes' or 'gls'";

    public double MeanAt(NewPoint point) => point.Mean(fit.Problem.Coefficients, []);

    public PredictedMean At(NewPoint point)
    {
        double mean = point.Mean(fit.Problem.Coefficients, gradient);
        return new(
            mean,
            new(fit.Covariance.Variance(gradient), fit.Covariance.Df(gradient)),
            OwnVariance(point, mean),
            fit.Data.ResidualDf
        );
    }

    public double Margin(ErrorVariance spread) => Tails.CriticalT(fit.Level, spread.Df) * Math.Sqrt(spread.Variance);

    public Prediction Predict(NewPoint point)
    {
        var predicted = At(point);
        double mean = predicted.Mean;
        double narrow = Margin(predicted.OfMean);
        double wide = Margin(predicted.OfDifference(1));
        return new(mean, Math.Sqrt(predicted.OfMean.Variance), mean - narrow, mean + narrow, mean - wide, mean + wide);
    }

    private bool LacksWeight(NewPoint point) => point.Weight is null && fit.Data.RootWeights.Length > 0;

    private ErrorVariance? OwnVariance(NewPoint point, double mean)
    {
        if (fit.Problem.IsPerfectFit)
        {
            return new(0, fit.Data.ResidualDf);
        }

        // OLS assumes one variance, unless the user both names a group and asks for errors that do not.
        bool pooled =
            fit.Estimator.PoolsVariances
            && (!point.GroupIsNamed || point.Group is null || fit.CovarianceType == CovarianceType.Model);
        HasPooled |= pooled;
        var observation = new NewObservation(mean, gradient, pooled ? null : point.Group, point.Covariate);
        if (LacksWeight(point) || fit.VarianceOf(observation) is not { } unit)
        {
            return null;
        }

        return unit with
        {
            Variance = unit.Variance / (point.Weight ?? 1),
        };
    }
}
