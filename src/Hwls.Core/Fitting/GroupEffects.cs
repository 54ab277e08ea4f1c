using Hwls.Core.Numerics;

namespace Hwls.Core.Fitting;

/// <summary>
/// How the levels of one grouping differ. A term that does not vary has a correlation of 0 with the others.
/// </summary>
/// <param name="MeanVariance">What they add to a row's variance, over all rows.</param>
/// <param name="Share">The part of a row's variance that lies between these levels, over all rows.</param>
/// <param name="EffectsOf">Gives a level's effects.</param>
internal sealed record GroupEffects(
    string Name,
    IReadOnlyList<string> LevelIds,
    string[] Terms,
    double[] StandardDeviations,
    double[][] Correlations,
    double MeanVariance,
    double Share,
    Func<int, double[]> EffectsOf
)
{
    /// <summary>One for each grouping, in the formula's order.</summary>
    public static GroupEffects[] Of(FittedModel fit)
    {
        if (fit.Data.Source.Effects is not { } terms)
        {
            return [];
        }

        var effects = fit.Fitter.Effects;
        var covariance = effects?.Covariance() ?? new Matrix(terms.Names.Count, terms.Names.Count);
        double[] between = [.. terms.Groupings.Select((_, grouping) => effects?.MeanVariance(grouping) ?? 0)];
        double total = between.Sum() + fit.MeanWithin;
        return
        [
            .. terms.Groupings.Select(
                (grouping, index) =>
                    new GroupEffects(
                        grouping.Name,
                        fit.Data.LevelIds(index),
                        [.. terms.Names.Take(grouping.Terms)],
                        [.. grouping.EachTerm.Select(a => Math.Sqrt(covariance[a, a]))],
                        [
                            .. grouping.EachTerm.Select(a =>
                                grouping.EachTerm.Select(b => Correlation(covariance, a, b)).ToArray()
                            ),
                        ],
                        between[index],
                        between[index] > 0 ? between[index] / total : 0,
                        level => effects?.Of(index, level) ?? new double[grouping.TermCount]
                    )
            ),
        ];
    }

    private static double Correlation(Matrix covariance, int a, int b)
    {
        double ratio =
            covariance[a, b] == 0 ? 0 : covariance[a, b] / Math.Sqrt(covariance[a, a]) / Math.Sqrt(covariance[b, b]);
        return a == b ? 1 : Math.Clamp(ratio, -1, 1);
    }
}
