using Hwls.Core.Execution;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>
/// The noise in the rows' relative variances: that of each group's moderated variance, and that of a variance function.
/// Their common scale is left to <see cref="ParameterCovariance"/>.
/// </summary>
/// <param name="rows">R^½V⁻¹X, in the coordinates where X'V⁻¹X is the identity.</param>
/// <param name="groupDf">Of each group's variance; empty if all share one.</param>
/// <param name="trends">Directions of log R by row, each with its variance.</param>
internal sealed class StrataVarianceErrors(
    Matrix rows,
    Partition groups,
    double[] groupDf,
    (double[] Direction, double Variance)[] trends
)
{
    /// <summary>
    /// The summed variances of the entries of some orthonormal contrasts' covariance, one to a column.
    /// </summary>
    public double Of(Matrix contrasts)
    {
        var reached = new Matrix(rows.Rows, contrasts.Columns);
        reached.SetProduct(rows, contrasts);
        double[] products = new double[rows.Rows];
        double noise = 0;
        for (int s = 0; s < contrasts.Columns; s++)
        {
            for (int t = 0; t <= s; t++)
            {
                Cancellation.Check();
                Kernels.Multiply(products, reached.Column(s), reached.Column(t));
                double ofTrends = trends.Sum(trend =>
                    trend.Variance * Math.Pow(Kernels.Dot(trend.Direction, products), 2)
                );
                noise += (s == t ? 1 : 2) * (Kernels.SumOfSquares(ByGroup(products)) + ofTrends);
            }
        }

        return noise;
    }

    /// <summary>How far one standard error of each group's variance moves Tβ, with one group to a column.</summary>
    /// <param name="residuals">About each row's own effects, over its standard deviation.</param>
    public Matrix Shifts(double[] residuals)
    {
        var shifts = new Matrix(rows.Columns, groupDf.Length);
        double[] products = new double[rows.Rows];
        for (int j = 0; j < rows.Columns; j++)
        {
            Kernels.Multiply(products, rows.Column(j), residuals);
            foreach (var (group, shift) in ByGroup(products).Index())
            {
                shifts[j, group] = shift;
            }
        }

        return shifts;
    }

    // Each group's sum, less its share of all, times the standard error of its log variance.
    private double[] ByGroup(double[] byRow)
    {
        double[] sums = new double[groupDf.Length];
        double perDf = Kernels.Sum(byRow) / Kernels.Sum(groupDf);
        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] = (Kernels.Sum(byRow.AsSpan(groups.Range(i))) - (perDf * groupDf[i])) * Math.Sqrt(2 / groupDf[i]);
        }

        return sums;
    }
}
