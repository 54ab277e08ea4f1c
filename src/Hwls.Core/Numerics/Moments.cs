namespace Hwls.Core.Numerics;

/// <summary>A sample's mean, standard deviation and shape.</summary>
internal readonly record struct Moments(double Count, double Mean, double Deviation, double Skewness, double Kurtosis)
{
    /// <summary>The standard error of <see cref="Deviation"/>, from the fourth moment.</summary>
    public double DeviationError => Deviation == 0 ? 0 : Deviation * Math.Sqrt(Math.Max(0, Kurtosis - 1) / (4 * Count));

    public static Moments Of(ReadOnlySpan<double> values)
    {
        // Powers are taken on a unit scale, so that they neither overflow nor vanish.
        double mean = Kernels.Mean(values);
        double size = Kernels.LargestMagnitude(values);
        double unit = size > 0 ? 1 / size : 1;
        double second = 0;
        double third = 0;
        double fourth = 0;
        double n = values.Length;
        foreach (double value in values)
        {
            double deviation = (value - mean) * unit;
            double square = deviation * deviation;
            second += square;
            third += square * deviation;
            fourth += square * square;
        }

        double variance = second / n;
        return new(
            n,
            mean,
            n < 2 ? double.NaN : Math.Sqrt(second / (n - 1)) / unit,
            third / n / Math.Pow(variance, 1.5),
            fourth / n / (variance * variance)
        );
    }
}
