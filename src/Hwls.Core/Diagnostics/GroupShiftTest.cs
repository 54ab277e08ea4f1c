using Hwls.Core.Models;
using Hwls.Core.Numerics;
using MathNet.Numerics;

namespace Hwls.Core.Diagnostics;

/// <summary>
/// Whether groups need a level of their own. Each compares its squared residuals with and without one, which does not depend
/// on its variance; that log ratio over its exact mean is nearly χ² on 1 df. The residuals are those of the fit that gives
/// every group its own variance, since a quiet group would look shifted from any fit that a noisy one pulls.
/// </summary>
internal static class GroupShiftTest
{
    private const int Passes = 8;

    public static AssumptionTest? Compute(WeightedProblem ols, FitResult fit)
    {
        var (data, groups, design) = (ols.Data, ols.Groups, ols.Design);
        if (groups.Count < 2 || groups.Count == data.RowCount)
        {
            return null;
        }

        var solver = new SummarySolver(design.Summaries, design.SummaryRows);
        ols.SummariseResiduals(solver.Residuals, solver.Remainders);
        double[] weights = Array.ConvertAll(fit.GroupVariances, variance => 1 / variance), squares = new double[groups.Count];
        for (int pass = 0; pass < Passes; pass++)
        {
            solver.Solve(weights);
            solver.GroupSquares(squares);
            for (int i = 0; pass + 1 < Passes && i < weights.Length; i++)
            {
                weights[i] = groups.Size(i) == 1 ? weights[i] : 1 / ((squares[i] / groups.Size(i)) + (1e-8 * fit.GroupVariances[i]));
            }
        }

        double[] residuals = new double[data.RowCount], level = data.RootWeights.Length > 0 ? data.RootWeights : [.. Enumerable.Repeat(1.0, data.RowCount)];
        ols.Residuals(residuals);
        design.Design.Rows.AddApplied(solver.Position, -1, residuals);

        double statistic = 0, df = 0;
        (int Size, double Mean) expected = default;
        Span<double> centre = stackalloc double[data.CoefficientCount];
        for (int i = 0; i < groups.Count; i++)
        {
            int start = groups.Start(i), size = groups.Size(i);
            ReadOnlySpan<double> direction = level.AsSpan(start, size);
            var own = residuals.AsSpan(start, size);
            double length = Kernels.SumOfSquares(direction), before = Kernels.SumOfSquares(own);
            Kernels.AddScaled(own, -Kernels.Dot(direction, own) / length, direction);
            double after = Kernels.SumOfSquares(own);

            // Equal replicates come from rounding, and would make any shift infinitely significant.
            if (size == 1 || !(after > 1e-12 * before) || ols.IsVanishing(i, after / size))
            {
                continue;
            }

            expected = size == expected.Size ? expected : (size, SpecialFunctions.DiGamma(size / 2.0) - SpecialFunctions.DiGamma((size - 1) / 2.0));
            statistic += Math.Log(before / after) / expected.Mean;
            for (int j = 0; j < centre.Length; j++)
            {
                centre[j] = Kernels.Dot(direction, design.Design.Rows.Column(j, start, size));
            }

            // The fit takes up this share of the group's level.
            Triangular.SolveTransposed(solver.Factor, centre);
            df += 1 - (weights[i] * Kernels.SumOfSquares(centre) / length);
        }

        return df > 0.5 ? new(statistic, df) : null;
    }
}
