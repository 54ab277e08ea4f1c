using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hwls.Core.Numerics;

/// <summary>
/// Vectorised loops. Sums run in an order fixed by length alone, never by alignment, so results repeat to the bit.
/// </summary>
internal static class Kernels
{
    public const double Epsilon = 2.220446049250313e-16;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        var wideA = Wide(a);
        var wideB = Wide(b[..a.Length]);
        Vector<double> even = default;
        Vector<double> odd = default;
        int v = 0;
        for (; v + 1 < wideA.Length; v += 2)
        {
            even += wideA[v] * wideB[v];
            odd += wideA[v + 1] * wideB[v + 1];
        }

        if (v < wideA.Length)
        {
            even += wideA[v] * wideB[v];
        }

        double sum = Vector.Sum(even + odd);
        for (int i = wideA.Length * Vector<double>.Count; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    public static double SumOfSquares(ReadOnlySpan<double> a) => Dot(a, a);

    public static double Sum(ReadOnlySpan<double> a)
    {
        var wide = Wide(a);
        Vector<double> sums = default;
        foreach (var values in wide)
        {
            sums += values;
        }

        double sum = Vector.Sum(sums);
        foreach (double value in a[(wide.Length * Vector<double>.Count)..])
        {
            sum += value;
        }

        return sum;
    }

    public static double Mean(ReadOnlySpan<double> a) => Sum(a) / a.Length;

    /// <summary>NaN if any value is.</summary>
    public static double LargestMagnitude(ReadOnlySpan<double> a)
    {
        // Without their signs, doubles are ordered as their bits are, with NaN last.
        var wide = Wide(a);
        Vector<long> leaders = default;
        foreach (var values in wide)
        {
            leaders = Vector.Max(leaders, Vector.AsVectorInt64(Vector.Abs(values)));
        }

        long largest = 0;
        for (int place = 0; !wide.IsEmpty && place < Vector<long>.Count; place++)
        {
            largest = Math.Max(largest, leaders[place]);
        }

        foreach (double value in a[(wide.Length * Vector<double>.Count)..])
        {
            largest = Math.Max(largest, BitConverter.DoubleToInt64Bits(value) & long.MaxValue);
        }

        return BitConverter.Int64BitsToDouble(largest);
    }

    /// <summary>Whether they are 0, 1, 2 and so on, so that gathering by them is a copy.</summary>
    public static bool AreInOrder(ReadOnlySpan<int> rows)
    {
        var wide = MemoryMarshal.Cast<int, Vector<int>>(rows);
        var expected = Vector<int>.Indices;
        int row = 0;
        for (int v = 0; v < wide.Length && wide[v] == expected; v++, row += Vector<int>.Count)
        {
            expected += new Vector<int>(Vector<int>.Count);
        }

        while (row < rows.Length && rows[row] == row)
        {
            row++;
        }

        return row == rows.Length;
    }

    /// <summary>Both are NaN if any value is.</summary>
    public static (double Lowest, double Highest) Extremes(ReadOnlySpan<double> a)
    {
        var wide = Wide(a);
        Vector<double> lows = new(double.PositiveInfinity);
        Vector<double> highs = new(double.NegativeInfinity);
        foreach (var values in wide)
        {
            if (
                !Vector.AllWhereAllBitsSet(
                    Vector.GreaterThanOrEqual(values, lows) & Vector.LessThanOrEqual(values, highs)
                )
            )
            {
                lows = Vector.Min(lows, values);
                highs = Vector.Max(highs, values);
            }
        }

        double lowest = double.PositiveInfinity;
        double highest = double.NegativeInfinity;
        for (int place = 0; !wide.IsEmpty && place < Vector<double>.Count; place++)
        {
            lowest = Math.Min(lowest, lows[place]);
            highest = Math.Max(highest, highs[place]);
        }

        foreach (double value in a[(wide.Length * Vector<double>.Count)..])
        {
            lowest = Math.Min(lowest, value);
            highest = Math.Max(highest, value);
        }

        return (lowest, highest);
    }

    /// <summary>target += factor * source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        var wideTarget = Wide(target);
        var wideSource = Wide(source[..target.Length]);
        for (int v = 0; v < wideTarget.Length; v++)
        {
            wideTarget[v] += wideSource[v] * factor;
        }

        for (int i = wideTarget.Length * Vector<double>.Count; i < target.Length; i++)
        {
            target[i] += source[i] * factor;
        }
    }

