using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Hwls.Core.Execution;

namespace Hwls.Core.Numerics;

/// <summary>
/// The factor U'U = I + S of a large symmetric S ≥ 0, and its inverse. All work is products of columns, taken in tiles
/// that stay in registers and panels that stay in the cache. The identity is kept apart, so a tiny S keeps its digits.
/// </summary>
internal sealed class DenseCholesky
{
    private const int Tile = 4;
    private const int Panel = 32;

    private readonly int order;

    // Each squared pivot less 1, and then 1 less each diagonal entry of the inverse.
    private readonly double[] excesses;
    private readonly double[] complements;
    private readonly Matrix inverseFactor;
    private readonly double[] products = new double[Tile * Tile];

    public DenseCholesky(int order)
    {
        this.order = order;
        int padded = (order + Tile - 1) / Tile * Tile;
        Upper = new(padded, padded);
        Inverse = new(padded, padded);
        inverseFactor = new(padded, padded);
        excesses = new double[padded];
        complements = new double[padded];
    }

    /// <summary>S in its upper triangle, and then U.</summary>
    public Matrix Upper { get; }

    /// <summary>(I + S)⁻¹ in its upper triangle, after <see cref="Invert"/>.</summary>
    public Matrix Inverse { get; }

    /// <summary>A squared pivot, less 1.</summary>
    public double Excess(int column) => excesses[column];

    /// <summary>1 less a diagonal entry of the inverse.</summary>
    public double Complement(int column) => complements[column];

    public void Factorise()
    {
        foreach (var (row, column) in Tiles(upper: true))
        {
            Multiply(Upper, row, Upper, column, 0, row);
            for (int j = column; j < column + Tile; j++)
            {
                Substitute(Upper.Column(j), row, Math.Min(row + Tile, j), j - column);
                if (row == column)
                {
                    double taken =
                        products[(j - column) * (Tile + 1)] + Kernels.SumOfSquares(Upper.Column(j, row, j - row));
                    excesses[j] = Math.Max(0, Upper[j, j] - taken);
                    Upper[j, j] = Math.Sqrt(1 + excesses[j]);
                }
            }
        }
    }

    public void Solve(Span<double> vector) => Triangular.SolveSymmetric(Upper, vector[..order]);

    // With Y = U'⁻¹, which is lower triangular, the inverse is Y'Y.
    public void Invert()
    {
        int size = Upper.Rows;
        inverseFactor.SetIdentity();
        foreach (var (row, column) in Tiles(upper: false))
        {
            Multiply(Upper, row, inverseFactor, column, column, row);
            for (int j = column; j < column + Tile; j++)
            {
                Substitute(inverseFactor.Column(j), row, row + Tile, j - column);
            }
        }

        foreach (var (row, column) in Tiles(upper: true))
        {
            Multiply(inverseFactor, row, inverseFactor, column, column, size);
            for (int j = 0; j < Tile; j++)
            {
                products.AsSpan(j * Tile, Tile).CopyTo(Inverse.Column(column + j, row, Tile));
            }
        }

        for (int j = 0; j < order; j++)
        {
            complements[j] =
                (excesses[j] / (1 + excesses[j])) - Kernels.SumOfSquares(inverseFactor.Column(j)[(j + 1)..]);
        }
    }

    private static ReadOnlySpan<Vector256<double>> Stretch(Matrix matrix, int column, int from, int to) =>
        MemoryMarshal.Cast<double, Vector256<double>>(matrix.Column(column, from, to - from));

    // The tiles of one triangle, panel by panel and within each from the top.
    private IEnumerable<(int Row, int Column)> Tiles(bool upper)
    {
        int size = Upper.Rows;
        for (int first = 0; first < size; first += Panel)
        {
            Cancellation.Check();
            int end = Math.Min(first + Panel, size);
            for (int row = upper ? 0 : first; row < (upper ? end : size); row += Tile)
            {
                for (
                    int column = upper ? Math.Max(first, row) : first;
                    column < (upper ? end : Math.Min(end, row + 1));
                    column += Tile
                )
                {
                    yield return (row, column);
                }
            }
        }
    }

    // Goes on solving U'x = b for a few rows, given the tile of products with all rows above them.
    private void Substitute(Span<double> column, int from, int to, int tileColumn)
    {
        for (int i = from; i < to; i++)
        {
            double value = column[i] - products[(tileColumn * Tile) + i - from];
            for (int k = from; k < i; k++)
            {
                value -= Upper[k, i] * column[k];
            }

            column[i] = value / Upper[i, i];
        }
    }

    // The products of four columns with four, over some rows. Eight sums at a time fit any processor's registers.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Multiply(Matrix left, int leftColumn, Matrix right, int rightColumn, int from, int to)
    {
        var a = Stretch(left, leftColumn, from, to);
        var b = Stretch(left, leftColumn + 1, from, to)[..a.Length];
        var c = Stretch(left, leftColumn + 2, from, to)[..a.Length];
        var d = Stretch(left, leftColumn + 3, from, to)[..a.Length];
        for (int j = 0; j < Tile; j += 2)
        {
            var x = Stretch(right, rightColumn + j, from, to)[..a.Length];
            var y = Stretch(right, rightColumn + j + 1, from, to)[..a.Length];
            Vector256<double> ax = default,
                bx = default,
                cx = default,
                dx = default,
                ay = default,
                by = default,
                cy = default,
                dy = default;
            for (int k = 0; k < a.Length; k++)
            {
                ax = Vector256.MultiplyAddEstimate(a[k], x[k], ax);
                bx = Vector256.MultiplyAddEstimate(b[k], x[k], bx);
                cx = Vector256.MultiplyAddEstimate(c[k], x[k], cx);
                dx = Vector256.MultiplyAddEstimate(d[k], x[k], dx);
                ay = Vector256.MultiplyAddEstimate(a[k], y[k], ay);
                by = Vector256.MultiplyAddEstimate(b[k], y[k], by);
                cy = Vector256.MultiplyAddEstimate(c[k], y[k], cy);
                dy = Vector256.MultiplyAddEstimate(d[k], y[k], dy);
            }

            Sums(ax, bx, cx, dx).CopyTo(products, j * Tile);
            Sums(ay, by, cy, dy).CopyTo(products, (j + 1) * Tile);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector256<double> Sums(
            Vector256<double> a,
            Vector256<double> b,
            Vector256<double> c,
            Vector256<double> d
        ) => Vector256.Create(Vector256.Sum(a), Vector256.Sum(b), Vector256.Sum(c), Vector256.Sum(d));
    }
}
