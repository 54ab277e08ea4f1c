using Hwls.Core.Estimators;
using Hwls.Core.Execution;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling;

/// <summary>Turns replicates into errors and intervals. Several threads may describe at once.</summary>
internal sealed class BootstrapSummary(FittedModel fit, BootstrapOptions options, Matrix? jackknife, int failed)
{
    private readonly Covariance model = fit.CovarianceOf(CovarianceType.Model);
    private readonly Covariance? pivotCovariance = options.Needs.Studentizes
        ? PivotCovariance(fit, options.Needs.ByGroup)
        : null;
    private readonly RowInfluence? rowInfluence =
        options.Interval == BootstrapInterval.Bca && jackknife is null && options.Scheme != BootstrapScheme.Parametric
            ? new(fit)
            : null;

    /// <summary>The covariance of the first p columns, over the replicates that did not fail.</summary>
    public static Matrix Covariance(Matrix draws, int p)
    {
        const int BlockRows = 256;
        Matrix block = new(BlockRows, p);
        Matrix part = new(p, p);
        Matrix total = new(p, p);
        double[] origin = new double[p];
        double[] sums = new double[p];
        double[] included = new double[BlockRows];
        double[] work = new double[BlockRows];
        int count = 0;
        for (int row = 0; row < draws.Rows; )
        {
            Array.Clear(included);
            for (int length = 0; length < BlockRows && row < draws.Rows; row++)
            {
                if (double.IsNaN(draws[row, 0]))
                {
                    continue;
                }

                // Deviations from the first replicate are small enough to be summed and squared in one pass.
                for (int j = 0; j < p; j++)
                {
                    origin[j] = count == 0 ? draws[row, j] : origin[j];
                    sums[j] += block[length, j] = draws[row, j] - origin[j];
                }

                included[length++] = 1;
                count++;
            }

            part.SetCrossProduct(block, included, work);
            Kernels.AddScaled(total.Values, 1, part.Values);
        }

        for (int j = 0; j < p; j++)
        {
            for (int l = 0; l < p; l++)
            {
                total[l, j] = (total[l, j] - (sums[l] * sums[j] / count)) / (count - 1);
            }
        }

        return total;
    }

    /// <param name="scratch">As long as the draws.</param>
    public BootstrapEstimate Describe(
        Target quantity,
        double askedLevel,
        ReadOnlySpan<double> draws,
        Span<double> pivots,
        Span<double> scratch
    )
    {
        Cancellation.Check();
        double[] gradient = new double[fit.Data.CoefficientCount];
        double estimate = quantity.Evaluate(fit.Problem.Coefficients, gradient);
        int count = Kernels.CopyFinite(scratch, draws, estimate);
        int fitted = 0;
        foreach (double pivot in pivots)
        {
            pivots[fitted] = pivot;
            fitted += double.IsNaN(pivot) ? 0 : 1;
        }

        var shifts = scratch[..(count < 0.9 * draws.Length ? 0 : count)];
        var moments = Moments.Of(shifts);

        // A draw in which the quantity is undefined may lie beyond either end, so it is counted beyond both.
        double undefined = 1 - (count / (double)(draws.Length - failed));
        double level = (askedLevel + undefined) / (1 - undefined);
        var (lower, upper) = options.Interval switch
        {
            _ when shifts.IsEmpty || level >= 1 => (double.NaN, double.NaN),
            BootstrapInterval.Studentized when pivotCovariance is not null => Symmetric(
                OrderStatistics.Quantile(pivots[..fitted], level) * Math.Sqrt(pivotCovariance.Variance(gradient))
            ),
            BootstrapInterval.Percentile => Shifted(Quantiles(shifts, (1 - level) / 2, (1 + level) / 2)),
            BootstrapInterval.Bca when moments.Deviation > 0 => Shifted(
                BiasCorrected(shifts, Acceleration(quantity, gradient), level)
            ),
            _ => Symmetric(Tails.NormalQuantile((1 + level) / 2) * DeviationOnScale(quantity, estimate, shifts)),
        };
        return new(quantity.Name)
        {
            StandardError = moments.Deviation,
            MonteCarloError = moments.DeviationError,
            Bias = moments.Mean,
            RatioToModel = moments.Deviation / Math.Sqrt(model.Variance(gradient)),
            Lower = lower,
            Upper = upper,
        };

        (double, double) Symmetric(double margin) =>
            double.IsFinite(margin) ? quantity.Scale.Around(estimate, margin) : (double.NaN, double.NaN);

        (double, double) Shifted((double Below, double Above) by) => (estimate + by.Below, estimate + by.Above);
    }

