using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Diagnostics;

/// <summary>
/// Bartlett's statistic on the OLS residuals. Its usual χ² fails in tiny groups, so it is scaled to a χ² with its exact
/// mean and variance under normal errors.
/// </summary>
internal static class EqualVarianceTest
{
    public static AssumptionTest? Compute(WeightedProblem ols, WhitenedDesign design)
    {
        double pooled = Kernels.Sum(ols.Squares) / ols.Data.ResidualDf;
        double statistic = 0;
        double mean = 0;
        double variance = 0;
        double total = 0;
        int count = 0;
        for (int i = 0; i < ols.Groups.Count; i++)
        {
            if (design.IsSaturated(i))
            {
                continue;
            }

            int size = ols.Groups.Size(i);
            var moments = LogChiSquare.OfSize(size);
            double df = size - design.Leverages[i];

            // The floor keeps one residual that is 0 by rounding of the data from deciding the test.
            statistic -= size * Math.Log(Math.Max(ols.Squares[i] / df / pooled, 1e-8));
            statistic += size * ((ols.Squares[i] / df / pooled) - 1);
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
