using Hwls.Core.Numerics;
using MathNet.Numerics.RootFinding;

namespace Hwls.Core.Inference;

/// <summary>One t distribution of a mixture, with its share of the whole.</summary>
internal readonly record struct TPart(double Share, double Centre, double Variance);

/// <summary>
/// The distribution that an error is referred to: a t with this variance estimate, or a mixture of t's.
/// </summary>
internal readonly record struct Reference(double Variance, double Df)
{
    private const double LeastDf = 0.01;

    /// <summary>If it is a mixture. Each part has <see cref="Df"/>.</summary>
    public TPart[]? Parts { get; init; }

    /// <summary>A t distribution that stands in wherever its tail is the larger.</summary>
    public (double Variance, double Df)? Guard { get; init; }

    /// <summary>Both variances may rest on the same few residuals, so their errors are added as if they did.</summary>
    public static Reference Sum(Reference first, Reference second)
    {
        double total = first.Variance + second.Variance;
        double share = total > 0 ? first.Variance / total : 0;
        double noise = (share / Math.Sqrt(first.Df)) + ((1 - share) / Math.Sqrt(second.Df));
        double df = first.Df == second.Df ? first.Df : 1 / (noise * noise);
        return new(total, df) { Parts = PartsOfSum(first, second), Guard = GuardOfSum(first, second) };
    }

    /// <summary>The log of a mean square on ν df has a variance near 2/ν + 2/ν². This is ν with more added.</summary>
    public static double DfWithDoubt(double df, double logVariance)
    {
        double variance = (2 / df) + (2 / (df * df)) + logVariance;
        return (1 + Math.Sqrt(1 + (2 * variance))) / variance;
    }

    /// <summary>The mixture of the sum of two errors, of which either may be one; or null.</summary>
    public static TPart[]? PartsOfSum(Reference first, Reference second) =>
        (first.Parts, second.Parts) switch
        {
            ({ } some, { } others) => Added(some, others),
            ({ } some, null) => Array.ConvertAll(some, part =>
                part with
                {
                    Variance = part.Variance + second.Variance,
                }
            ),
            (null, not null) => PartsOfSum(second, first),
            _ => null,
        };

    public Reference Times(double factor) =>
        factor == 1
            ? this
            : new(factor * Variance, Df)
            {
                Parts = Parts?.Select(part => part with { Variance = factor * part.Variance }).ToArray(),
                Guard = Guard is var (variance, df) ? (factor * variance, df) : null,
            };

    /// <summary>The half width of an interval.</summary>
    public double Margin(double level)
    {
        double own = Parts is null ? Tails.CriticalT(level, Df) * Math.Sqrt(Variance) : MarginOf(Parts, level);
        return Guard is var (variance, df) ? Math.Max(own, new Reference(variance, df).Margin(level)) : own;
    }

    /// <summary>The chance of an error at least this large, on either side.</summary>
    public double Tail(double error)
    {
        double own = Parts is null
            ? Tails.TwoSidedT(error / Math.Sqrt(Variance), Df)
            : TailOf(Parts, Math.Abs(error), Tails.UpperT);
        return Guard is var (variance, df) ? Math.Max(own, new Reference(variance, df).Tail(error)) : own;
    }

    /// <summary>Has the sign of an error's size less <see cref="Margin"/>, and needs no quantile.</summary>
    public double Excess(double error, double level)
    {
        var upper = UpperAt(level);
        double own = Parts is null
            ? 2 * upper(Math.Abs(error) / Math.Sqrt(Variance), Df)
            : TailOf(Parts, Math.Abs(error), upper);
        double tail = Guard is var (variance, df)
            ? Math.Max(own, Tails.TwoSidedT(error / Math.Sqrt(variance), df))
            : own;

        // As a normal quantile it is nearly straight in the error.
        return Tails.NormalQuantile((1 - level) / 2) - Tails.NormalQuantile(Math.Max(tail, 1e-300) / 2);
    }

    /// <summary>Those of the t whose interval has this margin, up to <see cref="Df"/>.</summary>
    public double DfWith(double margin, double level)
    {
        double errors = margin / Math.Sqrt(Variance);
        double Excess(double inverse) => Tails.TwoSidedT(errors, 1 / inverse) - (1 - level);
        if (Parts is null || !(Excess(1 / Df) < 0))
        {
            return Df;
        }

        return Brent.TryFindRoot(Excess, 1 / Df, 1 / LeastDf, 1e-10, 100, out double root) ? 1 / root : LeastDf;
    }

    private static TPart[] Added(TPart[] some, TPart[] others)
    {
        TPart[] sum = [.. some];
        for (int c = 0; c < sum.Length; c++)
        {
            sum[c] = sum[c] with { Variance = sum[c].Variance + others[c].Variance };
        }

        return sum;
    }

    private static Func<double, double, double> UpperAt(double level) =>
        level < 1 - 1e-6 ? Tails.RoughUpperT : Tails.UpperT;

    private static (double Variance, double Df)? GuardOfSum(Reference first, Reference second)
    {
        if (first.Guard is not { } one || second.Guard is not { } other)
        {
            return null;
        }

        var sum = Sum(new(one.Variance, one.Df), new(other.Variance, other.Df));
        return (sum.Variance, sum.Df);
    }

    private double TailOf(TPart[] parts, double error, Func<double, double, double> upper)
    {
        double outside = 0;
        foreach (var (share, centre, variance) in parts)
        {
            double scale = Math.Sqrt(variance);
            outside += share * (upper((error - centre) / scale, Df) + upper((error + centre) / scale, Df));
        }

        return Math.Min(1, outside);
    }

    private double MarginOf(TPart[] parts, double level)
    {
        double critical = Tails.CriticalT(level, Df);
        double least = parts.Min(part => critical * Math.Sqrt(part.Variance));
        double most = parts.Max(part => Math.Abs(part.Centre) + (critical * Math.Sqrt(part.Variance)));
        if (!(least > 0 && double.IsFinite(most)))
        {
            return most;
        }

        var mixture = this;
        var upper = UpperAt(level);
        double Excess(double log) => mixture.TailOf(parts, Math.Exp(log), upper) - (1 - level);
        Brent.TryFindRoot(Excess, Math.Log(least) - 0.01, Math.Log(most) + 0.01, 1e-10, 100, out double root);
        return Math.Exp(root);
    }
}
