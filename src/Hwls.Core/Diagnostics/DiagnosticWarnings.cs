using Hwls.Core.Fitting;
using Hwls.Core.Inference;

namespace Hwls.Core.Diagnostics;

/// <summary>Which failed checks matter to this fit, and what to do about each.</summary>
internal sealed class DiagnosticWarnings(FittedModel fit, FitDiagnostics found)
{
    private const double Alarm = FitDiagnostics.Alarm;

    /// <summary>A bias of half a standard error takes a 95% interval down to 92%.</summary>
    private const double BiasThatMatters = 0.5;

    public IEnumerable<FitWarning> Find(bool poolsNewObservations, Func<string?> effects, Func<bool> groupsAreDoses)
    {
        var curvature = found.Curvature is { PValue: < CurvatureTest.Alarm } bend ? bend : null;
        if (curvature is not null)
        {
            yield return LackOfFit(curvature);
        }

        if (found.GroupShift is { PValue: < Alarm } shift && fit.CovarianceType != CovarianceType.Cluster)
        {
            yield return groupsAreDoses()
                ? GroupShiftWarning.OfDoses(fit, shift.PValue, found.Curvature)
                : GroupShiftWarning.Of(fit, shift.PValue, effects());
        }

        foreach (var warning in CrossedLabelsTest.Warnings(fit))
        {
            yield return warning;
        }

        if (found.Consistency is { PValue: < Alarm } scatter && double.IsInfinity(fit.Coefficients[0].Df))
        {
            yield return GroupShiftWarning.OfKnownErrors(fit, scatter, effects());
        }

        if (found.VarianceTrend is { PValue: < Alarm } trend && fit.Estimator.AsConstantPrior is not null)
        {
            yield return VarianceTrend(trend);
        }

        // Residuals about the wrong shape look skewed whatever the errors are.
        if (curvature is null && found.Skew is { PValue: < Alarm } skew && BiasedBy(skew) is { Length: > 0 } biased)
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

    internal static string Evidence(double pValue) => $"(p = {Phrases.Number(pValue, 2)})";

    private FitWarning LackOfFit(CurvatureTest curvature) =>
        new(
            "lack-of-fit",
            $"The data bend away from the model {Evidence(curvature.PValue)}, "
                + "so the estimates and their intervals describe the wrong shape. "
                + (
                    fit.Data.Source.Nonlinear is null
                        ? "Add a term such as I(x^2), transform a column, or fit a curve such as logistic4(x). "
                        : "Use a curve with more freedom, such as logistic5(x), loosen 'bounds', or "
                            + "let more parameters 'vary'. "
                )
                + "Mend this before any other warning."
        )
        {
            Remedy = new(Change.AddPowers, curvature.Degree),
        };

    private static FitWarning VarianceTrend(VarianceTrendTest trend)
    {
        string advice =
            trend.Within?.PValue < (trend.Between?.PValue ?? 1)
                ? "It does so within groups, which one weight to a group cannot follow, "
                    + "so the fit is less precise than it could be and its standard errors may be somewhat small. "
                    + "Add varianceFunction 'trend', or use method 'auto'."
                : "The constant prior shrinks against that trend. Use method 'gls' with varianceFunction 'averaged', "
                    + "or with random effects add varianceFunction 'trend'. Method 'auto' chooses between them.";
        string finding = $"The variance follows the mean {Evidence(trend.PValue)}.";
        return new("variance-trend", $"{finding} {advice}")
        {
            UnderAuto =
                $"{finding} The weights do not, so the fit is less precise than it could be. "
                + "Name a method with a 'varianceFunction', or take the logarithm of the response.",
            Remedy = new(Change.UseSafeFunction),
        };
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
        )
        {
            Remedy = new(Change.UseOls),
        };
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
                    + "Use method 'empirical-bayes' or 'gls', which give it that of its own fitted value.";
        return new("unequal-variances", $"The groups' variances differ {Evidence(pValue)}, {advice}")
        {
            Remedy = new(Change.UseBayesErrors),
        };
    }
}
