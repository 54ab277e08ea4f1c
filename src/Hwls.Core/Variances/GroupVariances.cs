namespace Hwls.Core.Variances;

/// <summary>One way to estimate every group's variance. An instance keeps buffers and serves one problem.</summary>
internal abstract class GroupVariances
{
    /// <summary>Those of the latest estimate; null unless it was simulated.</summary>
    public double[]? MonteCarloErrors { get; protected set; }

    /// <summary>Whether a group that the model fits exactly gets the pooled variance.</summary>
    public virtual bool PoolsSaturatedGroups => false;

    public static GroupVariances Create(VarianceEstimate kind, VarianceOptions options) =>
        kind switch
        {
            VarianceEstimate.Sample => new SampleVariances(),
            VarianceEstimate.AverageSquaredResidual => new AverageSquaredResiduals(),
            VarianceEstimate.Minque => new Minque(),
            VarianceEstimate.Bayes => new GibbsVariances(options),
            _ => new ResamplingBayesVariances(options, kind == VarianceEstimate.RebeWeighted),
        };

    /// <summary>About how many passes over the group summaries one estimate costs.</summary>
    public static double TypicalPasses(VarianceEstimate kind, VarianceOptions options) =>
        kind switch
        {
            VarianceEstimate.Bayes => 3.0 * options.Draws,
            VarianceEstimate.Minque => 30,
            _ => 2,
        };

    /// <summary>Fills in the estimates; NaN marks a group that has none.</summary>
    public abstract void Estimate(ResidualSummary fit, Span<double> variances);

    /// <summary>How the group's latest estimate moves with its own S_i when the coefficients change.</summary>
    public abstract double Slope(ResidualSummary fit, int group);

    private sealed class SampleVariances : GroupVariances
    {
        public override void Estimate(ResidualSummary fit, Span<double> variances)
        {
            for (int i = 0; i < variances.Length; i++)
            {
                int df = fit.Groups.Size(i) - fit.Design.Grouped.SummaryRows.Size(i);
                bool vanishes = fit.Problem.IsVanishing(
                    i,
                    fit.Remainders[i] / fit.Problem.Weights[i] / fit.Groups.Size(i)
                );
                double remainder = vanishes ? 0 : fit.Remainders[i];
                variances[i] = df == 0 ? double.NaN : remainder / df;
            }
        }

        public override double Slope(ResidualSummary fit, int group) => 0;
    }

    private sealed class AverageSquaredResiduals : GroupVariances
    {
        public override void Estimate(ResidualSummary fit, Span<double> variances)
        {
            for (int i = 0; i < variances.Length; i++)
            {
                variances[i] = fit.Squares[i] / fit.Groups.Size(i);
            }
        }

        public override double Slope(ResidualSummary fit, int group) => 1.0 / fit.Groups.Size(group);
    }
}
