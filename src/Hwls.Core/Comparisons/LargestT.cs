using MathNet.Numerics;
using MathNet.Numerics.RootFinding;

namespace Hwls.Core.Comparisons;

/// <summary>
/// The distribution of the largest |t| among several that share one variance estimate. For all pairs of k means it is
/// the studentized range over √2. docs/intervals.md has the equations.
/// </summary>
/// <param name="count">The number of statistics.</param>
/// <param name="logMultiples">At each of <see cref="Grid"/>, the log of the largest normal's tail over one's.</param>
internal sealed class LargestT(int count, double[] logMultiples)
{
    private const double GridStep = 0.125;
    private const int InterpolatedPoints = 6;
    private const double NormalDf = 1e7;

    // In the log of the standard deviation. The range of 200 means changes over about twice as much.
    private const double LongestStep = 0.05;

    /// <summary>Beyond its end a normal tail is under 1e-32, and Bonferroni's bound stands in.</summary>
    public static double[] Grid { get; } = [.. Enumerable.Range(0, 97).Select(point => point * GridStep)];

    public static double NormalTail(double x) => SpecialFunctions.Erfc(x / Constants.Sqrt2);

    /// <summary>From the chance that the largest of the normal statistics exceeds x in size.</summary>
    public static LargestT Of(int count, Func<double, double> normalTail) =>
        new(count, Array.ConvertAll(Grid, x => Math.Log(normalTail(x) / NormalTail(x))));

    /// <summary>P(max |T| > t), with its digits kept far out.</summary>
    public double Tail(double t, double df)
    {
        if (!(t > 0 && df > 0) || double.IsInfinity(t))
        {
            return Numerics.Tails.TwoSidedT(t, df);
        }

        double tail = df > NormalDf ? NormalTail(t) + Excess(t) : Numerics.Tails.TwoSidedT(t, df) + MeanExcess(t, df);
        return Math.Min(1, tail);
    }

    /// <summary>The t with P(max |T| ≤ t) = level. It lies between that of one statistic and Bonferroni's.</summary>
    public double Critical(double level, double df)
    {
        double alpha = 1 - level;
        double least = Math.Log(Numerics.Tails.CriticalT(level, df)) - 0.01;
        double most = Math.Log(Numerics.Tails.CriticalT(1 - (alpha / count), df)) + 0.01;
        double Gap(double log) => Math.Log(Tail(Math.Exp(log), df) / alpha);
        bool found = double.IsFinite(least + most) && Brent.TryFindRoot(Gap, least, most, 1e-9, 100, out most);
        return found ? Math.Exp(most) : double.NaN;
    }

    // The trapezoid rule in u = log s, outwards from the mode, where it converges faster than any power of the step.
    private double MeanExcess(double t, double df)
    {
        double half = df / 2;
        double logScale = Math.Log(2) + (half * (Math.Log(half) - 1)) - SpecialFunctions.GammaLn(half);
        double centre = Math.Log(Math.Sqrt(df) / double.Hypot(Math.Sqrt(df), t));
        double step = Math.Min(LongestStep, 0.6 / Math.Sqrt(2 * df));
        double Term(double u) =>
            Math.Exp(logScale + (df * u) - (half * (Math.Exp(2 * u) - 1))) * Excess(t * Math.Exp(u));

        double sum = Term(centre);
        foreach (double way in (double[])[step, -step])
        {
            double term = sum;
            for (int node = 1; term > 1e-11 * Math.Abs(sum); node++)
            {
                term = Term(centre + (node * way));
                sum += term;
            }
        }

        return sum * step;
    }

    // What the other statistics add to the tail of one normal.
    private double Excess(double x) => NormalTail(x) * (Multiple(x) - 1);

    // Lagrange's polynomial through the nearest points.
    private double Multiple(double x)
    {
        if (x > Grid[^1])
        {
            return count;
        }

        double place = x / GridStep;
        int first = Math.Clamp((int)place - (InterpolatedPoints / 2) + 1, 0, Grid.Length - InterpolatedPoints);
        double log = 0;
        for (int i = first; i < first + InterpolatedPoints; i++)
        {
            double above = 1;
            double below = 1;
            for (int j = first; j < first + InterpolatedPoints; j++)
            {
                above *= j == i ? 1 : place - j;
                below *= j == i ? 1 : i - j;
            }

            log += logMultiples[i] * above / below;
        }

        return Math.Clamp(Math.Exp(log), 1, count);
    }
}
