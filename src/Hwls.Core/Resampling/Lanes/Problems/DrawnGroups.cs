using System.Runtime.Intrinsics;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling.Lanes.Problems;

/// <summary>The groups that each lane drew. One drawn twice counts twice, so the design's summaries serve.</summary>
internal sealed class DrawnGroups(LaneDesign design)
{
    private readonly Partition groups = design.Data.Groups;
    private readonly bool byRow = design.Groups.Count != design.Data.Groups.Count;
    private readonly int[] draws = new int[Lane.Count * design.Data.Groups.Count];
    private readonly double[] rowCounts = new double[Lane.Count];

    /// <summary>By the design's groups, which may be rows.</summary>
    public LaneArray Counts { get; } = new(design.Groups.Count);

    public Lane RowCount => Vector512.Create(rowCounts);

    /// <summary>To be filled, before <see cref="Count"/>.</summary>
    public Span<int> Of(int lane) => draws.AsSpan(lane * groups.Count, groups.Count);

    public void Count()
    {
        var counts = Counts.Values;
        counts.Clear();
        for (int lane = 0; lane < Lane.Count; lane++)
        {
            int rows = 0;
            foreach (int group in Of(lane))
            {
                rows += groups.Size(group);
                int first = byRow ? groups.Start(group) : group;
                int end = byRow ? groups.Start(group + 1) : group + 1;
                for (int i = first; i < end; i++)
                {
                    counts[(i * Lane.Count) + lane]++;
                }
            }

            rowCounts[lane] = rows;
        }
    }

    /// <summary>Lists a value of each group once for every time that the group was drawn.</summary>
    public void Gather(LaneArray byGroup, LaneArray byDraw)
    {
        ReadOnlySpan<double> source = byGroup.Values;
        Span<double> target = byDraw.Values;
        for (int lane = 0; lane < Lane.Count; lane++)
        {
            int place = lane;
            foreach (int group in Of(lane))
            {
                target[place] = source[(group * Lane.Count) + lane];
                place += Lane.Count;
            }
        }
    }
}
