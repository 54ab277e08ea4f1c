using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;

namespace Hwls.Core.Numerics;

/// <summary>
/// Tail areas taken directly, never as 1 - CDF, so they keep their digits far out. Infinite df means normal.
/// </summary>
internal static class Tails
{
    /// <summary>P(|T| > |t|).</summary>
    public static double TwoSidedT(double t, double df) =>
        double.IsPositiveInfinity(df) ? SpecialFunctions.Erfc(Math.Abs(t) / Constants.Sqrt2) : UpperF(t * t, 1, df);

    /// <summary>P(T > t).</summary>
    public static double UpperT(double t, double df) => t < 0 ? 1 - (TwoSidedT(t, df) / 2) : TwoSidedT(t, df) / 2;

    /// <summary>
    /// The same to an absolute error near rounding, and so with few digits far out. For small whole df it is a short
    /// series, Abramowitz and Stegun 26.7.3 and 26.7.4, and many times as fast.
    /// </summary>
    public static double RoughUpperT(double t, double df)
    {
        if (df > 200 || !double.IsInteger(df))
        {
            return UpperT(t, df);
        }

        double squaredCosine = df / (df + (t * t));
        double term = 1;
        double sum = 0;
        for (int n = 2 + ((int)df % 2); n <= df; n += 2)
        {
            sum += term;
            term *= squaredCosine * (n - 1) / n;
        }

        double tangent = t / Math.Sqrt(df);
        double inside =
            df % 2 == 0
                ? tangent * Math.Sqrt(squaredCosine) * sum
                : (Math.Atan(tangent) + (tangent * squaredCosine * sum)) * 2 / Math.PI;
        return (1 - inside) / 2;
    }

    public static double UpperF(double f, double df1, double df2)
    {
        if (!(f >= 0 && df1 > 0 && df2 > 0))
        {
            return double.NaN;
        }

        return double.IsPositiveInfinity(df2)
            ? UpperChiSquare(f * df1, df1)
            : SpecialFunctions.BetaRegularized(df2 / 2, df1 / 2, df2 / (df2 + (df1 * f)));
    }

    public static double UpperChiSquare(double value, double df)
    {
        if (!(double.IsFinite(value) && df > 0))
        {
            return double.NaN;
        }

        return value <= 0 ? 1 : SpecialFunctions.GammaUpperRegularized(df / 2, value / 2);
    }

    public static double NormalQuantile(double probability) => Normal.InvCDF(0, 1, probability);

    public static double NormalCdf(double z) => Normal.CDF(0, 1, z);

    /// <summary>The t with P(|T| ≤ t) = level. Math.NET's own inverse is slow and fails in the tails.</summary>
    public static double CriticalT(double level, double df)
    {
        if (!(df > 0))
        {
            return double.NaN;
        }

        double alpha = 1 - level;
        double z = -NormalQuantile(alpha / 2);
        double s = z * z;

        // The Cornish-Fisher series in 1/df, exact to rounding once df is large beside z².
        double g1 = (s + 1) / 4;
        double g2 = ((((5 * s) + 16) * s) + 3) / 96;
        double g3 = ((((((3 * s) + 19) * s) + 17) * s) - 15) / 384;
        double g4 = ((((((((79 * s) + 776) * s) + 1482) * s) - 1920) * s) - 945) / 92160;
        double t = z * (1 + ((g1 + ((g2 + ((g3 + (g4 / df)) / df)) / df)) / df));
        if (df > 200 * (1 + s))
        {
            return t;
        }

        // Newton's method on log(tail) against log(t), which is concave, so it converges from any start.
        t = Math.Max(t, z);
        double logScale =
            SpecialFunctions.GammaLn((df + 1) / 2) - SpecialFunctions.GammaLn(df / 2) - (0.5 * Math.Log(df * Math.PI));
        for (int i = 0; i < 60; i++)
        {
            double tail = TwoSidedT(t, df);
            double density = Math.Exp(logScale - ((df + 1) / 2 * Math.Log(1 + (t * t / df))));
            double step = Math.Log(tail / alpha) * tail / (2 * t * density);
            t *= Math.Exp(step);
            if (!(Math.Abs(step) > 1e-7))
            {
                break;
            }
        }

        return t;
    }

    /// <summary>The value that χ² exceeds with this chance.</summary>
    public static double CriticalChiSquare(double tail, double df) =>
        Critical(value => UpperChiSquare(value, df), tail, df);

    public static double CriticalF(double tail, double df1, double df2) =>
        Critical(value => UpperF(value, df1, df2), tail, 1);

    // On the log scale, where few df put the quantiles hundreds of decades apart.
    private static double Critical(Func<double, double> upper, double tail, double typical)
    {
        const double Widest = 600;
        double Excess(double log) => upper(typical * Math.Exp(log)) - tail;

        double side = Excess(0) > 0 ? 1 : -1;
        double near = 0;
        for (double far = 0.5; near < Widest; far = Math.Min(2 * far, Widest))
        {
            if (side * Excess(side * far) <= 0)
            {
                double lower = Math.Min(side * near, side * far);
                Brent.TryFindRoot(Excess, lower, lower + far - near, 1e-12, 200, out double root);
                return typical * Math.Exp(root);
            }

            near = far;
        }

        return side > 0 ? double.PositiveInfinity : 0;
    }
}
