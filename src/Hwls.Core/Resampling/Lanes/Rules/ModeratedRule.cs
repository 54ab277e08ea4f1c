using Hwls.Core.Estimators;
using Hwls.Core.Numerics;
using Hwls.Core.Resampling.Lanes.Problems;

namespace Hwls.Core.Resampling.Lanes.Rules;

/// <summary>Hooper's weights, (n_i + γ)/(S_i + γτ_i).</summary>
internal sealed class ModeratedRule<T>(LaneProblem<T> problem, EmpiricalBayes options)
    : LaneRule<T>(options.Convergence.MaxIterations, options.Convergence.Tolerance)
    where T : unmanaged, ILanes<T>
{
    private readonly LanePrior<T> prior = new(problem, options, problem.Design.InformativeSizes);

    // Two groups to a division. The denominators are in units of γτ, so that their product cannot overflow.
    public override void Reweight(int pass, T moving)
    {
        ReadOnlySpan<double> sizes = problem.Sizes;
        ReadOnlySpan<T> squares = problem.Squares.Span[..sizes.Length];
        if (pass < options.PriorUpdates)
        {
            prior.Estimate(squares);
        }

        T gamma = prior.Gamma;
        T unit = prior.Unit;
        ReadOnlySpan<T> trend = prior.Trend.Span[..sizes.Length];
        Span<T> weights = problem.Weights.Span[..sizes.Length];
        for (int i = 0; i < sizes.Length; i += 2)
        {
            int next = Math.Min(i + 1, sizes.Length - 1);
            T first = T.MultiplyAdd(squares[i], unit, trend[i]);
            T second = T.MultiplyAdd(squares[next], unit, trend[next]);
            T both = unit / (first * second);
            weights[i] = (sizes[i] + gamma) * second * both;
            weights[next] = (sizes[next] + gamma) * first * both;
        }
    }

    public override void Feedback(Span<T> feedback)
    {
        ReadOnlySpan<T> squares = problem.Squares.Span;
        ReadOnlySpan<T> trend = prior.Trend.Span;
        for (int i = 0; i < feedback.Length; i++)
        {
            T own = squares[i] * prior.Unit;
            feedback[i] = (own + own) / ((own + trend[i]) * problem.Sizes[i]);
        }
    }
}
