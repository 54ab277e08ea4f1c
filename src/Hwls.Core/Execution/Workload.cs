using Hwls.Core.Estimators;
using Hwls.Core.Inference;
using Hwls.Core.Resampling;
using Hwls.Core.Simulation;
using Hwls.Core.Variances;

namespace Hwls.Core.Execution;

/// <summary>
/// Seconds of one core that a computation will take, judged from sizes alone. The constants are nanoseconds measured on
/// the machine of docs/performance.md; the command there compares these estimates with real times.
/// </summary>
internal sealed class Workload(DataSet data)
{
    private const double Nanosecond = 1e-9;

    private readonly double rows = data.RowCount, groups = data.Groups.Count, p = data.CoefficientCount;
    private readonly double summaries = data.Groups.Sizes().Sum(size => (double)Math.Min(size, data.CoefficientCount));

    /// <summary>Factoring the design and summarising its groups.</summary>
    public double Design => (2000 + (groups * 60 * Math.Min(p, rows / groups) * p) + (rows * (30 + (5 * p) + (1.2 * p * p)))) * Nanosecond;

    /// <summary>A whole fit as the service reports it, with diagnostics.</summary>
    public double Fit(Estimator estimator, CovarianceType covariance) =>
        (3 * Design) + (12 * Pass(byRow: false)) + (groups * 1000 * Nanosecond) + Refit(estimator, covariance);

    public double Bootstrap(Estimator estimator, BootstrapOptions options, int targets)
    {
        bool newDesign = options.Scheme is BootstrapScheme.Group or BootstrapScheme.Pairs;
        var needs = new RefitNeeds(Studentizes: options.Interval == BootstrapInterval.Studentized);
        double replicate = newDesign ? (2 * Design) + Refit(estimator, needs) : Replicate(estimator, needs);
        return (options.Replicates * (replicate + ((p + targets) * (40 + (p * p)) * Nanosecond))) + (options.Interval == BootstrapInterval.Bca ? Jackknife(estimator) : 0);
    }

    public double Variances(IEnumerable<VarianceEstimate> estimates, VarianceOptions options) =>
        estimates.Sum(estimate => GroupVariances.TypicalPasses(estimate, options) + 2) * Pass(byRow: false);

    public double Simulation(SimulationPlan plan) => plan.Replicates * (
        (((rows * 25) + (groups * 40)) * Nanosecond)
        + (4 * Pass(byRow: false))
        + Variances(plan.VarianceEstimates, plan.VarianceOptions)
        + plan.Estimators.Sum(estimator => Replicate(estimator, new(plan.Covariance)) + (p * 1500 * Nanosecond)));

    /// <summary>A mean with its variance and degrees of freedom at so many new points.</summary>
    public double Forecasts(Estimator estimator, double points) => points * (3000 + (p * p) + ((estimator is GeneralisedLeastSquares ? rows : summaries) * (4 + p))) * Nanosecond;

    /// <summary>The memory that a fit needs beyond its data set.</summary>
    public long Bytes(Estimator estimator, CovarianceType covariance, BootstrapOptions? bootstrap, int targets, int threads)
    {
        bool newDesigns = covariance == CovarianceType.Jackknife || bootstrap is { Scheme: BootstrapScheme.Group or BootstrapScheme.Pairs } or { Interval: BootstrapInterval.Bca };
        double history = 16 * groups * estimator switch { Iterated iterated => iterated.Steps, PlugIn plugIn => plugIn.Steps, Adaptive adaptive => adaptive.MaxSteps, _ => 0 };
        double workers = bootstrap is null && !newDesigns ? 0 : threads * (history + WorkerBytes(estimator) + (newDesigns ? 32 * rows * p : 0));
        return (long)(history + workers + (8.0 * (bootstrap?.Replicates ?? 0) * (3 + (2 * (p + targets)))));
    }

    public long Bytes(SimulationPlan plan, int threads) =>
        (long)((threads * ((8 * rows * Refitters.LaneMultiple) + plan.Estimators.Sum(WorkerBytes) + WorkerBytes(new OrdinaryLeastSquares()))) + (300 * groups * plan.VarianceEstimates.Count));

    // A thread's fitter and covariance, with their lanes.
    private double WorkerBytes(Estimator estimator) =>
        (128 * rows) + (400 * groups) + (data.Source.Nonlinear is not null || estimator is GeneralisedLeastSquares or Adaptive ? 48 * rows * p : 8 * summaries * ((4 * p) + 32));

    private double Replicate(Estimator estimator, RefitNeeds needs) => Refit(estimator, needs);

    private double Refit(Estimator estimator, CovarianceType covariance) => Refit(estimator, new RefitNeeds(covariance));

    private double Refit(Estimator estimator, RefitNeeds needs)
    {
        bool byRow = estimator is GeneralisedLeastSquares;
        double passes = 2 + estimator.TypicalPasses + (needs.Intervals is not null ? 12 : needs.Studentizes ? 5 : 0);
        double seconds = (rows * (4 + (2 * p)) * Nanosecond) + (passes * Pass(byRow));
        if (data.Source.Nonlinear is { } curve)
        {
            // Each solve is a search of several steps, each of which evaluates the curve with its gradient, and once without.
            seconds += (3 * Design) + ((6 + Math.Min(estimator.TypicalPasses, 25)) * 5 * ((rows * curve.Operations * 15 * Nanosecond) + Pass(byRow: true)));
        }

        if (needs.Intervals is >= CovarianceType.Hc0 and <= CovarianceType.Hc3)
        {
            seconds += 4 * Pass(byRow: true);
        }

        // Maximum likelihood in small groups falls back on the jackknife.
        bool jackknifes = needs.Intervals == CovarianceType.Jackknife
            || (needs.Intervals is CovarianceType.Corrected or CovarianceType.Asymptotic && estimator is MaximumLikelihood && data.Groups.Sizes().Any(size => size < 3));
        return seconds + (jackknifes ? Jackknife(estimator) : 0);
    }

    private double Jackknife(Estimator estimator) => groups * (Design + Refit(estimator, default(RefitNeeds)));

    private double Pass(bool byRow) => (100 + (12 * p * p) + ((byRow ? rows : groups) * 8) + ((byRow ? rows : summaries) * (2 + p + (0.25 * p * p)))) * Nanosecond;
}
