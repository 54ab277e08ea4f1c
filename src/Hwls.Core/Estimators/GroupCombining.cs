using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators;

/// <summary>Merges small groups with their neighbours: Chen and Shao (1993), section 4.</summary>
/// <param name="by">
/// The column whose group means put the groups in order. Neighbours should have similar variances.
/// </param>
public sealed class GroupCombining(string by)
{
    /// <summary>The fewest rows that a group may be left with.</summary>
    public int MinSize
    {
        get;
        init =>
            field = Option.Between(value, InverseMeanSquareFitter.SmallestSoundGroup, int.MaxValue, "combine.minSize");
    } = 3;

    internal Arrangement Apply(DataSet data)
    {
        double[] keys = data.GroupMeans(by);
        double[] responses = new double[keys.Length];
        data.Groups.Average(data.Response, responses);

        // Ties go by the response, as a last resort, so that neither row order nor names decide.
        List<List<int>> merged =
        [
            [],
        ];
        int filled = 0;
        foreach (int group in Enumerable.Range(0, keys.Length).OrderBy(i => keys[i]).ThenBy(i => responses[i]))
        {
            if (filled >= MinSize)
            {
                merged.Add([]);
                filled = 0;
            }

            merged[^1].Add(group);
            filled += data.Groups.Size(group);
        }

        if (filled < MinSize && merged.Count > 1)
        {
            merged[^2].AddRange(merged[^1]);
            merged.RemoveAt(merged.Count - 1);
        }

        merged.ForEach(members => members.Sort());
        merged.Sort((a, b) => a[0].CompareTo(b[0]));
        var named = merged
            .ConvertAll(members => members.ConvertAll(group => data.GroupIds[group]))
            .ConvertAll(ids => new MergedGroup(string.Join(" + ", ids), ids));
        var regrouped = new DataSet(
            data.Source,
            [.. merged.SelectMany(members => members).SelectMany(group => data.SourceRows[data.Groups.Range(group)])],
            Partition.OfSizes(merged.Select(members => members.Sum(data.Groups.Size))),
            named.ConvertAll(group => group.Id)
        );
        return new(regrouped, named.FindAll(group => group.Members.Count > 1));
    }
}
