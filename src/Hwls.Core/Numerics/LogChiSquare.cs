using System.Numerics;
using System.Runtime.CompilerServices;

namespace Hwls.Core.Numerics;

/// <summary>
/// Moments of log(χ²_a / a): Hooper's μ_LG and σ²_LG. They are written for vectors, as the bootstrap needs them, and
/// each element's result depends on that element alone.
/// </summary>
internal static class LogChiSquare
{
    // Digamma and trigamma take this many steps of their recurrences, and then their asymptotic series in Bernoulli numbers.
    private const int Shifts = 10;

    /// <summary>A prior df that stands for a moderate spread of the true variances, where none has been estimated.</summary>
    public const double ModerateDf = 4;

    private static readonly double ModerateSpread = Variance(ModerateDf);
    private static readonly (double Mean, double Variance)[] SmallSizes = [.. Enumerable.Range(0, 64).Select(size => (Mean(size), Variance(size)))];

    /// <summary>μ(n) and σ²(n) of a group's size.</summary>
    public static (double Mean, double Variance) OfSize(int size) => size < SmallSizes.Length ? SmallSizes[size] : (Mean(size), Variance(size));

    /// <summary>The weight of a group's log v_i in a search for a trend. The true variances' own spread keeps a large group from counting as exact.</summary>
    public static double TrendWeight(int size) => 1 / (OfSize(size).Variance + ModerateSpread);

    public static double Mean(double df) => Mean(Vector.Create(df))[0];

    public static double Variance(double df) => Trigamma(Vector.Create(df / 2)).Value[0];

    /// <summary>digamma(df/2) − log(df/2).</summary>
    public static Vector<double> Mean(Vector<double> df)
    {
        Vector<double> one = Vector<double>.One, x = df / 2, shifted = x, sum = default;
        for (int step = 0; step < Shifts; step++, shifted += one)
        {
            sum += one / shifted;
        }

        Vector<double> u = one / shifted, s = u * u;
        return Vector.Log(shifted / x) - sum - (u / 2) - (s * Series(s, 1.0 / 12, -1.0 / 120, 1.0 / 252, -1.0 / 240, 1.0 / 132));
    }

    private static (Vector<double> Value, Vector<double> Slope) Trigamma(Vector<double> x)
    {
        Vector<double> one = Vector<double>.One, squares = default, cubes = default;
        for (int step = 0; step < Shifts; step++, x += one)
        {
            Vector<double> reciprocal = one / x, square = reciprocal * reciprocal;
            squares += square;
            cubes += square * reciprocal;
        }

        Vector<double> u = one / x, s = u * u;
        return (
            squares + u + (s * 0.5) + (u * s * Series(s, 1.0 / 6, -1.0 / 30, 1.0 / 42, -1.0 / 30, 5.0 / 66)),
            (cubes * -2) - s - (u * s) - (s * s * Series(s, 0.5, -1.0 / 6, 1.0 / 6, -0.3, 5.0 / 6)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Series(Vector<double> s, double a, double b, double c, double d, double e) =>
        Vector.Create(a) + (s * (Vector.Create(b) + (s * (Vector.Create(c) + (s * (Vector.Create(d) + (s * e)))))));

    /// <summary>Finds the df within two bounds whose <see cref="Variance"/> is nearest a given one.</summary>
    internal sealed class Inverse(double lowest, double highest)
    {
        private readonly Vector<double> least = Vector.Create(Variance(highest)), most = Vector.Create(Variance(lowest));

        public double DfWith(double variance) => DfWith(Vector.Create(variance))[0];

        public Vector<double> DfWith(Vector<double> variance)
        {
            // 1/trigamma is convex and nearly linear, so Newton's method on it falls to the root from this start.
            Vector<long> aboveLeast = Vector.GreaterThan(variance, least), inside = aboveLeast & Vector.LessThan(variance, most), moving = inside;
            Vector<double> goal = Vector<double>.One / variance, x = Vector.Create(0.5) + goal;
            for (int round = 0; round < 50 && moving != Vector<long>.Zero; round++)
            {
                var (value, slope) = Trigamma(x);
                var step = value * (Vector<double>.One - (value * goal)) / slope;
                x = Vector.ConditionalSelect(moving, x + step, x);
                moving &= Vector.GreaterThan(Vector.Abs(step), x * 1e-6);
            }

            return Vector.ConditionalSelect(inside, x * 2, Vector.ConditionalSelect(aboveLeast, Vector.Create(lowest), Vector.Create(highest)));
        }
    }
}
