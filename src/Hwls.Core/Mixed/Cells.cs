using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// The rows that have one group and one level of every grouping, and so the same effects. The effects are numbered in
/// the order of their elimination, with one axis's levels together.
/// </summary>
internal sealed class Cells
{
    private readonly Range[] effectsOfAxis;

    public Cells(DataSet data, IReadOnlyList<EffectGrouping> groupings, Nesting nesting)
    {
        int[] groupOfRow = data.Groups.OfRows();
        int[][] levels = [.. groupings.Select((_, grouping) => data.LevelsOfRows(grouping))];
        List<int> firstRows = [];
        OfRow = groupOfRow;
        foreach (int grouping in nesting.Crossed.Prepend(nesting.Chain[0]))
        {
            (OfRow, firstRows) = Levels.Combine(OfRow, levels[grouping]);
        }

        (Sizes, Rows) = Partition.Sort(OfRow, firstRows.Count);
        Groups = [.. firstRows.Select(row => groupOfRow[row])];
        (int Grouping, int Axis)[] order =
        [
            .. from grouping in nesting.Chain.Concat(nesting.Crossed)
            from axis in groupings[grouping].EachTerm
            select (grouping, axis),
        ];
        Axes = Array.ConvertAll(order, each => each.Axis);
        effectsOfAxis = new Range[order.Length];
        Effects = new int[checked(Count * order.Length)];
        foreach (var (slot, (grouping, axis)) in order.Index())
        {
            for (int cell = 0; cell < Count; cell++)
            {
                Effects[(cell * order.Length) + slot] = EffectCount + levels[grouping][firstRows[cell]];
            }

            effectsOfAxis[axis] = EffectCount..(EffectCount + nesting.Levels[grouping].Count);
            EffectCount += nesting.Levels[grouping].Count;
        }
    }

    public int Count => Sizes.Count;

    /// <summary>By the data set's rows.</summary>
    public int[] OfRow { get; }

    /// <summary>The data set's rows, cell by cell.</summary>
    public int[] Rows { get; }

    public Partition Sizes { get; }

    /// <summary>Each cell's group. A group's cells stand together.</summary>
    public int[] Groups { get; }

    /// <summary>D's axes, in the order of elimination.</summary>
    public int[] Axes { get; }

    /// <summary>Cell by cell, its effect on each of <see cref="Axes"/>.</summary>
    public int[] Effects { get; }

    public int EffectCount { get; }

    /// <summary>The effects along one axis, by level.</summary>
    public Range EffectsOf(int axis) => effectsOfAxis[axis];

    /// <summary>The same columns with their rows cell by cell.</summary>
    public Matrix Gather(Matrix byRow)
    {
        if (Kernels.AreInOrder(Rows))
        {
            return byRow;
        }

        var gathered = new Matrix(byRow.Rows, byRow.Columns, zeroed: false);
        for (int j = 0; j < byRow.Columns; j++)
        {
            Gather(byRow.Column(j), gathered.Column(j));
        }

        return gathered;
    }

    public void Gather(ReadOnlySpan<double> byRow, Span<double> byCell)
    {
        for (int row = 0; row < byRow.Length; row++)
        {
            byCell[row] = byRow[Rows[row]];
        }
    }
}
