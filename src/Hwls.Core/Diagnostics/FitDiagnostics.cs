using Hwls.Core.Estimators;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Diagnostics;

/// <summary>
/// A test of one assumption. When that holds its statistic is χ², or if it rests on an estimated scale, df times an F
/// with that scale's df.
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
    /// <summary>
    /// The nominal false-alarm rate of a warning. The tests are approximate, and this leaves them room below 5%.
    /// </summary>
    public const double Alarm = 0.02;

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
        var noisiest = Enumerable
            .Range(0, fit.GroupVariances.Length)
            .Where(i => fit.GroupVariances[i] > median * (1 + 1e-9))
            .OrderByDescending(i => fit.GroupVariances[i])
            .Take(MostDownweighted);
        Downweighted =
        [
            .. noisiest.Select(i => new DownweightedGroup(fit.Data.GroupIds[i], median / fit.GroupVariances[i])),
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

    /// <param name="poolsNewObservations">
    /// Whether some prediction or calibration took one variance for all groups.
    /// </param>
    public IEnumerable<FitWarning> Warnings(bool poolsNewObservations = false) =>
        new DiagnosticWarnings(fit, this).Find(poolsNewObservations);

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
