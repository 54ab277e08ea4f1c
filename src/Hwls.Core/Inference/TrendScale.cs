using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>
/// The scale on which fitted means are evenly spread, along which a variance is expected to change. For a dilution
/// series it is logarithmic, and otherwise linear. The response's units, offset and sign change nothing.
/// </summary>
internal sealed class TrendScale
{
    /// <summary>
    /// The prior mean of the power of the value in a series' variance, whose prior deviation is 1. A constant error has
    /// 0, and a relative one 2. It leans to the second, where a wrong guess makes intervals too narrow.
    /// </summary>
    public const double UsualPower = 1.5;

    private const double NegligibleSpan = 1e-5;

    // A series' top is e² times its bottom or more.
    private const double LeastSeriesSpan = 2;
    private const double GreatestSeriesSpan = 14;

    // Above this many values, repeats no longer move their median enough to be worth a sort.
    private const int MostSorted = 10_000;

    // The end at which the values crowd, the signed distance to the other, and the series' top over its bottom, less 1.
    private readonly double origin;
    private readonly double range;
    private readonly double growth;

    private TrendScale(double origin, double range, double growth)
    {
        this.origin = origin;
        this.range = range;
        this.growth = growth;
    }

    public bool IsSeries => growth > 0;

    /// <summary>1 if positions rise with the value, and −1 if they fall.</summary>
    public int Direction => Math.Sign(range);

    /// <summary>The position of the far end.</summary>
    public double Span => IsSeries ? Math.Log(1 + growth) : 1;

    /// <summary>The log of the top value over the bottom one, on the scale's own zero; 0 for even values.</summary>
    public double LogSpan => Math.Log(1 + growth);

    /// <summary>The normal prior of the log variance at the far end, less that at the near one.</summary>
    /// <param name="isWeighted">Whether weights have allowed for what a series suggests.</param>
    /// <param name="evenDeviation">Its deviation over even values.</param>
    public static (double Mean, double Variance) TrendPrior(TrendScale? scale, bool isWeighted, double evenDeviation)
    {
        double span = isWeighted ? 0 : scale?.LogSpan ?? 0;
        return (UsualPower * span, (span * span) + (evenDeviation * evenDeviation));
    }

    /// <summary>From 0 at the near end to 1 at the far one.</summary>
    public double Share(double value) => Position(value) / Span;

    /// <summary>Linear, unless the values are clearly a series. Null if they differ by rounding alone.</summary>
    public static TrendScale? Of(ReadOnlySpan<double> values) => Of(values, LeastSeriesSpan);

    /// <summary>The same with no threshold, so that it follows the values without a jump.</summary>
    public static TrendScale? Smooth(ReadOnlySpan<double> values) =>
        Of(OrderStatistics.FewDistinct(values, MostSorted) ?? values, NegligibleSpan);

    private static TrendScale? Of(ReadOnlySpan<double> values, double leastSpan)
    {
        var (lowest, highest) = Kernels.Extremes(values);
        double range = highest - lowest;
        if (!(range > 1e-13 * Math.Max(Math.Abs(lowest), Math.Abs(highest))))
        {
            return null;
        }

        if (values.Length > MostSorted && !CrowdAtAnEnd(values, lowest, highest, leastSpan))
        {
            return new(lowest, range, 0);
        }

        var distinct = values.Length <= MostSorted ? Distinct([.. values], 1e-7 * range) : values.ToArray();
        double median = OrderStatistics.Median(distinct);
        double near = Math.Min(median - lowest, highest - median);

        // The logarithm whose zero makes the median the geometric mean of the two ends.
        double span = Math.Min(2 * Math.Log((range - near) / near), GreatestSeriesSpan);
        if (span < leastSpan)
        {
            return new(lowest, range, 0);
        }

        double growth = Math.Exp(span) - 1;
        return median - lowest < highest - median ? new(lowest, range, growth) : new(highest, -range, growth);
    }

    // Whether the median can lie near enough to an end. A count spares large data the search for it.
    private static bool CrowdAtAnEnd(ReadOnlySpan<double> values, double lowest, double highest, double leastSpan)
    {
        double reach = (highest - lowest) / (1 + Math.Exp(leastSpan / 2));
        int low = 0;
        int high = 0;
        foreach (double value in values)
        {
            low += value <= lowest + reach ? 1 : 0;
            high += value >= highest - reach ? 1 : 0;
        }

        return Math.Max(low, high) >= values.Length / 2;
    }

    /// <summary>The same kind of scale, stretched over other values; null if they are all one.</summary>
    public TrendScale? Over(ReadOnlySpan<double> values)
    {
        var (lowest, highest) = Kernels.Extremes(values);
        if (!(highest > lowest))
        {
            return null;
        }

        bool rises = !IsSeries || 2 * Kernels.Mean(values) < lowest + highest;
        return rises ? new(lowest, highest - lowest, growth) : new(highest, lowest - highest, growth);
    }

    /// <summary>
    /// From 0 to <see cref="Span"/>. A series goes on above its top; otherwise a value outside counts as the end.
    /// </summary>
    public double Position(double value)
    {
        double share = Math.Max(0, (value - origin) / range);
        return IsSeries ? Math.Log(1 + (growth * share)) : Math.Min(share, 1);
    }

    /// <summary>The same of values that the scale was made from, and so spans.</summary>
    public void Positions(ReadOnlySpan<double> values, Span<double> positions)
    {
        for (int row = 0; row < values.Length; row++)
        {
            positions[row] = IsSeries ? Position(values[row]) : (values[row] - origin) / range;
        }
    }

    private static Span<double> Distinct(double[] values, double tolerance)
    {
        Array.Sort(values);
        int count = 1;
        foreach (double value in values)
        {
            if (value - values[count - 1] > tolerance)
            {
                values[count++] = value;
            }
        }

        return values.AsSpan(0, count);
    }
}
