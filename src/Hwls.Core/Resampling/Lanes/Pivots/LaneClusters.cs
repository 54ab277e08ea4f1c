using Hwls.Core.Execution;
using Hwls.Core.Numerics;
using Hwls.Core.Resampling.Lanes.Problems;

namespace Hwls.Core.Resampling.Lanes.Pivots;

/// <summary>
/// The sum of <see cref="Inference.Cr2Scores"/>' outer products. A cluster's influence is (I − A⁻¹A_i)^(−1/2) A⁻¹Z'Wr,
/// and the root is taken by its binomial series, since eigenvectors would branch.
/// </summary>
/// <param name="clusters">Of the problem's groups.</param>
internal sealed class LaneClusters<T>(LinearLanes<T> problem, Partition clusters) : LaneCovariance<T>(problem)
    where T : unmanaged, ILanes<T>
{
    // Enough for leverages up to about 0.9.
    private const int MostTerms = 200;

    // The squared size of a term that ends the series, beside the first.
    private const double NegligibleTerm = 1e-16;

    private readonly LaneArray<T> gram = new(Packed.Length(problem.CoefficientCount));
    private readonly LaneArray<T> influence = new(problem.CoefficientCount);
    private readonly LaneArray<T> term = new(problem.CoefficientCount);
    private readonly LaneArray<T> product = new(problem.CoefficientCount);

    public override void Update()
    {
        Meat.Values.Clear();
        for (int i = 0; i < clusters.Count; i++)
        {
            Cancellation.Check();
            Score(i);
            Adjust();
            Packed.AddOuter(Meat.Span, 1, influence.Span);
        }
    }

    private void Score(int cluster)
    {
        Span<T> score = influence.Span;
        gram.Values.Clear();
        score.Clear();
        for (int group = clusters.Start(cluster); group < clusters.Start(cluster + 1); group++)
        {
            problem.Sums.AddGroup(group, problem.Weights.Span[group], gram.Span, score);
        }

        Packed.Multiply(gram.Span, problem.Position.Span, product.Span);
        for (int j = 0; j < score.Length; j++)
        {
            score[j] -= product.Span[j];
        }

        Packed.Solve(problem.Factors.Span, score);
    }

    private void Adjust()
    {
        Span<T> sum = influence.Span;
        Span<T> latest = term.Span;
        Span<T> next = product.Span;
        sum.CopyTo(latest);
        T open = problem.Sound;
        T negligible = default;
        for (int n = 1; n <= MostTerms && open.Any; n++)
        {
            Packed.Multiply(gram.Span, latest, next);
            T size = LaneMath.Dot(latest, next);
            negligible = n == 1 ? size * NegligibleTerm : negligible;
            open &= size > negligible;
            Packed.Solve(problem.Factors.Span, next);
            for (int j = 0; j < sum.Length; j++)
            {
                latest[j] = next[j] * (1 - (0.5 / n));
                sum[j] += latest[j] & open;
            }
        }

        problem.Require(~open);
    }
}
