using Hwls.Core.Estimators;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Diagnostics;

/// <summary>
/// A test of one assumption. When that holds its statistic is χ², or if it rests on an estimated scale, df times an F with that scale's df.
/// </summary>
internal sealed record AssumptionTest(double Statistic, double Df, double? ScaleDf = null)
{
    public double PValue =>
        ScaleDf is { } scaleDf
            ? Tails.UpperF(Math.Max(0, Statistic) / Df, Df, scaleDf)
            : Tails.UpperChiSquare(Statistic, Df);
}

/// <summary>A group and its weight over the median weight.</summary>
internal sealed record DownweightedGroup(string Id, double RelativeWeight);

/// <summary>Checks of a fit's assumptions, at linear cost. A check that the design cannot support is null.</summary>
internal sealed class FitDiagnostics
{
    /// <summary>The nominal false-alarm rate of a warning. The tests are approximate, and this leaves them room below 5%.</summary>
    public const double Alarm = 0.02;

    private const double CurvatureAlarm = 0.01;

    /// <summary>A bias of half a standard error takes a 95% interval down to 92%.</summary>
    private const double BiasThatMatters = 0.5;
    private const int MostDownweighted = 5;

    private readonly FittedModel fit;

    public FitDiagnostics(FittedModel fit)
    {
        this.fit = fit;
        var ols = new OrdinaryLeastSquares().CreateFitter(fit.Data);
        if (fit.Problem.IsPerfectFit || !TryFit(ols))
        {
            return;
        }

        var olsCovariance = new Sandwich(ols, Correction.Full);
        olsCovariance.TryUpdate();
        EqualVariances = EqualVarianceTest.Compute(ols.Problem, olsCovariance.Design);
        Curvature = CurvatureTest.Compute(ols.Problem, fit);
        GroupShift = GroupShiftTest.Compute(ols.Problem, fit);
        VarianceTrend = VarianceTrendTest.Compute(fit);
        Skew = fit.Estimator.WeighsByResiduals ? EstimateSkew(ols.Problem) : null;

        double[] contrast = new double[fit.Data.CoefficientCount];
        var own =
            fit.Covariance.Type == CovarianceType.Corrected
                ? fit.Covariance
                : new Covariances(fit.Fitter, CovarianceType.Corrected).WithoutRefits(out _);
        Efficiency =
        [
            .. Target
                .Coefficients(fit.Data)
                .Select(target =>
                {
                    target.Evaluate(fit.Problem.Coefficients, contrast);
                    return olsCovariance.Variance(contrast) / own.Variance(contrast);
                }),
        ];

        double median = OrderStatistics.Median([.. fit.GroupVariances]);
        Downweighted =
        [
            .. Enumerable
                .Range(0, fit.GroupVariances.Length)
                .Where(i => fit.GroupVariances[i] > median * (1 + 1e-9))
                .OrderByDescending(i => fit.GroupVariances[i])
                .Take(MostDownweighted)
                .Select(i => new DownweightedGroup(fit.Data.GroupIds[i], median / fit.GroupVariances[i])),
        ];
    }

    public AssumptionTest? EqualVariances { get; }

    public CurvatureTest? Curvature { get; }

    public AssumptionTest? GroupShift { get; }

    public VarianceTrendTest? VarianceTrend { get; }

    public SkewEstimate? Skew { get; }

    /// <summary>By coefficient, the estimated variance of OLS over that of this fit.</summary>
    public IReadOnlyList<double> Efficiency { get; } = [];

    public IReadOnlyList<DownweightedGroup> Downweighted { get; } = [];

    private bool LacksFit => Curvature?.PValue < CurvatureAlarm;

