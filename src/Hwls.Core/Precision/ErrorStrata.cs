using Hwls.Core.Fitting;
using Hwls.Core.Numerics;

namespace Hwls.Core.Precision;

/// <summary>
/// The variance components, rewritten as uncorrelated mean squares. In a balanced study they are those of the analysis
/// of variance. docs/intervals.md has the equations.
/// </summary>
internal sealed class ErrorStrata
{
    private readonly double[] variances;
    private readonly int[] order;
    private readonly PrecisionInterval interval;
    private readonly double tail;

    // All figures are in this unit, so that their squares stay in range.
    private readonly double total;

    // T, with T'T the components' covariance. A sum w is Σ(Tw)_kξ_k, for mean squares ξ of variance 1.
    private readonly Matrix root;
    private readonly Stratum[] strata;

    // What unequal groups add to the doubt about their average variance, and so about every sum that has it.
    private readonly Doubt ofGroups;

    /// <param name="order">The components from the inside out, the residual first.</param>
    public ErrorStrata(VarianceComponents components, int[] order, PrecisionInterval interval, double level)
    {
        variances = components.Variances;
        this.order = order;
        this.interval = interval;
        tail = (1 - level) / 2;
        total = Kernels.Sum(variances);
        var noise = new Matrix(components.CovarianceRoot.Rows, order.Length);
        for (int k = 0; k < order.Length; k++)
        {
            Kernels.AddScaled(noise.Column(k), 1 / total, components.CovarianceRoot.Column(order[k]));
        }

        var qr = new HouseholderQr(order.Length, noise.Rows);
        qr.Add(noise, [], []);
        root = qr.Factor;
        root.ScaleRows([.. order.Select((_, k) => Math.CopySign(1, root[k, k]))]);
        double[] squares = Array.ConvertAll(order, k => variances[k] / total);
        Triangular.SolveTransposed(root, squares);
        strata = Array.ConvertAll(squares, OfMeanSquare);
        ofGroups = interval == PrecisionInterval.Corrected ? OfUnequalGroups(components.Groups, level) : default;
    }

    public PrecisionEstimate Estimate(VarianceSum sum)
    {
        double variance = sum.Components.Sum(k => variances[k]) / total;
        double[] weights = new double[order.Length];
        root.Apply(Array.ConvertAll(order, k => sum.Components.Contains(k) ? 1.0 : 0), weights);
        var added = sum.Components.Contains(order[0]) ? ofGroups : default;
        double df = 2 * variance * variance / (Kernels.SumOfSquares(weights) + added.Variance);
        var (lower, upper) = (interval == PrecisionInterval.Satterthwaite ? Textbook(variance, df) : null)
            ?? LargeSample(variance, weights, added);
        return new(sum.Name, total * variance, df, Math.Sqrt(total * lower), Math.Sqrt(total * upper));
    }

    // The scatter of the groups' own variances, beyond that of χ², makes their average less certain. It rests on few
    // groups itself, so it gets a t interval. The two margins are joined on the log scale, as by Zou and Donner (2008).
    private Doubt OfUnequalGroups((double Squares, double Df)[] groups, double level)
    {
        double squares = groups.Sum(group => group.Squares);
        double df = groups.Sum(group => group.Df);
        double count = df * df / groups.Sum(group => group.Df * group.Df);

        // Readings that all tie have the variance of rounding, and no scatter of their own.
        if (count < 1 + 1e-6 || squares < df / 2)
        {
            return default;
        }

        double scatter = groups.Sum(group =>
            Math.Pow((group.Squares / squares) - (group.Df / df), 2) / (1 - (group.Df / df))
        );
        double excess = Math.Max(0, scatter - (2 / df));
        double margin = Tails.CriticalT(level, Math.Max(1, count - 1)) * Math.Sqrt(excess);
        double residual = variances[order[0]] / total;

        // What must be added in squares to a χ² margin to reach the joined one.
        double Added(double limit, int side)
        {
            double plain = Math.Log(limit / strata[0].Value);
            double joined = side * double.Hypot(plain, margin);
            return residual
                * Math.Sqrt(Math.Max(0, Math.Pow(double.ExpM1(joined), 2) - Math.Pow(double.ExpM1(plain), 2)));
        }

        return new(Added(strata[0].Lower, -1), Added(strata[0].Upper, 1), excess * residual * residual);
    }

    // With variance 1 it has 2ξ² df, which count as at least 1.
    private Stratum OfMeanSquare(double square)
    {
        double value = Math.Max(square, Math.Sqrt(0.5));
        var (lower, upper) = ChiSquareLimits(value, 2 * value * value);
        return new(value, lower, upper);
    }

    private (double Lower, double Upper) ChiSquareLimits(double variance, double df) =>
        (variance * df / Tails.CriticalChiSquare(tail, df), variance * df / Tails.CriticalChiSquare(1 - tail, df));

    // Null where it breaks down, at and near a variance of 0.
    private (double, double)? Textbook(double variance, double df) =>
        df > 0 && ChiSquareLimits(variance, df) is var (lower, upper) && lower <= variance && double.IsFinite(upper)
            ? (lower, upper)
            : null;

    // Graybill and Wang (1980). A mean square that is subtracted lends its other limit.
    private (double, double) LargeSample(double variance, double[] weights, Doubt added)
    {
        double below = added.Below;
        double above = added.Above;
        foreach (var (weight, stratum) in weights.Zip(strata))
        {
            double down = weight * (stratum.Value - stratum.Lower);
            double up = weight * (stratum.Upper - stratum.Value);
            below = double.Hypot(below, weight > 0 ? down : up);
            above = double.Hypot(above, weight > 0 ? up : down);
        }

        return (Math.Max(0, variance - below), variance + above);
    }

    private readonly record struct Stratum(double Value, double Lower, double Upper);

    private readonly record struct Doubt(double Below, double Above, double Variance);
}
