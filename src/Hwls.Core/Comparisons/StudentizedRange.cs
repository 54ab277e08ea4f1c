using System.Collections.Concurrent;
using Hwls.Core.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Hwls.Core.Comparisons;

/// <summary>The largest t among all pairs of some means.</summary>
internal static class StudentizedRange
{
    private const double Step = 0.1;
    private const double Reach = 8;

    private static readonly ConcurrentDictionary<int, LargestT> Known = [];

    public static LargestT Of(int means) =>
        Known.GetOrAdd(means, k => LargestT.Of(k * (k - 1) / 2, x => RangeTail(k, Constants.Sqrt2 * x)));

    // The highest lies at z, and some other below z − w.
    private static double RangeTail(int means, double range)
    {
        double sum = 0;
        for (int node = (int)(-Reach / Step); node * Step < (range / 2) + Reach; node++)
        {
            double z = node * Step;
            double below = Tails.NormalCdf(z);
            double someFar = Chances.OfAny(Chances.LogOfNot(Tails.NormalCdf(z - range) / below) * (means - 1));
            sum += Normal.PDF(0, 1, z) * Math.Pow(below, means - 1) * someFar;
        }

        return means * sum * Step;
    }
}
