using System.Buffers;
using Hwls.Core.Estimators;
using Hwls.Core.Execution;
using Hwls.Core.Inference;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling;

/// <summary>Turns replicates into errors and intervals. Several threads may describe at once.</summary>
internal sealed class BootstrapSummary(FitResult fit, BootstrapInterval interval, Matrix? jackknife)
{
    private readonly Covariance model = KnownWeightsCovariance.Model(fit.Problem);
    private readonly Covariance? pivotCovariance = interval == BootstrapInterval.Studentized ? Covariances.ForPivots(fit.Fitter).WithoutRefits(out _) : null;

    /// <summary>The covariance of the first p columns, over the replicates that did not fail.</summary>
    public static Matrix Covariance(Matrix draws, int p)
    {
        const int BlockRows = 256;
        Matrix block = new(BlockRows, p), part = new(p, p), total = new(p, p);
        double[] origin = new double[p], sums = new double[p], included = new double[BlockRows], work = new double[BlockRows];
        int count = 0;
        for (int row = 0; row < draws.Rows;)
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

                (included[length++], count) = (1, count + 1);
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

    public BootstrapEstimate Describe(Target quantity, ReadOnlySpan<double> draws, Span<double> pivots)
    {
        Cancellation.Check();
        double[] gradient = new double[fit.Data.CoefficientCount];
        using var rented = MemoryPool<double>.Shared.Rent(draws.Length);
        var scratch = rented.Memory.Span;
        double estimate = quantity.Evaluate(fit.Problem.Coefficients, gradient);
        int count = 0, fitted = 0;
        foreach (double draw in draws)
        {
            scratch[count] = draw - estimate;
            count += double.IsFinite(draw - estimate) ? 1 : 0;
        }

        foreach (double pivot in pivots)
        {
            pivots[fitted] = pivot;
            fitted += double.IsNaN(pivot) ? 0 : 1;
        }

        var shifts = scratch[..(count < 0.9 * draws.Length ? 0 : count)];
        var moments = Moments.Of(shifts);
        var (below, above) = interval switch
        {
            BootstrapInterval.Studentized when pivotCovariance is not null && !shifts.IsEmpty => Symmetric(OrderStatistics.Quantile(pivots[..fitted], fit.Level) * Math.Sqrt(pivotCovariance.Variance(gradient))),
            BootstrapInterval.Percentile => Quantiles(shifts, (1 - fit.Level) / 2, (1 + fit.Level) / 2),
            BootstrapInterval.Bca when jackknife is not null && moments.Deviation > 0 => BiasCorrected(shifts, Acceleration(quantity, jackknife)),
            _ => Symmetric(Tails.NormalQuantile((1 + fit.Level) / 2) * moments.Deviation),
        };
        return new(quantity.Name)
        {
            StandardError = moments.Deviation,
            MonteCarloError = moments.DeviationError,
            Bias = moments.Mean,
            RatioToModel = moments.Deviation / Math.Sqrt(model.Variance(gradient)),
            Lower = estimate + below,
            Upper = estimate + above,
        };
    }

    private static (double, double) Symmetric(double margin) => (-margin, margin);

    private static (double, double) Quantiles(Span<double> shifts, double lower, double upper) =>
        (OrderStatistics.Quantile(shifts, lower), OrderStatistics.Quantile(shifts, upper));

    private static double Acceleration(Target quantity, Matrix refits)
    {
        double[] values = Array.ConvertAll(refits.ToRows(), coefficients => quantity.Evaluate(coefficients, []));
        var moments = Moments.Of(values);
        return moments.Deviation > 0 ? -moments.Skewness / (6 * Math.Sqrt(values.Length)) : 0;
    }

    // Efron's BCa.
    private (double, double) BiasCorrected(Span<double> shifts, double acceleration)
    {
        double below = 0;
        foreach (double shift in shifts)
        {
            below += shift < 0 ? 1 : shift == 0 ? 0.5 : 0;
        }

        double bias = Tails.NormalQuantile(below / shifts.Length), z = Tails.NormalQuantile((1 + fit.Level) / 2);
        return Quantiles(shifts, Adjusted(bias - z), Adjusted(bias + z));

        double Adjusted(double point) => acceleration * point < 1 ? Tails.NormalCdf(bias + (point / (1 - (acceleration * point)))) : double.NaN;
    }
}
