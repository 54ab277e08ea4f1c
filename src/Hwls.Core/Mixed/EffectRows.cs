using Hwls.Core.Execution;
using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// Z̃ = R^(−½)ZΛ with ΛΛ' = D, for rows or for summaries of them. With A = I + Z̃'Z̃ and s = A⁻¹Z̃'v, the longer column
/// (v − Z̃s, s) is v whitened: two such have the product v'V⁻¹w (Bates and others 2015).
/// </summary>
/// <param name="cellOfRow">Each row's.</param>
internal sealed class EffectRows(Cells cells, BlockedCholesky cholesky, int[] cellOfRow)
{
    private readonly int q = cells.Axes.Length;

    // Row by row, in the order of elimination.
    private readonly double[] values = new double[checked(cellOfRow.Length * cells.Axes.Length)];

    public int Count => cellOfRow.Length;

    /// <summary>That of a whitened column.</summary>
    public int Length => Count + cells.EffectCount;

    /// <param name="effects">Z, with each row's own terms alone.</param>
    /// <param name="scales">R^(−½); empty if Z has it already.</param>
    /// <param name="roots">The lengths of Λ's columns along the axes.</param>
    public void Set(Matrix effects, ReadOnlySpan<double> scales, Matrix axes, double[] roots)
    {
        Span<double> buffer = stackalloc double[Math.Min(Count, Matrix.BlockRows)];
        for (int start = 0; start < Count; start += buffer.Length)
        {
            var block = buffer[..Math.Min(buffer.Length, Count - start)];
            for (int slot = 0; slot < q; slot++)
            {
                block.Clear();
                effects.AddApplied(axes.Column(cells.Axes[slot]), roots[cells.Axes[slot]], start, block);
                for (int row = 0; row < block.Length; row++)
                {
                    values[((start + row) * q) + slot] = scales.IsEmpty ? block[row] : block[row] * scales[start + row];
                }
            }
        }
    }

    /// <summary>Makes the factor that of these rows.</summary>
    public void Factorise()
    {
        cholesky.Clear();
        for (int row = 0; row < Count; row++)
        {
            cholesky.Add(cellOfRow[row], values.AsSpan(row * q, q));
        }

        cholesky.Factorise();
    }

    /// <summary>z̃'A⁻¹z̃, once the factor is inverted.</summary>
    public double Leverage(int row) => cholesky.InverseForm(cellOfRow[row], values.AsSpan(row * q, q));

    /// <summary>Whitens a column whose rows fill its beginning.</summary>
    public void Whiten(Span<double> column)
    {
        Cancellation.Check();
        var effects = column[Count..Length];
        int[] columns = cells.Effects;
        effects.Clear();
        for (int row = 0; row < Count; row++)
        {
            for (int slot = 0; slot < q; slot++)
            {
                effects[columns[(cellOfRow[row] * q) + slot]] += values[(row * q) + slot] * column[row];
            }
        }

        cholesky.Solve(effects);
        Subtract(effects, column);
    }

    /// <summary>byRow −= Z̃ effects.</summary>
    public void Subtract(ReadOnlySpan<double> effects, Span<double> byRow)
    {
        int[] columns = cells.Effects;
        for (int row = 0; row < Count; row++)
        {
            double sum = 0;
            for (int slot = 0; slot < q; slot++)
            {
                sum += values[(row * q) + slot] * effects[columns[(cellOfRow[row] * q) + slot]];
            }

            byRow[row] -= sum;
        }
    }
}
