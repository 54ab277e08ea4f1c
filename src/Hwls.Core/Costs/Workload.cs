using Hwls.Core.Estimators;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Prediction;
using Hwls.Core.Resampling;
using Hwls.Core.Resampling.Lanes;
using Hwls.Core.Simulation;
using Hwls.Core.Variances;

namespace Hwls.Core.Costs;

/// <summary>
/// Seconds of one core that a computation will take, judged from sizes alone. The constants are nanoseconds on the
/// machine of docs/performance.md, whose budget benchmark compares these estimates with real times.
/// </summary>
internal sealed class Workload(DataSet data)
{
    private const double Nanosecond = 1e-9;

    // A replicate alone, over one of eight side by side.
    private const double OneLaneCost = 4;

    // Of a curve with effects.
    private const double Linearisations = 8;

    private readonly double rows = data.RowCount;
    private readonly double groups = data.Groups.Count;
    private readonly double p = data.CoefficientCount;
    private readonly double summaries = data.MostSummaryRows;
    private readonly double effects = data.Source.Effects?.Names.Count ?? 0;
    private readonly SparseSizes? sparse = SparseSizes.Of(data);

    // One contrast's degrees of freedom, with errors by group.
    private double ClusterDf => ((groups * (60 + (8 * p) + (0.6 * p * p))) + (summaries * (30 + p))) * Nanosecond;

    // The refits and searches behind covariance corrected.
    private double WorkingVariances =>
        (8000 + (120 * rows) + (Math.Min(rows, 10_000) * (400 + (2 * p * p)))) * Nanosecond;

    /// <summary>Factoring the design and summarising its groups.</summary>
    public double Design =>
        (
            2000
            + (summaries * 20 * p)
            + (rows * (30 + (5 * p) + (0.6 * p * p)))
            + (sparse is null ? 0 : sparse.Rows + sparse.Information)
        ) * Nanosecond;

    /// <summary>The variance components with their intervals.</summary>
    public double Precision => Design + EffectsFit(new OrdinaryLeastSquares()) + ((effects + 1) * 30_000 * Nanosecond);

    /// <summary>A whole fit as it is reported, with diagnostics.</summary>
    public double Fit(Estimator estimator, CovarianceType covariance) =>
        ((estimator.WeighsRows ? 6 : 3) * Design)
        + (20 * Pass(byRow: false))
        + (groups * 400 * Nanosecond)
        + (TauProfile.Suits(data) ? 500 * (Pass(byRow: true) + (10 * rows * Nanosecond)) : 0)
        + Refit(estimator, new(covariance));

    public double Bootstrap(Estimator estimator, BootstrapOptions options, int targets)
    {
        var needs = options.Needs;
        double replicate =
            options.Scheme == BootstrapScheme.Pairs
                ? (2 * Design) + Refit(estimator, needs)
                : Replicate(estimator, needs);
        return (rows * 400 * Nanosecond)
            + (options.Replicates * (replicate + ((p + targets) * (40 + (p * p)) * Nanosecond)))
            + (options.NeedsJackknife ? Jackknife(estimator) : 0);
    }

    public double Variances(IEnumerable<VarianceEstimate> estimates, VarianceOptions options) =>
        estimates.Sum(estimate => GroupVariances.TypicalPasses(estimate, options) + 2) * Pass(byRow: false);

    public double Simulation(SimulationPlan plan) =>
        plan.Replicates
        * (
            (((rows * 12) + (groups * 25)) * Nanosecond)
            + (2 * Pass(byRow: false))
            + Variances(plan.VarianceEstimates, plan.VarianceOptions)
            + (plan.Precision is { } precision ? new Workload(precision.Data).Precision : 0)
            + plan.Fits.Sum(fit =>
                new Workload(fit.Data).Refit(fit.Estimator, new(fit.Covariance)) + (p * 600 * Nanosecond)
            )
        );

    /// <summary>A mean with its variance and degrees of freedom at so many new points.</summary>
    public double Predictions(Estimator estimator, CovarianceType covariance, double points)
    {
        double each =
            (3000 + (p * p) + (sparse?.Prediction ?? 0) + (TauProfile.Suits(data) ? 200 * (1000 + (p * p)) : 0))
            * Nanosecond;
        double pass = (estimator.WeighsRows ? rows : summaries) * (10 + p) * Nanosecond;
        if (effects == 0 && covariance != CovarianceType.Cluster)
        {
            return points * (each + pass + (2 * MixtureDf(estimator)));
        }

        // The groups are summed once, after p² passes over them and at the cost of as many more.
        return Cr2Scores.CanSum(p, groups)
            ? (points * (each + (2 * p * p * p * p * Nanosecond))) + (Math.Min(points, 2 * p * p) * (pass + ClusterDf))
            : points * (each + pass + ClusterDf);
    }

    /// <summary>Joint tests that have so many constraints in all.</summary>
    public double JointTests(double constraints) =>
        constraints * (p + constraints) * (p + summaries + (effects > 0 ? groups * constraints : 0)) * Nanosecond;

    /// <summary>The family adjustment of so many contrasts. Against a control it may have to be sampled.</summary>
    public static double Adjustments(double contrasts, bool againstControl) =>
        contrasts * (200_000 + (againstControl ? 100.0 * Comparisons.MultivariateT.Draws : 0)) * Nanosecond;

    /// <summary>The mean alone at so many new points, each of which is bound to the model anew.</summary>
    public double Means(double points) => points * (300 + (60 * p)) * Nanosecond;

