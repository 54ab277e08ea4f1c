using Hwls.Core.Estimators;
using Hwls.Core.Execution;
using Hwls.Core.Inference;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling;

/// <summary>Turns replicates into errors and intervals.</summary>
internal sealed class BootstrapSummary(FitResult fit, BootstrapInterval interval, Matrix? jackknife, int replicates)
{
    private readonly Covariance model = KnownWeightsCovariance.Model(fit.Problem);
    private readonly double[] scratch = new double[replicates];
    private Covariance? pivotCovariance;

    public List<FitWarning> Warnings { get; } = [];

    /// <summary>The covariance of the first p columns, over the replicates that did not fail.</summary>
    public static Matrix Covariance(Matrix draws, int p)
    {
        const int BlockRows = 256;
        int[] kept = [.. Enumerable.Range(0, draws.Rows).Where(row => !double.IsNaN(draws[row, 0]))];
        double[] means = [.. Enumerable.Range(0, p).Select(j => draws[kept[0], j] + kept.Average(row => draws[row, j] - draws[kept[0], j]))];
        Matrix block = new(BlockRows, p), part = new(p, p), total = new(p, p);
        double[] included = new double[BlockRows], work = new double[BlockRows];
        for (int start = 0; start < kept.Length; start += BlockRows)
        {
            int length = Math.Min(BlockRows, kept.Length - start);
            Array.Clear(included);
            Array.Fill(included, 1, 0, length);
            for (int j = 0; j < p; j++)
            {
                for (int i = 0; i < length; i++)
                {
                    block[i, j] = draws[kept[start + i], j] - means[j];
                }
            }

            part.SetCrossProduct(block, included, work);
            Kernels.AddScaled(total.Values, 1.0 / (kept.Length - 1), part.Values);
        }

        return total;
    }

    public BootstrapEstimate Describe(Target quantity, ReadOnlySpan<double> draws, Span<double> pivots)
    {
        Cancellation.Check();
        double[] gradient = new double[fit.Data.CoefficientCount];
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

        var shifts = scratch.AsSpan(0, count < 0.9 * draws.Length ? 0 : count);
        var moments = Moments.Of(shifts);
        var (below, above) = interval switch
        {
            BootstrapInterval.Studentized when !shifts.IsEmpty => Symmetric(OrderStatistics.Quantile(pivots[..fitted], fit.Level) * PivotError(gradient)),
            BootstrapInterval.Percentile => Quantiles(shifts, (1 - fit.Level) / 2, (1 + fit.Level) / 2),
            BootstrapInterval.Bca when jackknife is not null && moments.Deviation > 0 => BiasCorrected(shifts, Acceleration(quantity, jackknife)),
            _ => Symmetric(Tails.NormalQuantile((1 + fit.Level) / 2) * moments.Deviation),
        };
        if (!double.IsFinite(below + above))
        {
            Warnings.Add(new("undefined-value", $"The bootstrap interval of {Phrases.Quote(quantity.Name)} is null: in too many replicates the value or its error is undefined. Try the 'percentile' interval, or a target that is defined all round the estimates."));
        }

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

    // The same kind of error that the replicates were studentized by, whatever covariance the fit reports.
    private double PivotError(ReadOnlySpan<double> gradient)
    {
        pivotCovariance ??= new Covariances(fit.Estimator, fit.Fitter, CovarianceType.Corrected).ComputeWithoutRefits();
        return Math.Sqrt(pivotCovariance.Variance(gradient));
    }
}
