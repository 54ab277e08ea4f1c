using Hwls.Core.Models;

namespace Hwls.Core.Estimators;

/// <summary>What the methods that weight by 1/v_i share.</summary>
internal abstract class InverseMeanSquareFitter(DataSet data) : Fitter(WeightedProblem.For(data))
{
    /// <summary>Below this size 1/v_i has no finite mean (Chen and Shao, section 4).</summary>
    public const int SmallestSoundGroup = 3;

    private readonly double[] meanSquares = new double[data.Groups.Count];

    protected override IEnumerable<FitWarning> MethodWarnings() => SmallGroupWarnings.For(Data);

    protected bool TryWeightByMeanSquares()
    {
        for (int i = 0; i < meanSquares.Length; i++)
        {
            meanSquares[i] = Problem.Squares[i] / Data.Groups.Size(i);
        }

        return TryWeightBy(meanSquares);
    }

    protected void FillFeedback(Span<double> feedback)
    {
        for (int i = 0; i < feedback.Length; i++)
        {
            feedback[i] = 2.0 / Data.Groups.Size(i);
        }
    }

    /// <summary>Chen and Shao (1.6), until that many steps have been taken in all.</summary>
    protected void StepUntil(int steps)
    {
        while (Iterations < steps && TryWeightByMeanSquares())
        {
            FillFeedback(History.AddStep(Problem.Weights));
            Solve();
        }
    }
}
