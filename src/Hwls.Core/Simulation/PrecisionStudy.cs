using Hwls.Core.Estimators;
using Hwls.Core.Fitting;
using Hwls.Core.Numerics;
using Hwls.Core.Precision;

namespace Hwls.Core.Simulation;

/// <summary>How well one standard deviation was estimated.</summary>
internal sealed record DeviationPerformance(string Name, double Truth, Figure Bias, Figure Coverage, Figure MeanWidth);

/// <summary>The components, and then their sums.</summary>
internal sealed record PrecisionPerformance(
    int Failed,
    string? FirstFailure,
    DeviationPerformance[] StandardDeviations
);

/// <summary>Follows a precision study's intervals over simulated data sets. It serves one thread.</summary>
internal sealed class PrecisionStudy
{
    private readonly SimulationPlan simulation;
    private readonly PrecisionPlan plan;
    private readonly Fitter fitter;
    private readonly double[] truths;

    // The true repeatability, in which all is summed.
    private readonly double unit;

    public PrecisionStudy(SimulationPlan simulation, PrecisionPlan plan)
    {
        this.simulation = simulation;
        this.plan = plan;
        fitter = plan.CreateFitter();
        double[] variances = [.. TrueDeviations().Select(deviation => deviation * deviation), TrueResidual()];
        truths = [.. plan.Reported.Select(sum => Math.Sqrt(sum.Components.Sum(k => variances[k])))];
        unit = Math.Sqrt(variances[^1]);
    }

    public void Add(ReadOnlySpan<double> errors, Tally tally)
    {
        try
        {
            fitter.Fit(simulation.Coefficients, errors);
            foreach (var (q, found) in plan.Estimate(VarianceComponents.Of(fitter)).Index())
            {
                // A limit of 0 holds a truth of 0, whatever the rounding of the interval's centre.
                double halfWidth = (found.Upper - found.Lower) / 2 / unit;
                bool holds = found.Lower <= truths[q] && truths[q] <= found.Upper;
                tally.Accuracies[q].AddError((Math.Sqrt(found.Variance) - truths[q]) / unit);
                tally.Accuracies[q].AddInterval(holds ? 0 : double.PositiveInfinity, halfWidth);
            }
        }
        catch (RefusalException refusal)
        {
            tally.AddFailure(refusal);
        }
    }

    public PrecisionPerformance Describe(Tally tally) =>
        new(
            tally.Failed,
            tally.FirstFailure,
            [
                .. plan
                    .Reported.Zip(tally.Accuracies, truths)
                    .Select(each => new DeviationPerformance(
                        each.First.Name,
                        each.Third,
                        each.Second.Bias.Times(unit),
                        each.Second.Coverage,
                        each.Second.Width.Times(unit)
                    )),
            ]
        );

    // A grouping that the request's formula lacks comes last, and is the groups.
    private double[] TrueDeviations()
    {
        var data = plan.Data;
        double[] deviations = new double[plan.Components.Count - 1];
        if (simulation.Effects is GroupingEffects ofGroupings)
        {
            ofGroupings.StandardDeviations.ToArray().CopyTo(deviations, 0);
        }
        else if (simulation.Effects is CoefficientEffects ofGroups)
        {
            int own = Enumerable.Range(0, deviations.Length).FirstOrDefault(IsGroups, -1);
            RefusalException.RequireOption(
                own >= 0
                    && ofGroups
                        .StandardDeviations.Zip(data.CoefficientNames)
                        .All(each => each.First == 0 || each.Second == Models.EffectTerms.Intercept),
                "effects.standardDeviations",
                "for the intercept alone of one of the formula's groupings, since 'precision' has no slopes. "
                    + "Or give 'effects.groupings'"
            );
            deviations[own] = ofGroups.StandardDeviations.Sum();
        }

        return deviations;

        bool IsGroups(int grouping) => data.LevelsOfRows(grouping).SequenceEqual(data.Groups.OfRows());
    }

    // The average over the rows, and over the draws of their groups' variances.
    private double TrueResidual()
    {
        var law = simulation.Variances;
        RefusalException.RequireOption(
            law.Gamma is null or > 2,
            "variances.gamma",
            "above 2 for 'precision', so that the variances have an average"
        );
        double mean =
            Kernels.Dot(law.Scales, [.. plan.Data.Groups.Sizes().Select(size => (double)size)]) / plan.Data.RowCount;
        return law.Gamma is { } gamma ? mean * gamma / (gamma - 2) : mean;
    }
}
