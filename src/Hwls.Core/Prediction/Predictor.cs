using Hwls.Core.Estimators;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Models;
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

    /// <summary>Its row of the effects' terms. NaN marks what is not known.</summary>
    public double[] Effects { get; init; } = [];

    /// <summary>Its level of each grouping that has effects; null for a new one.</summary>
    public int?[] Levels { get; init; } = [];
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
    private double? sharedShare;
    private (int?[]? Levels, LevelCurve? Curve) lastCurve;

    private double MostDf => fit.Data.Source.HasKnownErrors ? double.PositiveInfinity : fit.Data.ResidualDf;

    private TauProfile Profile => field ??= new(fit.Data);

    /// <summary>Where the fitted mean's standard error is larger, the fit is an accident of its search.</summary>
    public double MostSettledError { get; init; } = double.PositiveInfinity;

    /// <summary>Whether any point so far was given the variance pooled over all groups.</summary>
    public bool HasPooled { get; private set; }

    /// <summary>Why this point's observations have no known variance, and what would give them one.</summary>
    public string WhyUnknown(NewPoint point) =>
        LacksWeight(point) && fit.Data.Source.HasKnownErrors ? "a new result needs its own standard error too"
        : LacksWeight(point) ? "the fit has known weights, so a new observation needs its weight too"
        : fit.Estimator.Function is not null
            ? "the variance function is zero or infinite there; 'averaged', 'trend' and the "
                + "'constant-plus' functions avoid that"
        : $"method '{fit.Estimator.Method}' knows the variances of the fitted groups only; name one, "
            + "or use method 'empirical-bayes' or 'gls'";

    /// <summary>The change that would give them one; none if it is their weight that is missing.</summary>
    public Remedy? RemedyForUnknown(NewPoint point) =>
        LacksWeight(point) ? null : new(fit.Estimator.Function is null ? Change.UseBayes : Change.UseSafeFunction);

    public double Level => fit.Level;

    public double MeanAt(NewPoint point) =>
        OwnCurve(point) is { } own
            ? point.Mean(own.Coefficients, [])
            : point.Mean(fit.Estimates, []) + OwnEffect(point);

    public PredictedMean At(NewPoint point)
    {
        if (fit.Effects is { } ofCurve && OwnCurve(point) is var (moves, shifts, coefficients))
        {
            double mean = point.Mean(coefficients, gradient);
            double[] slopes = new double[shifts.Length];
            moves.Split(shifts, coefficients, gradient, slopes);
            return WithEffects(ofCurve, point with { Effects = slopes }, mean, OwnVariance(point, mean));
        }

        double common = point.Mean(fit.Estimates, gradient);
        var own = OwnVariance(point, common);
        if (fit.Effects is { } effects)
        {
            return WithEffects(effects, point, common + OwnEffect(point), own);
        }

        var predicted = new PredictedMean(common, OfCoefficients(), own, MostDf);
        return fit.Covariance is ClusterCovariance && own is { } whole ? SplitError(predicted, whole) : predicted;
    }

    public double Margin(Reference spread) => spread.Margin(fit.Level);

    public bool IsUnsettled(PredictedMean predicted) => Math.Sqrt(predicted.OfMean.Variance) > MostSettledError;

    /// <summary>
    /// Whether a point is of a new group and has no known error, so that only the group's true value can be predicted.
    /// </summary>
    public bool IsWithoutError(NewPoint point) =>
        point is { Weight: null, Levels: [null] } && TauProfile.Suits(fit.Data);

    public Prediction Predict(NewPoint point)
    {
        var predicted = At(point);
        if (IsUnsettled(predicted))
        {
            return new(double.NaN, double.NaN, double.NaN, double.NaN, double.NaN, double.NaN);
        }
        double mean = predicted.Mean;
        double narrow = Margin(predicted.OfMean);
        double wide = IsWithoutError(point)
            ? Math.Max(narrow, Margin(Profile.OfNewGroup(gradient, mean)))
            : Margin(predicted.OfDifference(1));
        return new(mean, Math.Sqrt(predicted.OfMean.Variance), mean - narrow, mean + narrow, mean - wide, mean + wide);
    }

    private bool LacksWeight(NewPoint point) => point.Weight is null && fit.Data.Source.Weights is not null;

    private Reference OfCoefficients() => fit.Covariance.ReferenceOf(gradient);

    private double OwnEffect(NewPoint point) => fit.Effects?.MeanAt(point.Levels, point.Effects) ?? 0;

    // The points of one search share their levels, so the last curve is kept.
    private LevelCurve? OwnCurve(NewPoint point)
    {
        if (fit is not { Effects: { } effects, Data.Source.Effects.OnCurve: { } moves })
        {
            return null;
        }

        if (lastCurve.Levels != point.Levels)
        {
            double[] shifts =
            [
                .. effects.Groupings.SelectMany(
                    (grouping, index) =>
                        point.Levels[index] is { } level ? effects.Of(index, level) : new double[grouping.TermCount]
                ),
            ];
            double[] coefficients = [.. fit.Estimates];
            moves.Apply(shifts, coefficients);
            lastCurve = (point.Levels, new(moves, shifts, coefficients));
        }

        return lastCurve.Curve;
    }

    private PredictedMean WithEffects(FittedEffects effects, NewPoint point, double mean, Reference? own)
    {
        int?[] levels = point.Levels;
        var ofNew = levels.Contains(null) ? effects.OfNewLevels(levels, point.Effects) : (NewGroupEffect?)null;
        if (Array.TrueForAll(levels, level => level is null))
        {
            return new(mean, OfCoefficients(), own, MostDf) { OfNewGroup = ofNew };
        }

        double variance = effects.PredictionVariance(levels, point.Effects, gradient);
        var ofNamed = new Reference(variance, Math.Min(own?.Df ?? effects.Df, MostDf));
        return new(mean, Reference.Sum(OfCoefficients(), ofNamed), own, MostDf) { OfNewGroup = ofNew };
    }

    private PredictedMean SplitError(PredictedMean predicted, Reference whole)
    {
        sharedShare ??= SharedErrors.Share(fit);
        double shared = sharedShare.Value * whole.Variance;
        return predicted with
        {
            OfObservation = whole.Times(1 - sharedShare.Value),
            OfNewGroup = new(shared, shared, fit.Data.Groups.Count - 1),
        };
    }

    private Reference? OwnVariance(NewPoint point, double mean)
    {
        if (fit.IsPerfect)
        {
            return new(0, fit.Data.ResidualDf);
        }

        // OLS assumes one variance, unless the user both names a group and asks for errors that do not.
        bool pooled =
            fit.Estimator.PoolsVariances
            && (
                !point.GroupIsNamed
                || point.Group is null
                || fit.CovarianceType == CovarianceType.Model
                || fit.Effects is not null
            );
        HasPooled |= pooled;
        var observation = new NewObservation(mean, gradient, pooled ? null : point.Group, point.Covariate);
        if (LacksWeight(point) || fit.VarianceOf(observation) is not { } unit)
        {
            return null;
        }

        return unit.Times(1 / (point.Weight ?? 1));
    }

    private sealed record LevelCurve(CurveEffects Moves, double[] Effects, double[] Coefficients);
}
