using Hwls.Core.Estimators;
using Hwls.Core.Fitting;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Diagnostics;

/// <summary>
/// Whether groups need an intercept of their own. Each compares its squared residuals with and without one, and that
/// log ratio over its exact mean is nearly χ² on 1 df. Both sums are moderated by a prior fitted to the scatter within
/// groups, which no shift inflates; without it a group of 2 could never show much. The fit is redone under that prior,
/// since a quiet group would look shifted from any fit that a noisy one pulls.
/// </summary>
internal sealed class GroupShiftTest
{
    private const int Passes = 6;

    // The prior is trusted no further than a moderate one, as it may rest on very few degrees of freedom.
    private static readonly EmpiricalBayes Moderate = new() { GammaBounds = (1, LogChiSquare.ModerateDf) };

    private readonly WeightedProblem ols;
    private readonly Partition groups;
    private readonly SummarySolver solver;
    private readonly double[] intercept;
    private readonly double[] residuals;
    private readonly double[] weights;
    private readonly double[] squares;
    private readonly double[] within;

    private GroupShiftTest(WeightedProblem ols, double[] weights)
    {
        this.ols = ols;
        groups = ols.Groups;
        solver = new(ols.Design.Summaries, ols.Design.SummaryRows);
        intercept =
            ols.Data.RootWeights.Length > 0 ? ols.Data.RootWeights : [.. Enumerable.Repeat(1.0, groups.Largest)];
        residuals = new double[groups.Largest];
        this.weights = weights;
        squares = new double[groups.Count];
        within = new double[groups.Count];
        ols.SummariseResiduals(solver.Residuals, solver.Remainders);
    }

    public static AssumptionTest? Compute(WeightedProblem ols, FittedModel fit)
    {
        var groups = ols.Groups;
        if (groups.Count < 2 || groups.Count == groups.Rows)
        {
            return null;
        }

        double[] weights = fit.Problem.Weights;
        bool VariesWithin(int group) => groups.RowsOf(group).Any(row => weights[row] != weights[groups.Start(group)]);
        if (!fit.Problem.ByRow || !Enumerable.Range(0, groups.Count).Any(VariesWithin))
        {
            double[] ofGroups = fit.Problem.ByRow
                ? Array.ConvertAll(fit.GroupVariances, variance => 1 / variance)
                : [.. weights];
            return new GroupShiftTest(ols, ofGroups).Test();
        }

        // Where the variance follows the dose, the noisy rows would hide a shift that the quiet ones show.
        var scaled = WeightedProblem.For(fit.Data.WithVarianceFunction(Array.ConvertAll(weights, Math.Sqrt)));
        scaled.Start(fit.Problem.Coefficients);
        return new GroupShiftTest(scaled, [.. scaled.Weights]).Test();
    }

    private AssumptionTest? Test()
    {
        solver.Solve(weights);
        MeasureWithin();
        var (gamma, priorSquares, withinDf) = FitPrior();
        if (withinDf == 0)
        {
            return null;
        }

        for (int pass = 0; pass < Passes; pass++)
        {
            for (int i = 0; i < weights.Length; i++)
            {
                weights[i] = (groups.Size(i) + gamma) / (squares[i] + priorSquares);
            }

            solver.Solve(weights);
            solver.GroupSquares(squares);
        }

        MeasureWithin();
        double statistic = 0;
        double df = 0;
        (int Size, double Mean) expected = default;
        for (int i = 0; i < groups.Count; i++)
        {
            if (groups.Size(i) is > 1 and var size)
            {
                double total = size + gamma;
                if (size != expected.Size)
                {
                    double ofLogs = LogChiSquare.Mean(total) - LogChiSquare.Mean(total - 1);
                    expected = (size, ofLogs + Math.Log(total / (total - 1)));
                }

                statistic += Math.Log((squares[i] + priorSquares) / (within[i] + priorSquares)) / expected.Mean;
                df += 1 - ShareOfInterceptFitted(i);
            }
        }

        return df > 0.5 ? new(statistic, df, withinDf) : null;
    }

    // What a common shift adds to the group's scaled rows.
    private ReadOnlySpan<double> InterceptOf(int group) =>
        intercept.AsSpan(ols.Data.RootWeights.Length > 0 ? groups.Start(group) : 0, groups.Size(group));

    private void MeasureWithin()
    {
        Execution.Cancellation.Check();
        solver.GroupSquares(squares);
        var ofOls = ols.Residuals();
        for (int i = 0; i < groups.Count; i++)
        {
            var direction = InterceptOf(i);
            var own = residuals.AsSpan(0, groups.Size(i));
            ofOls[groups.Range(i)].CopyTo(own);
            ols.Design.Factored.Rows.AddApplied(solver.Position, -1, groups.Start(i), own);
            double shift = Kernels.Dot(direction, own) / Kernels.SumOfSquares(direction);
            within[i] = Kernels.AddScaledAndSquare(own, -shift, direction);
        }
    }

    // Hooper (3.3) on the scatter within groups. Equal replicates come from rounding, and are left out.
    private (double Gamma, double PriorSquares, double Df) FitPrior()
    {
        int[] df = new int[groups.Count];
        for (int i = 0; i < df.Length; i++)
        {
            int own = groups.Size(i) - 1;
            df[i] = own > 0 && within[i] > 1e-12 * squares[i] && !ols.IsVanishing(i, within[i] / own) ? own : 0;
        }

        if (df.Sum() == 0)
        {
            return (double.NaN, double.NaN, 0);
        }

        var prior = new VariancePrior(ols, Moderate);
        prior.Estimate(within, df);
        return (prior.Gamma, prior.Gamma * prior.Scales[0], df.Sum());
    }

    private double ShareOfInterceptFitted(int group)
    {
        var direction = InterceptOf(group);
        Span<double> centre = stackalloc double[ols.Data.CoefficientCount];
        ols.Design.Factored.Rows.AddTransposed(direction, groups.Start(group), centre);
        Triangular.SolveTransposed(solver.Factor, centre);
        return weights[group] * Kernels.SumOfSquares(centre) / Kernels.SumOfSquares(direction);
    }
}
