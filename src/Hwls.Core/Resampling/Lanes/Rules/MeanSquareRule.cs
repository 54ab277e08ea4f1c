using System.Runtime.Intrinsics;
using Hwls.Core.Resampling.Lanes.Problems;

namespace Hwls.Core.Resampling.Lanes.Rules;

/// <summary>Weights 1/v_i. Without a tolerance it takes every pass, and keeps their weights.</summary>
internal sealed class MeanSquareRule(LaneProblem problem, int passes, double? tolerance) : LaneRule(passes, tolerance)
{
    public override LaneArray[] EarlierWeights { get; } =
    [.. Enumerable.Range(0, tolerance is null ? passes : 0).Select(_ => new LaneArray(problem.Sizes.Length))];

    public override void Reweight(int pass, Lane moving)
    {
        ReadOnlySpan<Lane> squares = problem.Squares.Span;
        Span<Lane> weights = problem.Weights.Span;
        if (Tolerance is null)
        {
            weights.CopyTo(EarlierWeights[pass].Span);
        }

        Lane floor = problem.RoundingFloor;
        Lane usable = Lane.AllBitsSet;
        for (int i = 0; i < weights.Length; i++)
        {
            Lane size = Vector512.Create(problem.Sizes[i]);
            usable &= Vector512.GreaterThan(squares[i], floor * size);
            weights[i] = size / squares[i];
        }

        problem.Require(usable);
    }

    public override void Feedback(Span<Lane> feedback)
    {
        for (int i = 0; i < feedback.Length; i++)
        {
            feedback[i] = Vector512.Create(2 / problem.Sizes[i]);
        }
    }
}
