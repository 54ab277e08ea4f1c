namespace Hwls.Core.Numerics;

/// <summary>Finds the step to which readings were rounded, in whatever units and from whatever zero.</summary>
internal static class Resolution
{
    // A step this much finer than the closest two readings has no effect worth finding.
    private const int MostSubdivisions = 100;

    // So many different readings are not coarse, unless replicates tie.
    private const int MostDistinct = 2000;

    /// <summary>
    /// The largest step of which every difference is a multiple. Readings that were transformed have none, and then it
    /// is their least difference if any two tie. Otherwise it is 0.
    /// </summary>
    public static double Of(ReadOnlySpan<double> readings) => Step(Gaps([.. readings]), readings.Length);

    /// <summary>The same, but 0 at once where many readings differ, which spares large data a sort.</summary>
    public static double IfCoarse(ReadOnlySpan<double> readings) =>
        OrderStatistics.FewDistinct(readings, MostDistinct) is { } distinct ? Step(Gaps(distinct), readings.Length) : 0;

    private static double Step(double[] gaps, int readings)
    {
        if (gaps.Length == 0)
        {
            return 0;
        }

        double least = gaps.Min();
        for (int parts = 1; parts <= MostSubdivisions; parts++)
        {
            if (AreMultiples(gaps, least / parts))
            {
                return least / parts;
            }
        }

        return gaps.Length + 1 < readings ? least : 0;
    }

    private static double[] Gaps(double[] values)
    {
        Array.Sort(values);
        double rounding = 16 * Kernels.Epsilon * Kernels.LargestMagnitude(values);
        List<double> gaps = new(values.Length);
        for (int i = 1; i < values.Length; i++)
        {
            if (values[i] - values[i - 1] > rounding)
            {
                gaps.Add(values[i] - values[i - 1]);
            }
        }

        return [.. gaps];
    }

    private static bool AreMultiples(double[] gaps, double step)
    {
        foreach (double gap in gaps)
        {
            if (Math.Abs((gap / step) - Math.Round(gap / step)) > 1e-4)
            {
                return false;
            }
        }

        return true;
    }
}
