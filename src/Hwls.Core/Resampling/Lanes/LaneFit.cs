using System.Runtime.Intrinsics;
using Hwls.Core.Execution;
using Hwls.Core.Resampling.Lanes.Problems;
using Hwls.Core.Resampling.Lanes.Rules;

namespace Hwls.Core.Resampling.Lanes;

/// <summary>The one loop of every vectorised method: from OLS, renew the weights and solve until it settles.</summary>
internal sealed class LaneFit(LaneProblem problem, LaneRule rule, double leastTolerance)
{
    public LaneProblem Problem => problem;

    public LaneRule Rule => rule;

    public Lane Iterations { get; private set; }

    public Lane Unconverged { get; private set; }

    public void Fit(ReadOnlySpan<Lane> errors)
    {
        var cancellation = Cancellation.Current;
        double tolerance = Math.Max(rule.Tolerance ?? 0, leastTolerance);
        problem.Start(errors);
        Lane moving = problem.Sound;
        Lane iterations = default;
        for (int pass = 0; pass < rule.MostPasses && Vector512.AnyWhereAllBitsSet(moving); pass++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (pass > 0)
            {
                problem.Measure(moving);
            }

            rule.Reweight(pass, moving);
            problem.Solve(moving);
            iterations += moving & Lane.One;
            moving &= problem.Sound;
            if (rule.Tolerance is not null)
            {
                moving &= Vector512.GreaterThanOrEqual(problem.SquaredStep(), Vector512.Create(tolerance * tolerance));
            }
        }

        Iterations = iterations;
        Unconverged = rule.Tolerance is null ? default : moving;
    }
}
