using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Hwls.Core.Numerics;

/// <summary>Functions of every lane at once.</summary>
internal static class LaneMath
{
    private const int MostSorted = 48;
    private const int InterpolatedPasses = 12;
    private const int MostPasses = InterpolatedPasses + 66;

    public static Lane Sum(ReadOnlySpan<Lane> values)
    {
        Lane sum = default;
        foreach (var value in values)
        {
            sum += value;
        }

        return sum;
    }

    public static Lane Dot(ReadOnlySpan<Lane> first, ReadOnlySpan<Lane> second)
    {
        Lane sum = default;
        for (int i = 0; i < first.Length; i++)
        {
            sum += first[i] * second[i];
        }

        return sum;
    }

    /// <summary>
    /// Vector512.Log spends most of its time on values that cannot occur here. With x = 2^e m and m within √2 of 1,
    /// log m = 2 atanh((m − 1)/(m + 1)), whose series is good to 1e-13 after eight terms.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lane LogOfPositive(Lane x)
    {
        const long RootHalf = 0x3FE6A09E667F3BCD;
        const long One = 0x3FF0000000000000;
        const long TwoTo52 = 0x4330000000000000;
        var biased = (x.AsInt64() + Vector512.Create(One - RootHalf)) >>> 52;
        var m = (x.AsInt64() + Vector512.Create(One) - (biased << 52)).AsDouble();
        Lane exponent = (biased | Vector512.Create(TwoTo52)).AsDouble() - Vector512.Create((1L << 52) + 1023.0);
        Lane u = (m - Lane.One) / (m + Lane.One);
        Lane s = u * u;
        var series = Next(
            Next(
                Next(
                    Next(
                        Next(Next(Next(Vector512.Create(2.0 / 15), s, 2.0 / 13), s, 2.0 / 11), s, 2.0 / 9),
                        s,
                        2.0 / 7
                    ),
                    s,
                    2.0 / 5
                ),
                s,
                2.0 / 3
            ),
            s,
            2
        );
        return (exponent * 0.6931471805599453) + (u * series);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Lane Next(Lane sum, Lane s, double term) =>
            Vector512.MultiplyAddEstimate(sum, s, Vector512.Create(term));
    }

    /// <summary>
    /// Replaces logarithms by their numbers. Returns the lanes in which all were below 100 in size, as those of a
    /// variance model must be.
    /// </summary>
    public static Lane TryExponentiate(Span<Lane> logs)
    {
        Lane sane = Lane.AllBitsSet;
        foreach (ref Lane log in logs)
        {
            Lane small = Vector512.LessThan(Vector512.Abs(log), Vector512.Create(100.0));
            sane &= small;

            // One extreme lane would send its neighbours down the library's scalar path, whose last bits differ.
            log = Vector512.Exp(log & small);
        }

        return sane;
    }

    /// <summary>The exact median of values that are not negative. It may reorder them.</summary>
    public static Lane Median(Span<Lane> values)
    {
        if (values.Length > MostSorted)
        {
            return MedianByCounting(values);
        }

        Sort(values);
        return (values[(values.Length - 1) / 2] + values[values.Length / 2]) * 0.5;
    }

    // Each pass finds the values nearest a guess on both sides, and makes one of them an end of the bracket.
    // Guesses are interpolated in the bits, and so nearly in the logarithm.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Lane MedianByCounting(ReadOnlySpan<Lane> values)
    {
        Lane low = values[0];
        Lane high = values[0];
        Lane belowLow = default;
        Lane upToHigh = Vector512.Create((double)values.Length);
        Lane half = upToHigh * 0.5;
        foreach (var value in values)
        {
            low = Vector512.MinNative(low, value);
            high = Vector512.MaxNative(high, value);
        }

        var open = Vector512.LessThan(low, high);
        for (int pass = 0; pass < MostPasses && Vector512.AnyWhereAllBitsSet(open); pass++)
        {
            // Halving bounds the passes where interpolation would crawl.
            var share = pass < InterpolatedPasses ? (half - belowLow) / (upToHigh - belowLow) : Vector512.Create(0.5);
            var guess = (
                low.AsInt64()
                + Vector512.ConvertToInt64Native(Vector512.ConvertToDouble(high.AsInt64() - low.AsInt64()) * share)
            ).AsDouble();
            Lane count = default;
            Lane under = low;
            Lane over = high;
            foreach (var value in values)
            {
                var isUnder = Vector512.LessThanOrEqual(value, guess);
                count += isUnder & Lane.One;
                under = Vector512.MaxNative(under, value & isUnder);
                over = Vector512.MinNative(over, Vector512.ConditionalSelect(isUnder, high, value));
            }

            // With exactly half below the guess, its two neighbours are the middle pair.
            Lane tooLow = open & Vector512.LessThan(count, half);
            Lane tooHigh = open & Vector512.GreaterThan(count, half);
            Lane between = Vector512.AndNot(open, tooLow | tooHigh);
            low = Vector512.ConditionalSelect(tooLow, over, Vector512.ConditionalSelect(between, under, low));
            high = Vector512.ConditionalSelect(tooHigh, under, Vector512.ConditionalSelect(between, over, high));
            belowLow = Vector512.ConditionalSelect(tooLow, count, belowLow);
            upToHigh = Vector512.ConditionalSelect(tooHigh, count, upToHigh);
            open = (tooLow | tooHigh) & Vector512.LessThan(low, high);
        }

        return (low + high) * 0.5;
    }

    // Batcher's merge exchange (Knuth, algorithm 5.2.2M): its comparisons do not depend on the values, so lanes sort
    // together.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Sort(Span<Lane> values)
    {
        int top = (int)BitOperations.RoundUpToPowerOf2((uint)values.Length) / 2;
        for (int p = top; p > 0; p /= 2)
        {
            for (int q = top, r = 0, d = p; d > 0; (d, q, r) = (q - p, q / 2, p))
            {
                for (int i = r; i < values.Length - d; i = (((i | p) + 1) & ~p) | r)
                {
                    Lane a = values[i];
                    Lane b = values[i + d];
                    values[i] = Vector512.MinNative(a, b);
                    values[i + d] = Vector512.MaxNative(a, b);
                }
            }
        }
    }
}
