using Hwls.Core.Mixed;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling.Lanes.Problems;

/// <summary>
/// A design with one effect, whose group i is split in two: part 2i has its rows less their projection on the effect,
/// and part 2i + 1 has that projection as one row. The parts are independent, so the fit is a weighted one.
/// </summary>
internal sealed class SplitDesign
{
    public SplitDesign(LaneDesign design, EffectTerms terms)
    {
        var data = design.Data;
        var groups = data.Groups;
        Blocks = new(new EffectsDesign(data, terms).Rows, data.Design.Rows, groups);
        Blocks.Factorise([]);
        Directions = new double[data.RowCount];
        Reaches = new double[groups.Count];
        var rows = new Matrix(data.RowCount + groups.Count, design.CoefficientCount);
        for (int i = 0; i < groups.Count; i++)
        {
            var direction = Directions.AsSpan(groups.Range(i));
            if (Blocks.EffectRank(i) > 0)
            {
                Blocks.Direction(i, 0).CopyTo(direction);
                Reaches[i] = Math.Pow(Blocks.Summaries[0, Blocks.Slots.Start(i)], 2);
            }

            for (int j = 0; j < design.CoefficientCount; j++)
            {
                var parts = rows.Column(j, groups.Start(i) + i, direction.Length + 1);
                design.Rows.Column(j)[groups.Range(i)].CopyTo(parts);
                parts[^1] = Kernels.Dot(direction, parts[..^1]);
                Kernels.AddScaled(parts[..^1], -parts[^1], direction);
            }
        }

        Grams = new(rows, Partition.OfSizes(groups.Sizes().SelectMany(size => new[] { size, 1 })));
    }

    public GroupBlocks Blocks { get; }

    public GroupGrams Grams { get; }

    /// <summary>By row, the effect's column at unit length in each group.</summary>
    public double[] Directions { get; }

    /// <summary>c_i, its squared length. An effect of variance d adds d c_i to that of the projection.</summary>
    public double[] Reaches { get; }
}
