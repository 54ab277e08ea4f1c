using Hwls.Core.Estimators;
using Hwls.Core.Execution;
using Hwls.Core.Fitting;
using Hwls.Core.Models;
using Hwls.Core.Numerics;
using Hwls.Core.Resampling;

namespace Hwls.Core.Simulation;

/// <summary>Runs a study with the estimators that fits use.</summary>
internal sealed class Simulator
{
    private readonly SimulationPlan plan;
    private readonly GroupedDesign trueDesign;
    private readonly (StudiedFit Fit, int[]? Order)[] arranged;

    // Each coefficient's standard error under the true weights, in which its errors are summed.
    private readonly double[] units;
    private readonly PrecisionStudy? precision;

    public Simulator(SimulationPlan plan)
    {
        this.plan = plan;
        var design = plan.Design;
        trueDesign = design.DesignAt(plan.Coefficients).ByGroup;
        units = new double[design.CoefficientCount];
        Best()(plan.Variances.Scales, units);
        units = Array.ConvertAll(units, Math.Sqrt);
        int[] position = new int[design.RowCount];
        for (int row = 0; row < position.Length; row++)
        {
            position[design.SourceRows[row]] = row;
        }

        arranged = [.. plan.Fits.Select(fit => Arrange(fit, position))];

        precision = StudyPrecision();

        // A method that cannot fit this design refuses here, before any replicate.
        foreach (var ((estimator, data, covariance), _) in arranged)
        {
            estimator.CreateFitter(data);
            Covariances.RequireSuitable(estimator, data, covariance);
        }
    }

    /// <param name="seconds">What it is estimated to take, which sets the length of its runs.</param>
    public SimulationResult Run(Workers workers, double seconds = 0)
    {
        var makers = Array.ConvertAll(arranged, each =>
            Refitters.Prepare(
                each.Fit.Estimator,
                each.Fit.Data,
                plan.Coefficients,
                plan.Variances.Scales,
                new(each.Fit.Covariance)
            )
        );
        var work = new SimulatedRuns(plan, seconds, () => CreateStudy(Array.ConvertAll(makers, make => make())));
        workers.Run(work);
        var runs = work.Sums;
        var bestMeans = new RunningMean[units.Length];
        foreach (var (j, mean) in runs.SelectMany(run => run.Best.Index()))
        {
            bestMeans[j].Add(mean);
        }

        return new(
            [
                .. plan.Estimators.Select(
                    (estimator, e) => Describe(estimator, Total(runs.Select(run => run.Estimators[e])), bestMeans)
                ),
            ],
            [
                .. plan.VarianceEstimates.Select(
                    (estimate, v) =>
                        VarianceStudy.Describe(plan, units, estimate, Total(runs.Select(run => run.Variances[v])))
                ),
            ],
            precision?.Describe(Total(runs.Select(run => run.Precision[0])))
        );
    }

    // An estimator that merges groups holds the rows in another order.
    private static (StudiedFit Fit, int[]? Order) Arrange(StudiedFit fit, int[] position)
    {
        var data = fit.Estimator.Arrange(fit.Data).Data;
        return (
            fit with
            {
                Data = data,
            },
            data == fit.Data ? null : Array.ConvertAll(data.SourceRows, row => position[row])
        );
    }

    private static Tally Total(IEnumerable<Tally> runs) => runs.Aggregate((total, later) => total.Add(later));

    private PrecisionStudy? StudyPrecision() => plan.Precision is null ? null : new(plan, plan.Precision);

