using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// The scaled rows [Z X y] reduced twice: each cell to the few summaries that its effects reach, and what is left of a
/// group's cells to that group's own regression on X.
/// </summary>
internal sealed class CellBlocks
{
    private readonly Cells cells;
    private readonly int groupCount;
    private readonly double[] gathered;
    private readonly int[] remainderDf;

    // The summaries that no effect reaches, cell by cell.
    private int[] spareSlots = [];

    public CellBlocks(Cells cells, Matrix effects, Matrix predictors, int groupCount)
    {
        this.cells = cells;
        this.groupCount = groupCount;
        ByCell = new(cells.Gather(effects), cells.Gather(predictors), cells.Sizes);
        gathered = new double[effects.Rows];
        remainderDf = new int[groupCount];
        ByGroup = Reduce([]);
    }

    public GroupBlocks ByCell { get; }

    /// <summary>Its remainders include those of the cells.</summary>
    public GroupBlocks ByGroup { get; private set; }

    /// <summary>In the data set's order; empty for 1.</summary>
    public double[] RowScales { get; private set; } = [];

    public int RemainderDf(int group) => remainderDf[group];

    public void Factorise(double[] rowScales)
    {
        RowScales = rowScales;
        ByGroup = Reduce(rowScales);
    }

    /// <summary>Takes a response, not yet scaled.</summary>
    public void Summarise(ReadOnlySpan<double> byRow)
    {
        cells.Gather(byRow, gathered);
        ByCell.Summarise(gathered);
        ByGroup.Summarise(Array.ConvertAll(spareSlots, slot => ByCell.Projections[slot]));
        for (int cell = 0; cell < cells.Count; cell++)
        {
            ByGroup.Remainders[cells.Groups[cell]] += ByCell.Remainders[cell];
        }
    }

    private GroupBlocks Reduce(double[] rowScales)
    {
        double[] scales = new double[rowScales.Length];
        cells.Gather(rowScales, scales);
        ByCell.Factorise(scales);
        List<int> slots = [];
        int[] sizes = new int[groupCount];
        Array.Clear(remainderDf);
        for (int cell = 0; cell < cells.Count; cell++)
        {
            for (int t = ByCell.EffectRank(cell); t < ByCell.Rank(cell); t++)
            {
                slots.Add(ByCell.Slots.Start(cell) + t);
                sizes[cells.Groups[cell]]++;
            }

            remainderDf[cells.Groups[cell]] += ByCell.RemainderDf(cell);
        }

        spareSlots = [.. slots];
        var spare = new Matrix(slots.Count, ByCell.CoefficientCount);
        for (int j = 0; j < spare.Columns; j++)
        {
            for (int row = 0; row < spare.Rows; row++)
            {
                spare[row, j] = ByCell.Summaries[ByCell.EffectCount + j, spareSlots[row]];
            }
        }

        var own = new GroupBlocks(new(spare.Rows, 0), spare, Partition.OfSizes(sizes));
        own.Factorise([]);
        for (int group = 0; group < groupCount; group++)
        {
            remainderDf[group] += own.RemainderDf(group);
        }

        return own;
    }
}
