using Hwls.Core.Execution;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>
/// Each row's variance over its group's mean variance, as when each day runs the whole range of doses.
/// </summary>
internal sealed class RowShares(GroupedDesign design, double[] shares)
{
    public double this[int row] => shares[row];

    /// <summary>How many rows of one variance a group's rows are worth, as a share of their number.</summary>
    public double Evenness(int group) =>
        design.Groups.Size(group) / Kernels.SumOfSquares(shares.AsSpan(design.Groups.Range(group)));

    /// <summary>
    /// Turns rows Y_i, one to a summary row, into ones whose cross-product is Y_i'U_i' diag(shares) U_iY_i.
    /// </summary>
    public Matrix Apply(Matrix source)
    {
        var groups = design.Groups;
        var rows = source.Copy();
        double[] shared = new double[groups.Largest];
        double[] product = new double[rows.Columns];
        Matrix? root = null;
        for (int i = 0; i < groups.Count; i++)
        {
            Cancellation.Check();
            int start = groups.Start(i);
            int size = groups.Size(i);
            int rank = design.SummaryRows.Size(i);
            if (root?.Rows != rank)
            {
                root = new Matrix(rank, rank);
            }

            for (int t = 0; t < rank; t++)
            {
                Kernels.Multiply(
                    shared.AsSpan(0, size),
                    design.Directions.Column(t, start, size),
                    shares.AsSpan(start, size)
                );
                for (int s = 0; s <= t; s++)
                {
                    root[s, t] = Kernels.Dot(shared.AsSpan(0, size), design.Directions.Column(s, start, size));
                }
            }

            Triangular.TryCholesky(root);
            for (int j = 0; j < rows.Columns; j++)
            {
                var column = rows.Column(j, design.SummaryRows.Start(i), rank);
                Array.Clear(product);
                for (int t = 0; t < rank; t++)
                {
                    Kernels.AddScaled(product.AsSpan(0, t + 1), column[t], root.Column(t, 0, t + 1));
                }

                product.AsSpan(0, rank).CopyTo(column);
            }
        }

        return rows;
    }
}
