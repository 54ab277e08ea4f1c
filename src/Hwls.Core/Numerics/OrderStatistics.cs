namespace Hwls.Core.Numerics;

internal static class OrderStatistics
{
    /// <summary>The median in linear time. It reorders the values.</summary>
    public static double Median(Span<double> values) => Quantile(values, 0.5);

    /// <summary>
    /// The quantile at position (n + 1)p, interpolated: R's type 6, the usual one for a bootstrap. It reorders the
    /// values.
    /// </summary>
    public static double Quantile(Span<double> values, double probability)
    {
        if (values.IsEmpty || double.IsNaN(probability))
        {
            return double.NaN;
        }

        double position = Math.Clamp(((values.Length + 1) * probability) - 1, 0, values.Length - 1);
        int below = (int)position;
        Select(values, below);
        if (position == below)
        {
            return values[below];
        }

        double above = double.PositiveInfinity;
        foreach (double value in values[(below + 1)..])
        {
            above = value < above ? value : above;
        }

        return values[below] + ((position - below) * (above - values[below]));
    }

    // Quickselect. After too many poor pivots it sorts, so that no input is quadratic.
    private static void Select(Span<double> values, int rank)
    {
        for (int rounds = 0; values.Length > 1; rounds++)
        {
            if (rounds > 64)
            {
                values.Sort();
                return;
            }

            double pivot = Pivot(values, rank);

            // A pivot that is the least value sets all its equals apart instead.
            int split = Partition(values, pivot);
            if (split == 0)
            {
                split = Partition(values, Math.BitIncrement(pivot));
                if (rank < split)
                {
                    return;
                }
            }

            values = rank < split ? values[..split] : values[split..];
            rank -= rank < split ? 0 : split;
        }
    }

    // In a long stretch, a sample's value just on the middle's side of the rank, so that one round discards most of it
    // (Floyd and Rivest).
    private static double Pivot(Span<double> values, int rank)
    {
        const int SampleSize = 128;
        const int Margin = 5;
        if (values.Length < 16 * SampleSize)
        {
            double a = values[0];
            double b = values[values.Length / 2];
            double c = values[^1];
            return double.MaxNative(double.MinNative(a, b), double.MinNative(double.MaxNative(a, b), c));
        }

        Span<double> sample = stackalloc double[SampleSize];
        for (int i = 0; i < SampleSize; i++)
        {
            sample[i] = values[i * (values.Length / SampleSize)];
        }

        sample.Sort();
        return sample[(int)((long)rank * SampleSize / values.Length) + (rank < values.Length / 2 ? Margin : -Margin)];
    }

    // Lomuto's, without a branch: on random values one would be mispredicted half the time.
    private static int Partition(Span<double> values, double pivot)
    {
        int below = 0;
        for (int i = 0; i < values.Length; i++)
        {
            double value = values[i];
            values[i] = values[below];
            values[below] = value;
            below += value < pivot ? 1 : 0;
        }

        return below;
    }

    /// <summary>The different values, in any order; null if there are more than so many.</summary>
    public static double[]? FewDistinct(ReadOnlySpan<double> values, int most)
    {
        HashSet<double> seen = [];
        foreach (double value in values)
        {
            if (seen.Add(value) && seen.Count > most)
            {
                return null;
            }
        }

        return [.. seen];
    }
}
