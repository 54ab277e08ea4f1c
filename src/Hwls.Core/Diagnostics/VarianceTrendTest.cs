using Hwls.Core.Execution;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Diagnostics;

/// <summary>A signed test that the variance rises with the mean.</summary>
internal sealed record Trend(double Statistic, double PValue);

/// <summary>Whether the variance follows the fitted mean, between groups and within them.</summary>
internal sealed record VarianceTrendTest(Trend? Between, Trend? Within)
{
    private const double RoundingOfMeans = 1e-7;

    /// <summary>The smaller p-value, doubled if there are two.</summary>
    public double PValue =>
        Between is null || Within is null
            ? (Between ?? Within)?.PValue ?? double.NaN
            : Math.Min(1, 2 * Math.Min(Between.PValue, Within.PValue));

    public static VarianceTrendTest? Compute(FittedModel fit)
    {
        var groups = fit.Data.Groups;
        if (TrendScale.Of(fit.Problem.Means()) is not { } scale)
        {
            return null;
        }

        var means = fit.Problem.Means();
        var residuals = Residuals(fit);
        double[] leverages = fit.RowLeverages();
        double[] centres = new double[groups.Count];
        double[] meanSquares = new double[groups.Count];
        bool[] informative = new bool[groups.Count];
        var rows = new GroupRows(groups.Largest);
        double score = 0;
        double variance = 0;
        for (int i = 0; i < groups.Count; i++)
        {
            var range = groups.Range(i);
            rows.Take(scale, means[range], residuals[range], leverages.AsSpan(range));
            centres[i] = Kernels.Mean(rows.Positions);
            meanSquares[i] = Kernels.Mean(rows.Squares);
            informative[i] = rows.Kept.Contains(1);
            var own = rows.Trend();
            score += own.Score;
            variance += own.Variance;
        }

        double z = score / Math.Sqrt(variance);
        var test = new VarianceTrendTest(
            BetweenGroups(groups, centres, meanSquares, informative),
            variance > 0 ? new(z, Tails.TwoSidedT(z, double.PositiveInfinity)) : null
        );
        return double.IsNaN(test.PValue) ? null : test;
    }

    private static ReadOnlySpan<double> Residuals(FittedModel fit)
    {
        if (fit.Fitter.Mixed is not { } model || fit.Estimator.Function is null)
        {
            return fit.Fitter.OwnResiduals();
        }

        // What is tested is the trend that the variance function has left.
        double[] scaled = LargeArrays.Uncleared<double>(fit.Data.RowCount);
        Kernels.Multiply(scaled, fit.Fitter.OwnResiduals(), model.RowScales);
        return scaled;
    }

    // The t test of the slope of log v_i on the group's mean.
    private static Trend? BetweenGroups(Partition groups, double[] centres, double[] meanSquares, bool[] informative)
    {
        double[] logs = new double[groups.Count];
        double[] weights = new double[groups.Count];
        double offset = Estimators.VariancePrior.OffsetShare * OrderStatistics.Median([.. meanSquares]);
        int count = 0;
        for (int i = 0; i < logs.Length; i++)
        {
            int size = groups.Size(i);
            bool usable = informative[i] && meanSquares[i] + offset > 0;
            logs[i] = usable ? Math.Log(meanSquares[i] + offset) - LogChiSquare.OfSize(size).Mean : 0;
            weights[i] = usable ? LogChiSquare.TrendWeight(size) : 0;
            count += usable ? 1 : 0;
        }

        double total = Kernels.Sum(weights);
        double xx = 0;
        double xy = 0;
        double yy = 0;
        Kernels.Shift(centres, -Kernels.Dot(centres, weights) / total);
        Kernels.Shift(logs, -Kernels.Dot(logs, weights) / total);
        for (int i = 0; i < logs.Length; i++)
        {
            xx += weights[i] * centres[i] * centres[i];
            xy += weights[i] * centres[i] * logs[i];
            yy += weights[i] * logs[i] * logs[i];
        }

        double correlation = xy / Math.Sqrt(xx) / Math.Sqrt(yy);
        double t = correlation * Math.Sqrt((count - 2) / (1 - (correlation * correlation)));
        if (!(count > 2 && xx > total * RoundingOfMeans * RoundingOfMeans && double.IsFinite(t)))
        {
            return null;
        }

        return new(t, Math.Min(Tails.TwoSidedT(t, count - 2), PValueAtWidestScatter(groups, centres, weights, xy)));
    }

    // A trend that bends, as from a blank to the first standard, swells the t test's own error. But groups' variances
    // are never taken to scatter more than at γ = 1, so the slope's error has a known bound.
    private static double PValueAtWidestScatter(Partition groups, double[] centres, double[] weights, double score)
    {
        double variance = 0;
        for (int i = 0; i < centres.Length; i++)
        {
            double scatter = LogChiSquare.OfSize(groups.Size(i)).Variance + LogChiSquare.OfSize(1).Variance;
            variance += weights[i] * weights[i] * centres[i] * centres[i] * scatter;
        }

        return Tails.TwoSidedT(score / Math.Sqrt(variance), double.PositiveInfinity);
    }

    /// <summary>One group's rows after another, in buffers that stay in the cache.</summary>
    private sealed class GroupRows(int most)
    {
        private readonly double[] buffers = new double[3 * most];
        private int count;

        /// <summary>Of the fitted means, rising with them.</summary>
        public Span<double> Positions => buffers.AsSpan(0, count);

        /// <summary>The squared residuals over 1 − leverage.</summary>
        public Span<double> Squares => buffers.AsSpan(count, count);

        /// <summary>0 for a row of leverage 1, and else 1.</summary>
        public Span<double> Kept => buffers.AsSpan(2 * count, count);

        public void Take(
            TrendScale scale,
            ReadOnlySpan<double> means,
            ReadOnlySpan<double> residuals,
            ReadOnlySpan<double> leverages
        )
        {
            count = means.Length;
            scale.Positions(means, Positions);
            Kernels.Scale(Positions, scale.Direction);
            var squares = Squares;
            var kept = Kept;
            for (int row = 0; row < squares.Length; row++)
            {
                double free = 1 - leverages[row];
                bool isKept = free >= WhitenedDesign.LeverageTolerance;
                squares[row] = isKept ? residuals[row] * residuals[row] / free : 0;
                kept[row] = isKept ? 1 : 0;
            }
        }

        /// <summary>
        /// Each row's share of the group's squares against its mean. The variance is that under permutations within the
        /// group, so heavy tails raise no alarm.
        /// </summary>
        public (double Score, double Variance) Trend()
        {
            var positions = Positions;
            var squares = Squares;
            var kept = Kept;
            double size = Kernels.Sum(kept);
            double level = Kernels.Sum(squares) / size;
            double centre = Kernels.Dot(positions, kept) / size;
            double xx = 0;
            double xy = 0;
            double yy = 0;
            for (int row = 0; row < kept.Length; row++)
            {
                double x = kept[row] * (positions[row] - centre);
                double y = kept[row] * ((squares[row] / level) - 1);
                xx += x * x;
                xy += x * y;
                yy += y * y;
            }

            bool showsTrend = size > 1 && level > 0 && xx > size * RoundingOfMeans * RoundingOfMeans;
            return showsTrend ? (xy, xx * yy / (size - 1)) : (0, 0);
        }
    }
}
