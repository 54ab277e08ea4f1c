using Hwls.Core.Fitting;
using Hwls.Core.Mixed;
using Hwls.Core.Numerics;

namespace Hwls.Core.Diagnostics;

/// <summary>
/// <see cref="CurvatureTest"/> where a group's rows err together. The terms are added with the fitted covariance held,
/// and their errors are those of leaving out each group.
/// </summary>
internal sealed class GroupedCurvatureTest
{
    private readonly DataSet data;
    private readonly WhitenedGroups groups;
    private readonly double[] residuals;
    private readonly List<double[]> added = [];

    private GroupedCurvatureTest(FittedModel fit)
    {
        data = fit.Data;
        groups = fit.Fitter.WhitenGroups();
        residuals = groups.Whiten([.. fit.Problem.Residuals()]);
    }

    public static CurvatureTest? Compute(FittedModel fit)
    {
        double[] levels = new double[fit.Data.RowCount];
        fit.Problem.Means(levels);
        return Inference.TrendScale.Of(levels) is null
            ? null
            : CurvatureTest.OfPowers(levels, new GroupedCurvatureTest(fit).Add);
    }

    private CurvatureTest? Add(double[] column)
    {
        if (data.RootWeights.Length > 0)
        {
            Kernels.Multiply(column, column, data.RootWeights);
        }

        if (groups.Orthonormalise(column, added) is not { } term)
        {
            return null;
        }

        added.Add(term);
        double coefficient = Kernels.Dot(term, residuals);
        Kernels.AddScaled(residuals, -coefficient, term);
        double variance = 0;
        double concentration = 0;
        for (int i = 0; i < groups.Groups.Count; i++)
        {
            var own = term.AsSpan(groups.Groups.Range(i));
            double share = Kernels.SumOfSquares(own);
            double kept = 1 - share - (share > 1e-12 ? groups.SquaredReach(i, own) / share : 0);
            if (kept < 1e-6)
            {
                // No other group can show the error of what this one alone decides.
                return null;
            }

            double score = Kernels.Dot(own, residuals.AsSpan(groups.Groups.Range(i))) / kept;
            variance += score * score;
            concentration += share * share;
        }

        double t = coefficient / Math.Sqrt(variance);
        double df = (1 / concentration) - added.Count;
        return df > 0.5 && double.IsFinite(t) ? new(t, Tails.TwoSidedT(t, df)) : null;
    }
}
