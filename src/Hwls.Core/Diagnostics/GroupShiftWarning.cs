using Hwls.Core.Estimators;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Models;

namespace Hwls.Core.Diagnostics;

/// <summary>Says what groups' shifts do to a fit's errors, by making the fit that allows for them.</summary>
internal static class GroupShiftWarning
{
    private const double RatioThatMatters = 1.1;

    // The groups are known to be off, so weak evidence will do to say in which way.
    private const double HintOfBend = 0.1;

    /// <param name="effects">A phrase that names the formula with random effects, if one can be written.</param>
    public static FitWarning Of(FittedModel fit, double pValue, string? effects)
    {
        var withIntercepts = effects is null ? null : WithIntercepts(fit);
        string remedy =
            withIntercepts is null ? "Use method 'ols' or 'gls' with covariance 'cluster'."
            : fit.Estimator.HasEffects ? $"Use {effects}."
            : $"Use method 'empirical-bayes' with {effects}.";
        var sound = withIntercepts ?? ClusterCovariance.Of(fit.Fitter.WhitenGroups());
        return new(
            "group-shift",
            $"Whole groups sit above or below the fit {DiagnosticWarnings.Evidence(pValue)}, as with a day or "
                + $"laboratory effect, or a curve of the wrong shape. {Cost(fit, sound)} {remedy}"
        )
        {
            Remedy = new(withIntercepts is null ? Change.UseCluster : Change.AddEffects),
        };
    }

    /// <summary>
    /// For the replicates of each amount. A random intercept for each would absorb a wrong shape, and so would errors
    /// by group, while unknowns would still be read off that shape. So neither is offered as a fix.
    /// </summary>
    public static FitWarning OfDoses(FittedModel fit, double pValue, CurvatureTest? curvature) =>
        new(
            "group-shift",
            $"The replicates of each amount sit above or below the fit together {DiagnosticWarnings.Evidence(pValue)}. "
                + $"{Cost(fit, ClusterCovariance.Of(fit.Fitter.WhitenGroups()))} If the residuals bend, the shape is "
                + "wrong: add a term, or use another curve. If they do not, check how each standard was made up; "
                + "covariance 'cluster', with method 'ols' or 'gls', allows for such errors."
        )
        {
            Remedy = curvature is { PValue: < HintOfBend } ? new(Change.AddPowers, curvature.Degree) : null,
        };

    /// <summary>For results that scatter more than their known errors allow.</summary>
    public static FitWarning OfKnownErrors(FittedModel fit, AssumptionTest scatter, string? effects)
    {
        bool hasIntercepts = effects is not null && WithIntercepts(fit) is not null;
        string remedy = hasIntercepts
            ? $"Use {effects}."
            : "Name each result's source in a term such as (1 | lab), or use covariance 'hc3'.";
        Remedy? withoutIntercepts = fit.RowsOfLeverageOne().Length == 0 ? new(Change.UseHc3) : null;
        return new(
            "excess-scatter",
            $"The results scatter about {Phrases.Number(Math.Sqrt(scatter.Statistic / scatter.Df), 2)} times as much "
                + $"as their standard errors allow {DiagnosticWarnings.Evidence(scatter.PValue)}, "
                + $"so errors that rest on those are about as much too small. {remedy}"
        )
        {
            Remedy = hasIntercepts ? new(Change.AddEffects) : withoutIntercepts,
        };
    }

    private static string Cost(FittedModel fit, Covariance sound)
    {
        var matrix = sound.ToMatrix();
        var (name, ratio) = fit
            .Coefficients.Select((each, j) => (each.Name, Ratio: Math.Sqrt(matrix[j, j]) / each.StandardError))
            .MaxBy(each => each.Ratio);
        return ratio is > RatioThatMatters and < double.PositiveInfinity
            ? $"The standard error of {Phrases.Quote(name)} is about {Phrases.Number(Round(ratio))} times too small."
            : $"These standard errors are not much too small (under {RatioThatMatters} "
                + "times), but the fit is less precise "
                + "than it could be, and a new group's interval does not hold.";

        static double Round(double ratio) => Math.Round(ratio, ratio < 10 ? 1 : 0);
    }

    // The covariance of the fit with a random intercept for each group; null where the design cannot support that.
    private static Covariance? WithIntercepts(FittedModel fit)
    {
        if (fit.Data.Source.Nonlinear is not null)
        {
            return null;
        }

        var data = fit.Data.Source.FunctionWeights is null
            ? fit.Data
            : fit.Data.With(fit.Data.Source with { FunctionWeights = null });
        var estimator = fit.Estimator switch
        {
            { Function: { VarianceFunction: VarianceFunction.Averaged } averaged } => new GeneralisedLeastSquares
            {
                VarianceFunction = VarianceFunction.Trend,
                Of = averaged.Of,
            },
            { HasEffects: true } => fit.Estimator,
            _ => new EmpiricalBayes(),
        };
        try
        {
            var levels = data.WithEffects(EffectTerms.InterceptOf("", data.Source.Response.Length));
            var fitter = estimator.CreateFitter(levels);
            fitter.Fit();
            return new Covariances(fitter, CovarianceType.Corrected).WithoutRefits(out _);
        }
        catch (RefusalException)
        {
            return null;
        }
    }
}