    /// <param name="poolsNewObservations">Whether some prediction or calibration took one variance for all groups.</param>
    public IEnumerable<FitWarning> Warnings(bool poolsNewObservations = false)
    {
        if (LacksFit)
        {
            yield return new(
                "lack-of-fit",
                $"The data bend away from the model (p = {Phrases.Number(Curvature?.PValue ?? 0, 2)}), so the estimates and their intervals describe the wrong shape. Add a term such as I(x^2), transform a column, or fit a curve with 'start'. Mend this before any other warning."
            );
        }

        if (GroupShift?.PValue < Alarm)
        {
            string advice =
                fit.CovarianceType == CovarianceType.Jackknife
                    ? "The jackknife errors in use allow for it."
                    : "These errors are then too small: use covariance 'jackknife', or the 'group' bootstrap.";
            yield return new(
                "group-shift",
                $"Whole groups sit above or below the fit (p = {Phrases.Number(GroupShift.PValue, 2)}), as with a day or laboratory effect, or a curve of the wrong shape. {advice}"
            );
        }

        if (VarianceTrend?.PValue < Alarm && fit.Estimator.AsConstantPrior is not null)
        {
            string advice =
                VarianceTrend.Within?.PValue < (VarianceTrend.Between?.PValue ?? 1)
                    ? "It does so within groups, which one weight to a group cannot follow, so the fit is less precise than it could be and its errors may be somewhat small: use method 'gls', or group the rows by level."
                    : "The constant prior shrinks against that trend: use varianceModel 'power-of-mean' or 'log-linear'.";
            yield return new(
                "variance-trend",
                $"The variance follows the mean (p = {Phrases.Number(VarianceTrend.PValue, 2)}). {advice}"
            );
        }

        // A long right tail pulls the fit down, so the test and ξ₀ agree when their signs differ.
        // Residuals about the wrong shape look skewed whatever the errors are.
        if (
            !LacksFit
            && Skew?.PValue < Alarm
            && Skew.Statistic * Skew.Xi0 < 0
            && fit
                .Coefficients.Zip(Skew.Bias)
                .Where(pair => Math.Abs(pair.Second) > BiasThatMatters * pair.First.StandardError)
                .ToArray()
                is { Length: > 0 } biased
        )
        {
            string sizes = Phrases.List("coefficient", biased, pair =>
                $"{Phrases.Quote(pair.First.Name)} by about {Phrases.Number(pair.Second, 2)} ({Phrases.Number(Math.Abs(pair.Second) / pair.First.StandardError, 2)} standard errors)"
            );
            yield return new(
                "skewed-errors",
                $"The errors look skewed (p = {Phrases.Number(Skew.PValue, 2)}), and estimated weights then bias {sizes}. Transform the response, or use method 'ols' or 'gls', which skewness does not bias."
            );
        }

        // A trend in single rows escapes the test of equal variances.
        double unequal = Math.Min(EqualVariances?.PValue ?? 1, 2 * (VarianceTrend?.PValue ?? 1));
        if (
            unequal < Alarm
            && fit.Estimator.PoolsVariances
            && (fit.CovarianceType == CovarianceType.Model || poolsNewObservations)
        )
        {
            string advice =
                fit.CovarianceType == CovarianceType.Model
                    ? "which covariance 'model' ignores. Use covariance 'corrected', and method 'empirical-bayes' for a sharper fit."
                    : "but a new observation's interval takes one variance for all. Use method 'empirical-bayes' or 'gls', which give it that of its own level.";
            yield return new(
                "unequal-variances",
                $"The groups' variances differ (p = {Phrases.Number(unequal, 2)}), {advice}"
            );
        }
    }

    private SkewEstimate? EstimateSkew(WeightedProblem ols)
    {
        if (fit.Fitter is EmpiricalBayes.BayesFitter own)
        {
            return SkewEstimate.Compute(ols, own, fit.Design);
        }

        var bayes = new EmpiricalBayes.BayesFitter(WeightedProblem.For(fit.Data), new()) { LeastTolerance = 1e-3 };
        return TryFit(bayes) ? SkewEstimate.Compute(ols, bayes, WhitenedDesign.Of(bayes.Problem)) : null;
    }

    // A curve may be lost from here by another method; the fit itself then stands, unchecked.
    private bool TryFit(Fitter other)
    {
        try
        {
            other.Fit(fit.Problem.Coefficients);
            return true;
        }
        catch (RefusalException)
        {
            return false;
        }
    }
}
