using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling;

/// <summary>The wild bootstrap of whole groups, whose residuals all get one multiplier.</summary>
internal static class GroupSigns
{
    // Fewer groups have too few patterns of signs, and take Webb's six values.
    private const int FewestForSigns = 12;

    private static readonly double[] Sizes = [Math.Sqrt(0.5), 1, Math.Sqrt(1.5)];

    /// <summary>The residuals about the common coefficients, adjusted as for covariance 'cluster'.</summary>
    public static double[] AdjustedResiduals(FittedModel fit)
    {
        double[] residuals = new double[fit.Data.RowCount];
        if (fit.Problem.IsPerfectFit)
        {
            return residuals;
        }

        var groups = fit.Fitter.WhitenGroups();
        var shifts = new Matrix(groups.CoefficientCount, groups.Groups.Count);
        shifts.SetProduct(groups.ToBasis, new Cr2Scores(groups).Update().Adjustments);
        fit.Problem.Residuals(residuals);
        var design = fit.Problem.Design.Factored.Rows;
        int[] clusters = fit.Data.Clusters.OfRows();
        for (int j = 0; j < design.Columns; j++)
        {
            for (int row = 0; row < residuals.Length; row++)
            {
                residuals[row] += design[row, j] * shifts[j, clusters[row]];
            }
        }
        return residuals;
    }

    public static double Draw(ref RandomStream random, int groups)
    {
        int choice = random.NextIndex(6);
        double size = groups < FewestForSigns ? Sizes[choice / 2] : 1;
        return choice % 2 == 0 ? size : -size;
    }
}
