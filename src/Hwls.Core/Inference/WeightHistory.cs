namespace Hwls.Core.Inference;

/// <summary>
/// How a fit's weights depended on its residuals, to first order. A sandwich reads it with the rest of
/// <see cref="IWeightedFit"/>. A step's feedback is κ_i = (2/n_i) v_i (−∂w_i/∂v_i)/w_i, so that Hooper's C is Σκ_i w_i
/// G_i.
/// </summary>
internal sealed class WeightHistory(int groups)
{
    /// <summary>Every step is kept, so their number is bounded.</summary>
    public const int MostSteps = 100;

    private readonly List<(double[] Weights, double[] Feedback)> steps = [];

    /// <summary>The steps taken from OLS; 0 if the weights are a fixed point, as they are for OLS itself.</summary>
    public int StepCount { get; private set; }

    /// <summary>The feedback at the fixed point. It is zero unless the method fills it.</summary>
    public double[] FixedPointFeedback { get; } = new double[groups];

    /// <summary>Step 1 to <see cref="StepCount"/>.</summary>
    public (double[] Weights, double[] Feedback) Step(int step) => steps[step - 1];

    public void Restart()
    {
        StepCount = 0;
        Array.Clear(FixedPointFeedback);
    }

    /// <summary>Records a step's weights, and returns its feedback to be filled in.</summary>
    public Span<double> AddStep(ReadOnlySpan<double> weights)
    {
        if (StepCount++ == steps.Count)
        {
            steps.Add((new double[groups], new double[groups]));
        }

        weights.CopyTo(Step(StepCount).Weights);
        return Step(StepCount).Feedback;
    }
}
