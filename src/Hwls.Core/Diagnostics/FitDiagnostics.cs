using Hwls.Core.Estimators;
using Hwls.Core.Execution;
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
        if (fit.Problem.IsPerfectFit || fit.Data.ResidualDf == 0)
        {
            return;
        }

        if (fit.Data.Source is { HasKnownErrors: true, Effects: null })
        {
            Consistency = new(Kernels.Sum(fit.Problem.Squares), fit.Data.ResidualDf);
        }

        if (fit.Fitter.Mixed is { } model)
        {
            CheckEffects(model);
        }
        else
        {
            CheckIndependentRows();
        }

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

    /// <summary>Whether the rows scatter as their known errors say: Cochran's Q.</summary>
    public AssumptionTest? Consistency { get; }

    public AssumptionTest? EqualVariances { get; private set; }

    public CurvatureTest? Curvature { get; private set; }

    public AssumptionTest? GroupShift { get; private set; }

    public VarianceTrendTest? VarianceTrend { get; private set; }

    public SkewEstimate? Skew { get; private set; }

    /// <summary>By coefficient, the estimated variance of OLS over that of this fit.</summary>
    public IReadOnlyList<double> Efficiency { get; private set; } = [];

    public IReadOnlyList<DownweightedGroup> Downweighted { get; } = [];

    /// <param name="poolsNewObservations">
    /// Whether some prediction or calibration took one variance for all groups.
    /// </param>
    /// <param name="effects">Gives a phrase that names the formula with random effects, if one can be written.</param>
    /// <param name="groupsAreDoses">Whether each group is the replicates of one amount.</param>
    public IEnumerable<FitWarning> Warnings(
        bool poolsNewObservations = false,
        Func<string?>? effects = null,
        Func<bool>? groupsAreDoses = null
    ) =>
        new DiagnosticWarnings(fit, this).Find(
            poolsNewObservations,
            effects ?? (() => null),
            groupsAreDoses ?? (() => false)
        );

    private void CheckEffects(Mixed.MixedProblem model)
    {
        Curvature = GroupedCurvatureTest.Compute(fit);
        if (!fit.Data.Source.HasKnownErrors)
        {
            EqualVariances = EqualVarianceTest.Compute(model);
            VarianceTrend = VarianceTrendTest.Compute(fit);
        }
    }

    private void CheckIndependentRows()
    {
        var ols = new OrdinaryLeastSquares().CreateFitter(fit.Data);
        if (!TryFit(ols))
        {
            return;
        }

        bool byGroup = fit.CovarianceType == CovarianceType.Cluster;
        void CheckCurvature() =>
            Curvature = byGroup ? GroupedCurvatureTest.Compute(fit) : CurvatureTest.Compute(ols.Problem, fit);

        if (fit.Data.Source.HasKnownErrors)
        {
            CheckCurvature();
            return;
        }

        bool sharesGroups = fit.Problem.Design == ols.Problem.Design && fit.Covariance is Sandwich { Errors: not null };
        var known = sharesGroups ? fit.Errors : null;
        var olsCovariance = new Sandwich(ols, Correction.Full, known);
        bool isSkewable = fit.Estimator.WeighsByResiduals && !fit.Data.Source.IsSummarised;

        // The longest come first, so that threads end together.
        Action[] checks =
        [
            CheckCurvature,
            () => GroupShift = GroupShiftTest.Compute(ols.Problem, fit),
            () => VarianceTrend = VarianceTrendTest.Compute(fit),
            () => Skew = isSkewable ? EstimateSkew(ols.Problem) : null,
            () => olsCovariance.TryUpdate(),
        ];

        // They only read a line's two fits. A curve's problem, and errors by group, have buffers that they would share.
        int rows = byGroup || fit.Data.Source.Nonlinear is not null ? 0 : fit.Data.RowCount;
        Cores.Spread(checks.Length, rows, (_, first, end) => Array.ForEach(checks[first..end], check => check()));
        EqualVariances = EqualVarianceTest.Compute(ols.Problem, olsCovariance.Design);
        Efficiency = CompareWith(olsCovariance);
    }

    private double[] CompareWith(Covariance ols)
    {
        double[] contrast = new double[fit.Data.CoefficientCount];
        var own =
            fit.Covariance.Type == CovarianceType.Corrected
                ? fit.Covariance
                : new Covariances(fit.Fitter, CovarianceType.Corrected).WithoutRefits(out _);
        return Array.ConvertAll(Target.Coefficients(fit.Data), target =>
        {
            target.Evaluate(fit.Problem.Coefficients, contrast);
            return ols.Variance(contrast) / own.Variance(contrast);
        });
    }

    private SkewEstimate? EstimateSkew(WeightedProblem ols)
    {
        if (fit.Fitter.AsBayes is { } own)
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