    private BatchStudy CreateStudy(IErrorRefitter[] refitters)
    {
        var precisionStudy = StudyPrecision();
        var varianceStudy = plan.VarianceEstimates.Count > 0 ? new VarianceStudy(plan, units) : null;
        var best = Best();
        var errors = new Matrix(plan.Design.RowCount, SimulatedRuns.Batch);
        double[] variances = new double[plan.Design.Groups.Count];

        double[] bestVariances = new double[units.Length];
        double[] reordered = new double[errors.Rows];
        best(plan.Variances.Scales, bestVariances);
        return (first, count, sums) =>
        {
            for (int slot = 0; slot < count; slot++)
            {
                plan.Draw(first + slot, variances, errors.Column(slot));
                varianceStudy?.Add(variances, errors.Column(slot), sums.Variances);
                precisionStudy?.Add(errors.Column(slot), sums.Precision[0]);
                if (!plan.Variances.IsFixed)
                {
                    best(variances, bestVariances);
                }

                for (int j = 0; j < units.Length; j++)
                {
                    sums.Best[j].Add(bestVariances[j] / units[j] / units[j]);
                }
            }

            for (int e = 0; e < refitters.Length; e++)
            {
                FitBatch(refitters[e], errors, count, arranged[e].Order, reordered, sums.Estimators[e]);
            }
        };
    }

    private BestVariances Best()
    {
        if (plan.Effects is { } effects)
        {
            return effects.Best(trueDesign);
        }

        var design = new WhitenedDesign(trueDesign);
        double[] weights = new double[plan.Design.Groups.Count];
        return (variances, result) =>
        {
            for (int i = 0; i < weights.Length; i++)
            {
                weights[i] = 1 / variances[i];
            }

            design.Reweight(weights).ToCoefficients.SquaredRowNorms(result);
        };
    }

    private void FitBatch(
        IErrorRefitter refitter,
        Matrix errors,
        int count,
        int[]? order,
        double[] reordered,
        Tally tally
    )
    {
        for (int first = 0; first < count; first += refitter.Lanes)
        {
            for (int lane = 0; lane < refitter.Lanes; lane++)
            {
                var drawn = errors.Column(Math.Min(first + lane, count - 1));
                for (int row = 0; order is not null && row < order.Length; row++)
                {
                    reordered[row] = drawn[order[row]];
                }

                refitter.Load(lane, order is null ? drawn : reordered);
            }

            refitter.Run();
            for (int lane = 0; lane < Math.Min(refitter.Lanes, count - first); lane++)
            {
                Record(refitter.Select(lane), tally);
            }
        }
    }

    private void Record(IRefit refit, Tally tally)
    {
        if (refit.Failure is { } refusal)
        {
            tally.AddFailure(refusal);
            return;
        }

        tally.AddSteps(refit.Iterations);
        tally.NotConverged += refit.Converged ? 0 : 1;
        Span<double> contrast = stackalloc double[units.Length];
        for (int j = 0; j < units.Length; j++)
        {
            contrast[j] = 1 / units[j];
            double error = (refit.Coefficients[j] - plan.Coefficients[j]) / units[j];
            tally.Accuracies[j].AddError(error);
            double margin = refit.ReferenceOf(contrast)?.Margin(plan.Level) ?? double.NaN;
            if (plan.Design.Source.Nonlinear is { Scales: [_, ..] scales })
            {
                // The interval's centre and half width stand for those of a symmetric one.
                var (lower, upper) = scales[j].Around(refit.Coefficients[j], margin * units[j]);
                error = (((lower + upper) / 2) - plan.Coefficients[j]) / units[j];
                margin = (upper - lower) / 2 / units[j];
            }

            tally.Accuracies[j].AddInterval(error, margin);
            contrast[j] = 0;
        }
    }

    private EstimatorPerformance Describe(Estimator estimator, Tally tally, RunningMean[] best) =>
        new(
            estimator.Method,
            tally.Failed,
            tally.NotConverged,
            tally.FirstFailure,
            [.. tally.StepCounts],
            [
                .. tally.Accuracies.Select(
                    (accuracy, j) =>
                        new CoefficientPerformance(
                            plan.Design.CoefficientNames[j],
                            accuracy.Bias.Times(units[j]),
                            accuracy.Rmse.Times(units[j]),
                            accuracy.Variance.Over(best[j].Figure),
                            accuracy.Coverage,
                            accuracy.Width.Times(units[j])
                        )
                ),
            ]
        );
}