    public static int CountUndefined(ReadOnlySpan<double> draws)
    {
        int count = 0;
        foreach (double draw in draws)
        {
            count += double.IsFinite(draw) ? 0 : 1;
        }

        return count;
    }

    // The replicates' own kind of error is far too small where readings tie, or a series' top is one or two rows.
    private static Covariance PivotCovariance(FittedModel fit, bool byGroup)
    {
        bool borrows =
            !fit.Problem.IsPerfectFit
            && !byGroup
            && fit.Data.Source is { Effects: null, HasKnownErrors: false }
            && (
                fit.Errors.Ties is { Unresolved.Length: > 0 }
                || (IsSeries(fit) && fit.Design.RowLeverages().Max() > 1.0 / 3)
            );
        if (fit.CovarianceType == CovarianceType.Cautious)
        {
            return fit.Covariance;
        }

        var covariances = borrows
            ? new(fit.Fitter, CovarianceType.Corrected)
            : Covariances.ForPivots(fit.Fitter, byGroup);
        return covariances.WithoutRefits(out _);
    }

    private static bool IsSeries(FittedModel fit)
    {
        double[] levels = new double[fit.Problem.Groups.Count];
        fit.Problem.Groups.Average(fit.Problem.Means(), levels);
        return !fit.Problem.ByRow
            && levels.Length > fit.Data.CoefficientCount
            && TrendScale.Of(levels)?.IsSeries == true;
    }

    // It overwrites the shifts.
    private static double DeviationOnScale(Target quantity, double estimate, Span<double> shifts)
    {
        for (int i = 0; quantity.Scale.IsLogarithmic && i < shifts.Length; i++)
        {
            shifts[i] = estimate * Math.Log(1 + (shifts[i] / estimate));
        }

        return Moments.Of(shifts).Deviation;
    }

    private static (double, double) Quantiles(Span<double> shifts, double lower, double upper) =>
        (OrderStatistics.Quantile(shifts, lower), OrderStatistics.Quantile(shifts, upper));

    private double Acceleration(Target quantity, double[] gradient)
    {
        double[] values = rowInfluence?.OfLeavingOut(gradient)
            ?? Array.ConvertAll(jackknife?.ToRows() ?? [], coefficients => quantity.Evaluate(coefficients, []));
        var moments = Moments.Of(values);
        return moments.Deviation > 0 ? -moments.Skewness / (6 * Math.Sqrt(values.Length)) : 0;
    }

    // Efron's BCa.
    private static (double, double) BiasCorrected(Span<double> shifts, double acceleration, double level)
    {
        double below = 0;
        foreach (double shift in shifts)
        {
            below += shift switch
            {
                < 0 => 1,
                0 => 0.5,
                _ => 0,
            };
        }

        double bias = Tails.NormalQuantile(below / shifts.Length);
        double z = Tails.NormalQuantile((1 + level) / 2);
        return Quantiles(shifts, Adjusted(bias - z), Adjusted(bias + z));

        double Adjusted(double point) =>
            acceleration * point < 1 ? Tails.NormalCdf(bias + (point / (1 - (acceleration * point)))) : double.NaN;
    }
}
