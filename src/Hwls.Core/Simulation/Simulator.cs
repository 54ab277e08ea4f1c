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
    private readonly (StudiedFit Fit, int[]? CoefficientCount)[] arranged;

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
        var work = new SimulatedRuns(plan, seconds, CreateStudy);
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
    private static (StudiedFit Fit, int[]? CoefficientCount) Arrange(StudiedFit fit, int[] position)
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

    private ReplicateStudy CreateStudy()
    {
        var refitters = Array.ConvertAll(arranged, each => new PlainRefitter(
            each.Fit.Estimator,
            each.Fit.Data,
            plan.Coefficients,
            new(each.Fit.Covariance)
        ));
        var precisionStudy = StudyPrecision();
        var varianceStudy = plan.VarianceEstimates.Count > 0 ? new VarianceStudy(plan, units) : null;
        var best = Best();
        double[] errors = new double[plan.Design.RowCount];
        double[] variances = new double[plan.Design.Groups.Count];

        double[] bestVariances = new double[units.Length];
        double[] reordered = new double[errors.Length];
        best(plan.Variances.Scales, bestVariances);
        return (replicate, sums) =>
        {
            plan.Draw(replicate, variances, errors);
            varianceStudy?.Add(variances, errors, sums.Variances);
            precisionStudy?.Add(errors, sums.Precision[0]);
            if (!plan.Variances.IsFixed)
            {
                best(variances, bestVariances);
            }

            for (int j = 0; j < units.Length; j++)
            {
                sums.Best[j].Add(bestVariances[j] / units[j] / units[j]);
            }

            for (int e = 0; e < refitters.Length; e++)
            {
                int[]? order = arranged[e].CoefficientCount;
                for (int row = 0; order is not null && row < order.Length; row++)
                {
                    reordered[row] = errors[order[row]];
                }

                refitters[e].Load(0, order is null ? errors : reordered);
                refitters[e].Run();
                Record(refitters[e], sums.Estimators[e]);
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

    private void Record(PlainRefitter refit, Tally tally)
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
