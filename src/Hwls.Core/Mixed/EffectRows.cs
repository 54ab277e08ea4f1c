using System.Runtime.CompilerServices;
using Hwls.Core.Execution;
using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// Z̃ = R^(−½)ZΛ with ΛΛ' = D, for rows or for summaries of them. With A = I + Z̃'Z̃ and s = A⁻¹Z̃'v, the longer column
/// (v − Z̃s, s) is v whitened: two such have the product v'V⁻¹w (Bates and others 2015).
/// </summary>
internal sealed class EffectRows
{
    private readonly Cells cells;
    private readonly BlockedCholesky cholesky;
    private readonly int[] cellOfRow;

    // For each axis in the order of elimination: every row's entry, and the effect that it multiplies.
    private readonly Matrix values;
    private readonly int[][] effectOfRow;

    public EffectRows(Cells cells, BlockedCholesky cholesky, int[] cellOfRow)
    {
        this.cells = cells;
        this.cholesky = cholesky;
        this.cellOfRow = cellOfRow;
        int q = cells.Axes.Length;
        values = new(Count, q, zeroed: false);
        effectOfRow = new int[q][];
        for (int slot = 0; slot < q; slot++)
        {
            effectOfRow[slot] = LargeArrays.Uncleared<int>(Count);
            for (int row = 0; row < cellOfRow.Length; row++)
            {
                effectOfRow[slot][row] = cells.Effects[(cellOfRow[row] * q) + slot];
            }
        }
    }

    public int Count => cellOfRow.Length;

    /// <summary>That of a whitened column.</summary>
    public int Length => Count + cells.EffectCount;

    /// <param name="effects">Z, with each row's own terms alone.</param>
    /// <param name="scales">R^(−½); empty if Z has it already.</param>
    /// <param name="roots">The lengths of Λ's columns along the axes.</param>
    public void Set(Matrix effects, ReadOnlySpan<double> scales, Matrix axes, double[] roots)
    {
        values.Values.Clear();
        foreach (var (slot, axis) in cells.Axes.Index())
        {
            effects.AddApplied(axes.Column(axis), roots[axis], values.Column(slot));
        }

        if (!scales.IsEmpty)
        {
            values.ScaleRows(scales);
        }
    }

    /// <summary>Makes the factor that of these rows.</summary>
    public void Factorise()
    {
        cholesky.Assemble(cellOfRow, values);
        cholesky.Factorise();
    }

    /// <summary>Adds each row's z̃'A⁻¹z̃, once the factor is inverted.</summary>
    public void AddLeverages(Span<double> byRow) => cholesky.AddInverseForms(cellOfRow, values, byRow);

    /// <summary>Whitens a column whose rows fill its beginning.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Whiten(Span<double> column)
    {
        Cancellation.Check();
        var effects = column[Count..Length];
        effects.Clear();
        for (int slot = 0; slot < effectOfRow.Length; slot++)
        {
            int[] owners = effectOfRow[slot];
            var entries = values.Column(slot);
            for (int row = 0; row < owners.Length; row++)
            {
                effects[owners[row]] += entries[row] * column[row];
            }
        }

        cholesky.Solve(effects);
        Subtract(effects, column);
    }

    /// <summary>byRow −= Z̃ effects.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Subtract(ReadOnlySpan<double> effects, Span<double> byRow)
    {
        for (int slot = 0; slot < effectOfRow.Length; slot++)
        {
            int[] owners = effectOfRow[slot];
            var entries = values.Column(slot);
            for (int row = 0; row < owners.Length; row++)
            {
                byRow[row] -= entries[row] * effects[owners[row]];
            }
        }
    }
}
