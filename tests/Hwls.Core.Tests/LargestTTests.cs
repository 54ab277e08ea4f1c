using System.Globalization;
using Hwls.Core.Comparisons;

namespace Hwls.Core.Tests;

/// <summary>Against ptukey and mvtnorm, by tests/reference/largest-t.R.</summary>
public sealed class LargestTTests
{
    public static TheoryData<string> Families => [.. Rows().Select(row => row[0]).Distinct()];

    [Theory]
    [MemberData(nameof(Families))]
    public void Tails_and_critical_values_are_those_of_R(string family)
    {
        double[] given = Array.ConvertAll(family.Split(' '), Number);
        var largest = given is [var means] ? StudentizedRange.Of((int)means) : MultivariateT.Of(Correlation(given));

        // Without the form of independent means, which has no negative correlation, it is sampled. The range's
        // tolerance is that of ptukey, whose rule has 16 points.
        double tolerance =
            given.Min() < 0 ? 2e-3
            : given.Length == 1 ? 1e-4
            : 1e-6;
        Assert.All(Rows().Where(row => row[0] == family), row =>
        {
            var (df, t, tail) = (Number(row[1]), Number(row[2]), Number(row[3]));
            Assert.Equal(1, largest.Tail(t, df) / tail, tolerance);
            if (tail is > 1e-8 and < 0.5)
            {
                Assert.Equal(1, largest.Critical(1 - tail, df) / t, 2 * tolerance);
            }
        });
    }

    private static IEnumerable<string[]> Rows() =>
        File.ReadLines(Path.Combine(AppContext.BaseDirectory, "largest-t.csv")).Skip(1).Select(line => line.Split(','));

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static Matrix Correlation(double[] above)
    {
        var matrix = new Matrix(3, 3);
        double[] values = [1, above[0], above[1], above[0], 1, above[2], above[1], above[2], 1];
        values.CopyTo(matrix.Values);
        return matrix;
    }
}
