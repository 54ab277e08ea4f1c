namespace Hwls.Core.Numerics;

internal static class OrderStatistics
{
    /// <summary>The median in linear time. It reorders the values.</summary>
    public static double Median(Span<double> values) => Quantile(values, 0.5);

    /// <summary>The quantile at position (n + 1)p, interpolated: R's type 6, the usual one for a bootstrap. It reorders the values.</summary>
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

    // Hoare's selection. After too many poor pivots it sorts, so that no input is quadratic.
    private static void Select(Span<double> values, int rank)
    {
        int low = 0, high = values.Length - 1;
        for (int rounds = 0; low < high; rounds++)
        {
            if (rounds > 64)
            {
                values[low..(high + 1)].Sort();
                return;
            }

            double pivot = values[(low + high) / 2];
            int i = low, j = high;
            while (i <= j)
            {
                while (values[i] < pivot)
                {
                    i++;
                }

                while (values[j] > pivot)
                {
                    j--;
                }

                if (i <= j)
                {
                    (values[i], values[j]) = (values[j], values[i]);
                    i++;
                    j--;
                }
            }

            (low, high) = (j < rank ? i : low, rank < i ? j : high);
        }
    }
}
