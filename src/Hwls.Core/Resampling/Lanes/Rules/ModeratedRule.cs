using System.Runtime.Intrinsics;
using Hwls.Core.Estimators;
using Hwls.Core.Resampling.Lanes.Problems;

namespace Hwls.Core.Resampling.Lanes.Rules;

/// <summary>Hooper's weights, (n_i + γ)/(S_i + γτ_i).</summary>
internal sealed class ModeratedRule(LaneProblem problem, EmpiricalBayes options)
    : LaneRule(options.Convergence.MaxIterations, options.Convergence.Tolerance)
{
    public LanePrior Prior { get; } = new(problem, options, problem.Design.InformativeSizes);

    // Two groups to a division. The denominators are in units of γτ, so that their product cannot overflow.
    public override void Reweight(int pass, Lane moving)
    {
        ReadOnlySpan<double> sizes = problem.Sizes;
        ReadOnlySpan<Lane> squares = problem.Squares.Span[..sizes.Length];
        if (pass < options.PriorUpdates)
        {
            Prior.Estimate(squares);
        }

        Lane gamma = Prior.Gamma;
        Lane unit = Prior.Unit;
        ReadOnlySpan<Lane> trend = Prior.Trend.Span[..sizes.Length];
        Span<Lane> weights = problem.Weights.Span[..sizes.Length];
        for (int i = 0; i < sizes.Length; i += 2)
        {
            int next = Math.Min(i + 1, sizes.Length - 1);
            Lane first = Vector512.MultiplyAddEstimate(squares[i], unit, trend[i]);
            Lane second = Vector512.MultiplyAddEstimate(squares[next], unit, trend[next]);
            Lane both = unit / (first * second);
            weights[i] = (Vector512.Create(sizes[i]) + gamma) * second * both;
            weights[next] = (Vector512.Create(sizes[next]) + gamma) * first * both;
        }
    }

    public override void Feedback(Span<Lane> feedback)
    {
        ReadOnlySpan<Lane> squares = problem.Squares.Span;
        ReadOnlySpan<Lane> trend = Prior.Trend.Span;
        for (int i = 0; i < feedback.Length; i++)
        {
            Lane own = squares[i] * Prior.Unit;
            feedback[i] = (own + own) / ((own + trend[i]) * problem.Sizes[i]);
        }
    }
}
