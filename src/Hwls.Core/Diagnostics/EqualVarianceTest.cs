using Hwls.Core.Mixed;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Diagnostics;

/// <summary>
/// Bartlett's statistic on the OLS residuals. Its usual χ² fails in tiny groups, so it is scaled to a χ² with its exact
/// mean and variance under normal errors.
/// </summary>
internal static class EqualVarianceTest
{
    public static AssumptionTest? Compute(WeightedProblem ols, WhitenedDesign design) =>
        Compute(
            Enumerable
                .Range(0, ols.Groups.Count)
                .Where(i => !design.IsSaturated(i))
                .Select(i => (ols.Groups.Size(i), ols.Groups.Size(i) - design.Leverages[i], ols.Squares[i])),
            Kernels.Sum(ols.Squares) / ols.Data.ResidualDf
        );

    /// <summary>With effects, the squares are those about each group's own regression.</summary>
    public static AssumptionTest? Compute(MixedProblem model)
    {
        var own = model
            .Remainders.Select((squares, group) => (Squares: squares, Df: model.RemainderDf(group)))
            .Where(group => group.Df > 0);
        double pooled = own.Sum(group => group.Squares) / own.Sum(group => group.Df);
        return Compute(own.Select(group => (group.Df, (double)group.Df, group.Squares)), pooled);
    }

    private static AssumptionTest? Compute(IEnumerable<(int Size, double Df, double Squares)> groups, double pooled)
    {
        double statistic = 0;
        double mean = 0;
        double variance = 0;
        double total = 0;
        int count = 0;
        foreach (var (size, df, squares) in groups)
        {
            var moments = LogChiSquare.OfSize(size);

            // The floor keeps one residual that is 0 by rounding of the data from deciding the test.
            statistic -= size * Math.Log(Math.Max(squares / df / pooled, 1e-8));
            statistic += size * ((squares / df / pooled) - 1);
            mean = mean - (size * moments.Mean);
            variance = variance + ((double)size * size * moments.Variance);
            total += size;
            count++;
        }

        if (count < 2)
        {
            return null;
        }

        mean += total * LogChiSquare.Mean(total);
        variance -= total * total * LogChiSquare.Variance(total);
        return new(statistic * 2 * mean / variance, 2 * mean * mean / variance);
    }
}
