using Hwls.Core.Execution;
using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// The diagonal of a group's hat matrix, U(I − C'C + C'WW'C)U'. C is L⁻¹ in the summaries that the effects reach, and
/// the identity in the rest.
/// </summary>
/// <param name="rows">W, with one summary to a column.</param>
internal sealed class OneFactorLeverages(OneFactorSolver solver, Matrix rows)
{
    private readonly GroupBlocks blocks = solver.Blocks;
    private readonly double[] unit = new double[solver.Blocks.MostRank];
    private readonly double[] hat = new double[solver.Blocks.MostRank];
    private readonly double[] reach = new double[rows.Rows];

    public void Fill(Span<double> byRow)
    {
        byRow.Clear();
        for (int i = 0; i < blocks.Groups.Count; i++)
        {
            Cancellation.Check();
            var own = byRow[blocks.Groups.Range(i)];
            for (int t = 0; t < blocks.Rank(i); t++)
            {
                FindColumn(i, t);
                for (int s = 0; s <= t; s++)
                {
                    AddProducts(own, s < t ? 2 * hat[s] : hat[s], blocks.Direction(i, t), blocks.Direction(i, s));
                }
            }
        }
    }

    private static void AddProducts(Span<double> target, double factor, ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        for (int row = 0; row < target.Length; row++)
        {
            target[row] += factor * a[row] * b[row];
        }
    }

    // One column of the matrix between U and U'.
    private void FindColumn(int group, int summary)
    {
        int start = blocks.Slots.Start(group);
        int effects = blocks.EffectRank(group);
        Array.Clear(unit);
        unit[summary] = 1;
        solver.Whiten(group, unit.AsSpan(0, effects));
        Array.Clear(reach);
        for (int s = 0; s < blocks.Rank(group); s++)
        {
            Kernels.AddScaled(reach, unit[s], rows.Column(start + s));
        }

        for (int s = 0; s < blocks.Rank(group); s++)
        {
            hat[s] = Kernels.Dot(reach, rows.Column(start + s)) - unit[s];
        }

        solver.WhitenTransposed(group, hat.AsSpan(0, effects));
        hat[summary] += 1;
    }
}
