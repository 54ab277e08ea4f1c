using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Variances;

namespace Hwls.Core.Estimators;

/// <summary>Weights that are the reciprocals of a variance estimate: Shao (1992), section 6.3.</summary>
public sealed class PlugIn : Estimator
{
    /// <summary>The variance estimate.</summary>
    public VarianceEstimate Variance { get; init; } = VarianceEstimate.RebeBootstrap;

    /// <summary>Its options.</summary>
    public VarianceOptions VarianceOptions { get; init; } = new();

    /// <summary>
    /// The number of weighted solves. Each after the first estimates the variances of the weighted model.
    /// </summary>
    public int Steps
    {
        get;
        init => field = Option.Between(value, 1, WeightHistory.MostSteps, "steps");
    } = 1;

    /// <inheritdoc/>
    public override string Method => "plug-in";

    internal override int KeptSteps => Steps;

    internal override double TypicalPasses => Steps * (6 + GroupVariances.TypicalPasses(Variance, VarianceOptions));

    private protected override Fitter WithoutEffects(DataSet data) => new PlugInFitter(WeightedProblem.For(data), this);

    private sealed class PlugInFitter(WeightedProblem problem, PlugIn options) : Fitter(problem)
    {
        private readonly GroupVariances estimator = GroupVariances.Create(options.Variance, options.VarianceOptions);
        private readonly ResidualSummary summary = new(problem);
        private readonly double[] estimates = new double[problem.Groups.Count];
        private readonly double[] variances = new double[problem.Groups.Count];

        protected override void Reweight()
        {
            while (Iterations < options.Steps)
            {
                summary.Update();
                estimator.Estimate(summary, estimates);
                for (int i = 0; i < variances.Length; i++)
                {
                    variances[i] = estimates[i] / Problem.Weights[i];
                }

                if (!TryWeightBy(variances))
                {
                    return;
                }

                var feedback = History.AddStep(Problem.Weights);
                for (int i = 0; i < feedback.Length; i++)
                {
                    feedback[i] =
                        2 * summary.Squares[i] / Data.Groups.Size(i) * estimator.Slope(summary, i) / estimates[i];
                }

                Solve();
            }
        }

        protected override IEnumerable<FitWarning> MethodWarnings() => SmallGroupWarnings.For(Data);
    }
}
