using Hwls.Core.Numerics;

namespace Hwls.Core.Precision;

/// <summary>
/// Finds groups whose mean lies far from the others'. It is Grubbs's test, repeated as by Rosner (1983) so that two
/// cannot hide each other, with each group's own error added so that a noisy one is not taken for a wrong one.
/// </summary>
internal static class OutlyingGroups
{
    // As for the other checks, it leaves room below 5%.
    private const double Alarm = 0.02;
    private const int MostNamed = 10;

    public static IEnumerable<FitWarning> Warnings(GroupMeans means)
    {
        // Groups that cut across the clusters share effects, and are no independent results.
        if (means.Data.Source.Effects?.Nesting is { } nesting && !IsOutermost(means.Data, nesting))
        {
            yield break;
        }

        if (Find(means) is [_, ..] found)
        {
            var others = Moments.Of([.. means.Deviations.Where((_, group) => !found.Contains(group))]);
            var distances = found.Select(group => Phrases.Number(Math.Abs(means.Deviations[group] - others.Mean)));
            yield return new(
                "outlying-group",
                $"The mean of {means.Data.NameGroups(found)} lies {string.Join(", ", distances)} from "
                    + "that of the others, whose means have a "
                    + $"standard deviation of {Phrases.Number(others.Deviation)}. Nothing was removed, so "
                    + "the consensus and the variance "
                    + "between groups include it. Check its results, and if you find a cause, leave it out "
                    + "with 'where'."
            );
        }
    }

    private static bool IsOutermost(DataSet data, Models.Nesting nesting) =>
        nesting.Outermost is { } outermost
        && data.Clusters.Count == data.Groups.Count
        && nesting.Levels[outermost].Holding(data.GroupLevels()) is not null;

    private static int[] Find(GroupMeans means)
    {
        int count = means.Deviations.Length;
        List<int> kept = [.. Enumerable.Range(0, count)];
        List<int> removed = [];
        int outliers = 0;
        while (kept.Count > 2 && removed.Count < Math.Clamp(count / 4, 1, MostNamed))
        {
            double centre = kept.Average(group => means.Deviations[group]);
            int furthest = kept.MaxBy(group => Math.Abs(means.Deviations[group] - centre));
            kept.Remove(furthest);
            removed.Add(furthest);
            outliers = IsFar(means, furthest, kept) ? removed.Count : outliers;
        }

        return [.. removed.Take(outliers)];
    }

    // Two t margins, each on its own df, are joined in squares.
    private static bool IsFar(GroupMeans means, int group, List<int> others)
    {
        double level = 1 - (Alarm / (others.Count + 1));
        var moments = Moments.Of([.. others.Select(other => means.Deviations[other])]);
        double between =
            Tails.CriticalT(level, others.Count - 1) * moments.Deviation * Math.Sqrt(1 + (1.0 / others.Count));
        var (variance, df) = OwnVariance(means, group, others);
        double own = Tails.CriticalT(level, df) * Math.Sqrt(variance / means.Weights[group]);
        return Math.Abs(means.Deviations[group] - moments.Mean) > double.Hypot(between, own);
    }

    // That of one reading, drawn towards the others'.
    private static (double Variance, double Df) OwnVariance(GroupMeans means, int group, List<int> others)
    {
        if (means.Data.Source.HasKnownErrors)
        {
            return (1, double.PositiveInfinity);
        }

        double pooled = others.Sum(other => means.Squares[other]) / Math.Max(1, others.Sum(means.Df));
        double df = means.Df(group) + LogChiSquare.ModerateDf;
        return (
            Math.Max(means.Data.Rounding.Variance, (means.Squares[group] + (LogChiSquare.ModerateDf * pooled)) / df),
            df
        );
    }
}
