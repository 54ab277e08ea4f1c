namespace Hwls.Core.Estimators;

/// <summary>For the methods in which a group's weight rests on its own rows alone.</summary>
internal static class SmallGroupWarnings
{
    public static int[] Find(DataSet data, int smallestSound = InverseMeanSquareFitter.SmallestSoundGroup) =>
        [.. Enumerable.Range(0, data.Groups.Count).Where(i => data.Groups.Size(i) < smallestSound)];

    public static IEnumerable<FitWarning> For(
        DataSet data,
        int smallestSound = InverseMeanSquareFitter.SmallestSoundGroup
    )
    {
        if (Find(data, smallestSound) is { Length: > 0 } small)
        {
            yield return new(
                "small-groups",
                $"With fewer than {smallestSound} rows in {data.NameGroups(small)}, "
                    + "weights from a group's own residuals are erratic and the intervals may be too narrow. "
                    + "Use method 'empirical-bayes'."
            )
            {
                Remedy = new(Change.UseBayes),
            };
        }
    }
}
