using Hwls.Core.Models;
using Hwls.Core.Numerics;
using Hwls.Core.Variances;

namespace Hwls.Core.Simulation;

/// <summary>
/// The variance estimates' part of a simulation, for one thread: Shao (1992), section 7. A tally holds the groups, then
/// the coefficients.
/// </summary>
internal sealed class VarianceStudy(SimulationPlan plan, double[] units)
{
    private readonly ResidualSummary summary = new(WeightedProblem.For(plan.Design));
    private readonly GroupVariances[] estimators =
    [
        .. plan.VarianceEstimates.Select(kind => GroupVariances.Create(kind, plan.VarianceOptions)),
    ];
    private readonly double[] estimates = new double[plan.Design.Groups.Count];
    private readonly double critical = Tails.CriticalT(plan.Level, double.PositiveInfinity);

    public static VariancePerformance Describe(
        SimulationPlan plan,
        double[] units,
        VarianceEstimate estimate,
        Tally tally
    )
    {
        double[] scales = plan.Variances.Scales;
        Accuracy[] groups = tally.Accuracies[..scales.Length];
        Accuracy[] coefficients = tally.Accuracies[scales.Length..];
        return new(
            estimate,
            tally.Failed,
            tally.FirstFailure,
            [.. groups.Select((group, i) => group.Bias.Times(scales[i]))],
            [.. groups.Select((group, i) => group.Rmse.Times(scales[i]))],
            [.. coefficients.Select((coefficient, j) => coefficient.Bias.Times(units[j] * units[j]))],
            [.. coefficients.Select((coefficient, j) => coefficient.Rmse.Times(units[j] * units[j]))],
            [.. coefficients.Select(coefficient => coefficient.Coverage)],
            [.. coefficients.Select((coefficient, j) => coefficient.Width.Times(units[j]))]
        );
    }

    public void Add(ReadOnlySpan<double> variances, ReadOnlySpan<double> errors, Tally[] tallies)
    {
        try
        {
            summary.Problem.Start(plan.Coefficients, errors);
            summary.Update();
        }
        catch (RefusalException refusal)
        {
            Array.ForEach(tallies, tally => tally.AddFailure(refusal));
            return;
        }

        var truth = VarianceComparison.OlsCovariance(summary, variances);
        for (int v = 0; v < estimators.Length; v++)
        {
            try
            {
                estimators[v].Estimate(summary, estimates);
                Record(variances, truth, tallies[v].Accuracies);
            }
            catch (RefusalException refusal)
            {
                tallies[v].AddFailure(refusal);
            }
        }
    }

    private void Record(ReadOnlySpan<double> variances, Inference.Covariance truth, Accuracy[] accuracies)
    {
        for (int i = 0; i < estimates.Length; i++)
        {
            accuracies[i].AddError((estimates[i] - variances[i]) / plan.Variances.Scales[i]);
        }

        var covariance = VarianceComparison.OlsCovariance(summary, estimates);
        Span<double> contrast = stackalloc double[units.Length];
        for (int j = 0; j < units.Length; j++)
        {
            contrast[j] = 1 / units[j];
            double variance = covariance.Variance(contrast);
            accuracies[estimates.Length + j].AddError(variance - truth.Variance(contrast));
            accuracies[estimates.Length + j]
                .AddInterval(
                    (summary.Problem.Coefficients[j] - plan.Coefficients[j]) / units[j],
                    critical * Math.Sqrt(variance)
                );
            contrast[j] = 0;
        }
    }
}
