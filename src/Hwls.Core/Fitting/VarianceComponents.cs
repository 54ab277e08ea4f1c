using Hwls.Core.Estimators;
using Hwls.Core.Inference;
using Hwls.Core.Mixed;
using Hwls.Core.Numerics;

namespace Hwls.Core.Fitting;

/// <summary>
/// The variance components of a fit with a random intercept for each grouping and one residual variance. It never
/// changes.
/// </summary>
/// <param name="Mean">Of the rows' common fitted values.</param>
/// <param name="Variances">Each grouping's, and last the residual's.</param>
/// <param name="CovarianceRoot">Uncorrelated changes in them, of one standard error each, with one to a row.</param>
/// <param name="Groups">Each outermost group's squared residuals, over the residual variance, and their df.</param>
internal sealed record VarianceComponents(
    double Mean,
    double[] Variances,
    Matrix CovarianceRoot,
    (double Squares, double Df)[] Groups
)
{
    /// <param name="fitter">Of method ols, after a fit.</param>
    public static VarianceComponents Of(Fitter fitter)
    {
        var model = fitter.Mixed ?? throw new ArgumentException("The fit has no effects.", nameof(fitter));
        int count = model.Solver.StandardDeviations.Length;
        double mean = Kernels.Mean(fitter.Problem.Means());
        if (fitter.Problem.IsPerfectFit)
        {
            return new(mean, new double[count + 1], new(0, count + 1), []);
        }

        double scale = fitter.VarianceScale;
        double Unit(int k) => scale * Math.Pow(model.Design.Basis[k, k], 2);

        double[] variances =
        [
            .. model.Solver.StandardDeviations.Select((deviation, k) => Unit(k) * deviation * deviation),
            scale,
        ];
        var directions = ParameterCovariance.Expected(model).Directions;
        var noise = new Matrix(directions.Count, count + 1);
        foreach (var (r, direction) in directions.Index())
        {
            for (int k = 0; k <= count; k++)
            {
                noise[r, k] = (variances[k] * direction.LogScale) + (k < count ? Unit(k) * direction.Change[k, k] : 0);
            }
        }

        return new(mean, variances, noise, ByGroup(model, scale));
    }

    // A crossed design has no outermost grouping, and the groups that share a variance stand in.
    private static (double, double)[] ByGroup(MixedProblem model, double scale)
    {
        var data = model.Problem.Data;
        int[] groups = data.Clusters.AreCrossed ? data.Groups.OfRows() : data.Clusters.OfRows();
        double[] residuals = model.StandardisedResiduals();
        double[] leverages = new double[data.RowCount];
        model.Whitened.Leverages(leverages);
        var sums = new (double Squares, double Df)[groups.Max() + 1];
        foreach (var (row, group) in groups.Index())
        {
            sums[group].Squares += residuals[row] * residuals[row] / scale;
            sums[group].Df += 1 - leverages[row];
        }

        return sums;
    }
}
