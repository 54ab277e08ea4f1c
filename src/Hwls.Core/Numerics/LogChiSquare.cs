using MathNet.Numerics;

namespace Hwls.Core.Numerics;

/// <summary>Moments of log(χ²_a / a): Hooper's μ_LG and σ²_LG.</summary>
internal static class LogChiSquare
{
    public static double Mean(double df) => SpecialFunctions.DiGamma(df / 2) - Math.Log(df / 2);

    public static double Variance(double df) => Trigamma(df / 2).Value;

    /// <summary>The df within the bounds whose <see cref="Variance"/> is nearest the given one.</summary>
    public static double DfWithVariance(double variance, double lowest, double highest)
    {
        if (!(variance > Variance(highest)))
        {
            return highest;
        }

        if (variance >= Variance(lowest))
        {
            return lowest;
        }

        // 1/trigamma is convex and nearly linear, so Newton's method on it falls to the root from this start.
        double x = 0.5 + (1 / variance);
        for (int i = 0; i < 50; i++)
        {
            var (value, slope) = Trigamma(x);
            double step = value * (1 - (value / variance)) / slope;
            x += step;
            if (Math.Abs(step) < 1e-9 * x)
            {
                break;
            }
        }

        return 2 * x;
    }

    // The recurrence up to 12, then the asymptotic series in Bernoulli numbers.
    private static (double Value, double Slope) Trigamma(double x)
    {
        double value = 0, slope = 0;
        for (; x < 12; x++)
        {
            double reciprocal = 1 / x;
            value += reciprocal * reciprocal;
            slope -= 2 * reciprocal * reciprocal * reciprocal;
        }

        double u = 1 / x, s = u * u;
        value += u + (s / 2) + (u * s * ((1.0 / 6) - (s * ((1.0 / 30) - (s * ((1.0 / 42) - (s * ((1.0 / 30) - (s * 5 / 66)))))))));
        slope -= s + (u * s) + (s * s * (0.5 - (s * ((1.0 / 6) - (s * ((1.0 / 6) - (s * 0.3)))))));
        return (value, slope);
    }
}
