using Hwls.Core.Fitting;
using Hwls.Core.Inference;

namespace Hwls.Core.Diagnostics;

/// <summary>Which failed checks matter to this fit, and what to do about each.</summary>
internal sealed class DiagnosticWarnings(FittedModel fit, FitDiagnostics found)
{
    private const double Alarm = FitDiagnostics.Alarm;
    private const double CurvatureAlarm = 0.01;

    /// <summary>A bias of half a standard error takes a 95% interval down to 92%.</summary>
    private const double BiasThatMatters = 0.5;

    public IEnumerable<FitWarning> Find(bool poolsNewObservations, string? formulaWithLevels)
    {
        double curvature = found.Curvature?.PValue ?? 1;
        bool lacksFit = curvature < CurvatureAlarm;
        if (lacksFit)
        {
            yield return LackOfFit(curvature);
        }

        if (found.GroupShift is { PValue: < Alarm } shift && fit.CovarianceType != CovarianceType.Cluster)
        {
            yield return GroupShiftWarning.Of(fit, shift.PValue, formulaWithLevels);
        }

        if (found.Consistency is { PValue: < Alarm } scatter && fit.CovarianceType != CovarianceType.Cluster)
        {
            yield return ExcessScatter(scatter, formulaWithLevels);
        }

        if (found.VarianceTrend is { PValue: < Alarm } trend && fit.Estimator.AsConstantPrior is not null)
        {
            yield return VarianceTrend(trend);
        }

        // Residuals about the wrong shape look skewed whatever the errors are.
        if (!lacksFit && found.Skew is { PValue: < Alarm } skew && BiasedBy(skew) is { Length: > 0 } biased)
        {
            yield return SkewedErrors(skew.PValue, biased);
        }

        // A trend in single rows escapes the test of equal variances.
        double unequal = Math.Min(found.EqualVariances?.PValue ?? 1, 2 * (found.VarianceTrend?.PValue ?? 1));
        if (
            unequal < Alarm
            && fit.Estimator.PoolsVariances
            && (fit.CovarianceType == CovarianceType.Model || poolsNewObservations)
        )
        {
            yield return UnequalVariances(unequal);
        }
    }

    private static string Evidence(double pValue) => $"(p = {Phrases.Number(pValue, 2)})";

    private static FitWarning LackOfFit(double pValue) =>
        new(
            "lack-of-fit",
            $"The data bend away from the model {Evidence(pValue)}, "
                + "so the estimates and their intervals describe the wrong shape. "
                + "Add a term such as I(x^2), transform a column, or fit a curve with 'start'. "
                + "Mend this before any other warning."
        );

    private static FitWarning ExcessScatter(AssumptionTest scatter, string? formula) =>
        new(
            "excess-scatter",
            $"The results scatter about {Phrases.Number(Math.Sqrt(scatter.Statistic / scatter.Df), 2)} times as much "
                + $"as their standard errors allow {Evidence(scatter.PValue)}, so errors that rest on those are "
                + "about as much too small. "
                + (
                    formula is null
                        ? "Name each result's source in a term such as (1 | lab), or use covariance 'hc3'."
                        : $"Use the formula {formula}"
                )
        );

    private static FitWarning VarianceTrend(VarianceTrendTest trend)
    {
        string advice =
            trend.Within?.PValue < (trend.Between?.PValue ?? 1)
                ? "It does so within groups, which one weight to a group cannot follow, "
                    + "so the fit is less precise than it could be and its errors may be somewhat small: "
                    + "add varianceFunction 'trend'."
                : "The constant prior shrinks against that trend: use varianceModel 'power-of-mean' or 'log-linear'.";
        return new("variance-trend", $"The variance follows the mean {Evidence(trend.PValue)}. {advice}");
    }

    private static FitWarning SkewedErrors(double pValue, (Estimate Coefficient, double Bias)[] biased)
    {
        static string Size(Estimate coefficient, double bias)
        {
            string inErrors = Phrases.Number(Math.Abs(bias) / coefficient.StandardError, 2);
            return $"{Phrases.Quote(coefficient.Name)} by about {Phrases.Number(bias, 2)} ({inErrors} standard errors)";
        }

        string sizes = Phrases.List("coefficient", biased, each => Size(each.Coefficient, each.Bias));
        return new(
            "skewed-errors",
            $"The errors look skewed {Evidence(pValue)}, and estimated weights then bias {sizes}. "
                + "Transform the response, or use method 'ols' or 'gls', which skewness does not bias."
        );
    }

    private (Estimate Coefficient, double Bias)[] BiasedBy(SkewEstimate skew)
    {
        // A long right tail pulls the fit down, so the test and ξ₀ agree when their signs differ.
        bool agree = skew.Statistic * skew.Xi0 < 0;
        var biases = fit.Coefficients.Zip(skew.Bias);
        return agree
            ? [.. biases.Where(pair => Math.Abs(pair.Second) > BiasThatMatters * pair.First.StandardError)]
            : [];
    }

    private FitWarning UnequalVariances(double pValue)
    {
        string advice =
            fit.CovarianceType == CovarianceType.Model
                ? "which covariance 'model' ignores. Use covariance 'corrected', "
                    + "and method 'empirical-bayes' for a sharper fit."
                : "but a new observation's interval takes one variance for all. "
                    + "Use method 'empirical-bayes' or 'gls', which give it that of its own level.";
        return new("unequal-variances", $"The groups' variances differ {Evidence(pValue)}, {advice}");
    }
}
