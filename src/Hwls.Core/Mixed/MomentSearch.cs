using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>The variance of one effect beside known errors, from the weighted squares R and their N − p df.</summary>
internal static class MomentSearch
{
    /// <summary>Leaves the solver and the scores at the estimate, and returns the number of solves.</summary>
    public static int Search(EffectsMethod method, OneFactorProblem model)
    {
        var solver = model.Solver;
        var likelihood = model.Likelihood;

        solver.Axes.SetIdentity();
        double variance = 0;
        SolveAt(variance);
        if (method == EffectsMethod.DersimonianLaird)
        {
            SolveAt(Math.Max(0, (solver.Squares - likelihood.ResidualDf) / likelihood.Unfitted(0, 0)));
            return 1;
        }

        // 1/R is concave and rising, so Newton's method on it climbs to the root from below.
        int steps = 0;
        for (; steps < 100 && solver.Squares > likelihood.ResidualDf * (1 + 1e-13); steps++)
        {
            double excess = (solver.Squares / likelihood.ResidualDf) - 1;
            variance += excess * solver.Squares / Kernels.SumOfSquares(likelihood.U(0));
            RequireReachable(variance * Kernels.Mean(likelihood.A(0, 0)));
            SolveAt(variance);
        }

        return steps;

        void SolveAt(double value)
        {
            solver.StandardDeviations[0] = Math.Sqrt(value);
            likelihood.Evaluate();
            likelihood.UpdateScores();
        }
    }

    // The growth of one step. It explodes when the rows within groups alone scatter too much.
    private static void RequireReachable(double growth)
    {
        if (!(growth < 1e20))
        {
            throw RefusalException.NotEstimable(
                "excess-scatter",
                "The rows within groups scatter more than their standard errors allow, so no variance between "
                    + "groups satisfies 'paule-mandel'. Use effectsMethod 'reml', or check 'standardErrors'."
            );
        }
    }
}