    private double Replicate(Estimator estimator, RefitNeeds needs)
    {
        int width = LaneMethod.Width(estimator, data, needs);
        if (width == 0)
        {
            return needs.DrawsGroups
                ? Refit(estimator, needs) + (2 * Design)
                : Refit(estimator, needs, isReplicate: data.Source.Nonlinear is null);
        }

        // A row's weight costs an exponential, and the search for an effect about a hundred passes.
        double lanePass = (p * p * p / 30) + (0.05 * p * p * (estimator.WeighsRows ? rows : groups));
        lanePass += estimator.WeighsRows ? 1.4 * rows : 0.4 * groups;
        double passes = effects > 0 ? 150 : estimator.TypicalPasses;
        double fit = 300 + (rows * (1 + (0.2 * p))) + (passes * lanePass);
        fit += needs.DrawsGroups ? 15 * groups : 0;
        fit += needs.ByGroup && needs.Studentizes ? groups * (40 + (4 * p * p)) : 0;
        fit *= width == 1 ? OneLaneCost : 1;
        if (data.Source.Nonlinear is { } curve)
        {
            int points = curve.FirstAlike is [] ? data.RowCount : curve.FirstAlike.Distinct().Count();
            fit += (2 + Math.Min(passes, 12)) * 3 * points * ((3 * curve.Operations) + (0.3 * p * p));
        }

        return fit * Nanosecond;
    }

    private double Refit(Estimator estimator, RefitNeeds needs, bool isReplicate = false)
    {
        double seconds = effects > 0 ? EffectsFit(estimator, isReplicate) : WeightedFit(estimator, needs);
        if (effects > 0 && data.Source.Nonlinear is { } curve)
        {
            seconds = Linearisations * (seconds + (3 * Design) + (rows * curve.Operations * 40 * Nanosecond));
        }

        if (effects > 0 || needs.ByGroup || needs.Intervals == CovarianceType.Cluster)
        {
            double rank = summaries / groups;
            seconds += effects > 0 ? 0 : Design;
            seconds += summaries * (100 + (10 * rank * (rank + p)) + (0.5 * p * p)) * Nanosecond;
            seconds += needs.Intervals is null ? 0 : p * ClusterDf;
        }

        seconds += needs.Intervals is null ? 0 : p * MixtureDf(estimator);
        return seconds + (Covariances.MayJackknife(estimator, data, needs.Intervals) ? Jackknife(estimator) : 0);
    }

    // A replicate needs fewer digits, and so half the steps.
    private double EffectsFit(Estimator estimator, bool isReplicate) => EffectsFit(estimator) / (isReplicate ? 2 : 1);

    // A search for D takes about 6 Newton steps and 12 solves. Each cycle of a variance function takes a third of that.
    private double EffectsFit(Estimator estimator)
    {
        double cycles = estimator.Function is null ? 0 : 10;
        if (sparse is not null)
        {
            double passes = cycles + (estimator.HasPrior ? 2 : 0);
            return (sparse.Rows + sparse.Search + (passes * ((sparse.Search / 3) + sparse.Rows))) * Nanosecond;
        }
        double q = effects;
        double solve = 500 + (groups * (10 + (q * q * (4 + q + (0.5 * p))) + (q * p * (3 + (0.3 * p)))));
        double step =
            (500 * q * q) + (groups * q * q * (10 + (3 * p) + (0.3 * p * p) + (0.3 * q * q))) + (Math.Pow(q, 6) / 2);
        double search = ((12 * solve) + (6 * step)) * Nanosecond;
        return (rows * (10 + (4 * p)) * Nanosecond)
            + search
            + (cycles * ((search / 3) + Design + (rows * 150 * Nanosecond)));
    }

    private double WeightedFit(Estimator estimator, RefitNeeds needs)
    {
        double passes =
            2
            + estimator.TypicalPasses
            + needs switch
            {
                { Intervals: not null } => 28 + (estimator.HasPrior ? estimator.TypicalPasses : 0),
                { Studentizes: true } => 5,
                _ => 0,
            };
        double seconds = (rows * (4 + (2 * p)) * Nanosecond) + (passes * Pass(byRow: estimator.Function is not null));
        if (data.Source.Nonlinear is { } curve)
        {
            // Each solve is a search of several steps, each of which evaluates the curve with its gradient, and once
            // without.
            seconds +=
                (3 * Design)
                + (
                    (4 + Math.Min(estimator.TypicalPasses, 12))
                    * 4
                    * ((rows * curve.Operations * 12 * Nanosecond) + Pass(byRow: true))
                );
        }

        if (needs.Intervals is >= CovarianceType.Hc0 and <= CovarianceType.Hc3)
        {
            seconds += 4 * Pass(byRow: true);
        }

        return seconds
            + (needs.Intervals is CovarianceType.Corrected or CovarianceType.Moderated ? WorkingVariances : 0);
    }

    // One contrast's degrees of freedom, under an average of variance functions.
    private double MixtureDf(Estimator estimator) =>
        estimator.Function?.VarianceFunction == VarianceFunction.Averaged
            ? (40_000 + (600 * Math.Min(rows, 500)) + (30 * p * p)) * Nanosecond
            : 0;

    private double Jackknife(Estimator estimator) => data.Clusters.Count * (Design + Refit(estimator, default));

    private double Pass(bool byRow) =>
        (
            50
            + (6 * p * p)
            + ((byRow ? rows : groups) * 5)
            + ((byRow ? rows : summaries) * (1 + (0.6 * p) + (0.12 * p * p)))
        ) * Nanosecond;
}
