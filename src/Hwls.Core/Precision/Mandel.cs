using Hwls.Core.Numerics;

namespace Hwls.Core.Precision;

/// <summary>Mandel's h and k, as in ISO 5725-2. A figure that the groups do not define is NaN.</summary>
internal sealed class Mandel
{
    private readonly int groups;
    private readonly int replicated;
    private readonly bool areIndependent;

    // The commonest among the groups that have replicates.
    private readonly int df;

    public Mandel(GroupMeans means)
    {
        groups = means.Deviations.Length;
        var moments = Moments.Of(means.Deviations);
        H = Array.ConvertAll(means.Deviations, deviation => (deviation - moments.Mean) / moments.Deviation);
        double[] variances =
        [
            .. means.Squares.Select((squares, i) => means.Df(i) > 0 ? squares / means.Df(i) : double.NaN),
        ];
        double[] known = Array.FindAll(variances, double.IsFinite);
        replicated = known.Length;
        areIndependent = means.Data.Source.Effects?.Nesting is null;
        double pooled = Kernels.Mean(known);
        K = Array.ConvertAll(variances, variance => Math.Sqrt(variance / pooled));
        var sizes = Enumerable.Range(0, groups).Select(means.Df).Where(own => own > 0).CountBy(own => own);
        df = sizes.OrderByDescending(size => size.Value).ThenBy(size => size.Key).FirstOrDefault().Key;
    }

    /// <summary>Each group's mean less the mean of means, over their standard deviation.</summary>
    public double[] H { get; }

    /// <summary>Each group's standard deviation, over the root of their mean variance.</summary>
    public double[] K { get; }

    /// <summary>One sound group's |h| exceeds this with the given chance.</summary>
    public double CriticalH(double chance)
    {
        double t = groups > 2 ? Tails.CriticalT(1 - chance, groups - 2) : double.NaN;
        return (groups - 1) * t / Math.Sqrt(groups * ((t * t) + groups - 2));
    }

    /// <summary>
    /// The same for k, if all groups are equally noisy. Readings that share a day or a part have none.
    /// </summary>
    public double CriticalK(double chance) =>
        replicated > 1 && areIndependent
            ? Math.Sqrt(replicated / (1 + ((replicated - 1) / Tails.CriticalF(chance, df, (replicated - 1.0) * df))))
            : double.NaN;
}