    /// <summary>The same, and the target's sum of squares after it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double AddScaledAndSquare(Span<double> target, double factor, ReadOnlySpan<double> source) =>
        AddScaledAndDot(target, factor, source, target);

    /// <summary>The same, and the target's product after it with another vector, which may be itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double AddScaledAndDot(
        Span<double> target,
        double factor,
        ReadOnlySpan<double> source,
        ReadOnlySpan<double> other
    )
    {
        var wideTarget = Wide(target);
        var wideSource = Wide(source)[..wideTarget.Length];
        var wideOther = Wide(other)[..wideTarget.Length];
        Vector<double> products = default;
        for (int v = 0; v < wideTarget.Length; v++)
        {
            var value = wideTarget[v] + (wideSource[v] * factor);
            wideTarget[v] = value;
            products += value * wideOther[v];
        }

        double sum = Vector.Sum(products);
        for (int i = wideTarget.Length * Vector<double>.Count; i < target.Length; i++)
        {
            target[i] += source[i] * factor;
            sum += target[i] * other[i];
        }

        return sum;
    }

    /// <summary>
    /// <see cref="AddScaled"/> of four sources in turn, with the same roundings and a quarter of the stores.
    /// </summary>
    /// <param name="sources">The first, with the others each a stride further on.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddFourScaled(
        Span<double> target,
        ReadOnlySpan<double> factors,
        ReadOnlySpan<double> sources,
        int stride
    )
    {
        var wide = Wide(target);
        var a = Wide(sources)[..wide.Length];
        var b = Wide(sources[stride..])[..wide.Length];
        var c = Wide(sources[(2 * stride)..])[..wide.Length];
        var d = Wide(sources[(3 * stride)..])[..wide.Length];
        Vector<double> ofA = new(factors[0]);
        Vector<double> ofB = new(factors[1]);
        Vector<double> ofC = new(factors[2]);
        Vector<double> ofD = new(factors[3]);
        for (int v = 0; v < wide.Length; v++)
        {
            wide[v] = wide[v] + (a[v] * ofA) + (b[v] * ofB) + (c[v] * ofC) + (d[v] * ofD);
        }

        for (int i = wide.Length * Vector<double>.Count; i < target.Length; i++)
        {
            for (int j = 0; j < 4; j++)
            {
                target[i] += sources[(j * stride) + i] * factors[j];
            }
        }
    }

    /// <summary>target += |factor * source|.</summary>
    public static void AddMagnitudes(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        var wideTarget = Wide(target);
        var wideSource = Wide(source[..target.Length]);
        for (int v = 0; v < wideTarget.Length; v++)
        {
            wideTarget[v] += Vector.Abs(wideSource[v] * factor);
        }

        for (int i = wideTarget.Length * Vector<double>.Count; i < target.Length; i++)
        {
            target[i] += Math.Abs(factor * source[i]);
        }
    }

    /// <summary>target = a * b, element by element.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Multiply(Span<double> target, ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        var wideTarget = Wide(target);
        var wideA = Wide(a[..target.Length]);
        var wideB = Wide(b[..target.Length]);
        for (int v = 0; v < wideTarget.Length; v++)
        {
            wideTarget[v] = wideA[v] * wideB[v];
        }

        for (int i = wideTarget.Length * Vector<double>.Count; i < target.Length; i++)
        {
            target[i] = a[i] * b[i];
        }
    }

    /// <summary>target += a * b, element by element.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddProducts(Span<double> target, ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        var wideTarget = Wide(target);
        var wideA = Wide(a[..target.Length]);
        var wideB = Wide(b[..target.Length]);
        for (int v = 0; v < wideTarget.Length; v++)
        {
            wideTarget[v] += wideA[v] * wideB[v];
        }

        for (int i = wideTarget.Length * Vector<double>.Count; i < target.Length; i++)
        {
            target[i] += a[i] * b[i];
        }
    }

    /// <summary>Fills the start of the target with those of source − origin that are finite, and counts them.</summary>
    public static int CopyFinite(Span<double> target, ReadOnlySpan<double> source, double origin = 0)
    {
        int count = 0;
        foreach (double value in source)
        {
            target[count] = value - origin;
            count += double.IsFinite(value - origin) ? 1 : 0;
        }

        return count;
    }

    /// <summary>target = exp(factor * source), element by element.</summary>
    public static void Exp(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        var wideTarget = Wide(target);
        var wideSource = Wide(source[..target.Length]);
        for (int v = 0; v < wideTarget.Length; v++)
        {
            wideTarget[v] = Vector.Exp(wideSource[v] * factor);
        }

        // The same routine, so that a value's place changes no bit.
        for (int i = wideTarget.Length * Vector<double>.Count; i < target.Length; i++)
        {
            target[i] = Vector.Exp(new Vector<double>(source[i] * factor))[0];
        }
    }

    /// <summary>(a, b) = (cosine * a − sine * b, sine * a + cosine * b).</summary>
    public static void Rotate(Span<double> a, Span<double> b, double cosine, double sine)
    {
        for (int i = 0; i < a.Length; i++)
        {
            double first = a[i];
            a[i] = (cosine * first) - (sine * b[i]);
            b[i] = (sine * first) + (cosine * b[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Scale(Span<double> target, double factor)
    {
        var wide = Wide(target);
        foreach (ref var values in wide)
        {
            values *= factor;
        }

        foreach (ref double value in target[(wide.Length * Vector<double>.Count)..])
        {
            value *= factor;
        }
    }

    public static void Shift(Span<double> target, double offset)
    {
        foreach (ref double value in target)
        {
            value += offset;
        }
    }

    /// <summary>
    /// sum += factor * source, with the rounding errors gathered in <paramref name="error"/>, so that sum + error is as
    /// good as twice the precision (Ogita, Rump and Oishi's Dot2).
    /// </summary>
    public static void AddScaledExactly(
        Span<double> sum,
        Span<double> error,
        double factor,
        ReadOnlySpan<double> source
    )
    {
        var wideSum = Wide(sum);
        var wideError = Wide(error[..sum.Length]);
        var wideSource = Wide(source[..sum.Length]);
        var wideFactor = new Vector<double>(factor);
        for (int v = 0; v < wideSum.Length; v++)
        {
            Accumulate(ref wideSum[v], ref wideError[v], wideFactor, wideSource[v]);
        }

        for (int i = wideSum.Length * Vector<double>.Count; i < sum.Length; i++)
        {
            Vector<double> oneSum = new(sum[i]);
            Vector<double> oneError = new(error[i]);
            Accumulate(ref oneSum, ref oneError, wideFactor, new Vector<double>(source[i]));
            sum[i] = oneSum[0];
            error[i] = oneError[0];
        }

        static void Accumulate(ref Vector<double> sum, ref Vector<double> error, Vector<double> a, Vector<double> b)
        {
            var product = a * b;
            var total = sum + product;
            var carried = total - sum;
            error += Vector.FusedMultiplyAdd(a, b, -product) + (sum - (total - carried) + (product - carried));
            sum = total;
        }
    }

    /// <summary>The whole vectors at the start.</summary>
    public static Span<Vector<double>> Wide(Span<double> values) => MemoryMarshal.Cast<double, Vector<double>>(values);

    private static ReadOnlySpan<Vector<double>> Wide(ReadOnlySpan<double> values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values);
}
