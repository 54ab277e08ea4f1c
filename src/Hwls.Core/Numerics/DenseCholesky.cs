using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Hwls.Core.Execution;
using static Hwls.Core.Numerics.StripMatrix;
using StripRow = System.Runtime.Intrinsics.Vector512<double>;

namespace Hwls.Core.Numerics;

/// <summary>
/// The factor U'U = I + S of a large symmetric S ≥ 0, and its inverse. All work is products of strips, taken in tiles
/// that stay in registers and panels that stay in the cache. The identity is kept apart, so a tiny S keeps its digits.
/// </summary>
internal sealed class DenseCholesky
{
    private const int PanelStrips = 4;

    private readonly int order;
    private readonly int strips;

    // Each squared pivot less 1, and then 1 less each diagonal entry of the inverse.
    private readonly double[] excesses;
    private readonly double[] complements;

    // Y = U'⁻¹, which is lower triangular.
    private readonly StripMatrix inverseFactor;
    private readonly double[] padded;

    public DenseCholesky(int order)
    {
        this.order = order;
        strips = (order + Width - 1) / Width;
        Upper = new(strips);
        Inverse = new(strips);
        inverseFactor = new(strips);
        excesses = new double[Upper.Size];
        complements = new double[Upper.Size];
        padded = new double[Upper.Size];
    }

    /// <summary>S in its upper triangle, and then U.</summary>
    public StripMatrix Upper { get; }

    /// <summary>(I + S)⁻¹ in its upper triangle, after <see cref="Invert"/>.</summary>
    public StripMatrix Inverse { get; }

    private int Panels => (strips + PanelStrips - 1) / PanelStrips;

    /// <summary>A squared pivot, less 1.</summary>
    public double Excess(int column) => excesses[column];

    /// <summary>1 less a diagonal entry of the inverse.</summary>
    public double Complement(int column) => complements[column];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factorise()
    {
        for (int panel = 0; panel < Panels; panel++)
        {
            var (first, end) = StripsOf(panel);
            for (int down = 0; down < end; down++)
            {
                for (int strip = Math.Max(first, down); strip < end; strip++)
                {
                    var tile = Upper.Tile(down, strip);
                    AddProduct(tile, -1, Upper.Rows(down, 0, down), Upper.Rows(strip, 0, down));
                    Substitute(tile, down, findsPivots: strip == down);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Span<double> vector)
    {
        Array.Clear(padded);
        vector[..order].CopyTo(padded);
        for (int strip = 0; strip < strips; strip++)
        {
            SolveForwards(strip);
        }

        for (int strip = strips - 1; strip >= 0; strip--)
        {
            SolveBackwards(strip);
        }

        padded.AsSpan(0, order).CopyTo(vector);
    }

    // The inverse is Y'Y.
    public void Invert()
    {
        OnEachPanel(InvertFactor);
        OnEachPanel(MultiplyInverseFactors);
    }

    // A panel's share of the triangle is about as much work as so many rows of a pass.
    private void OnEachPanel(Action<int> work) => Cores.Spread(Panels, order * order / 4, (_, first, end) =>
        {
            for (int panel = first; panel < end; panel++)
            {
                work(panel);
            }
        });

    private (int First, int End) StripsOf(int panel)
    {
        Cancellation.Check();
        return (panel * PanelStrips, Math.Min((panel + 1) * PanelStrips, strips));
    }

    // Solves U'X = B for a tile's rows, from which the products with all rows above have been taken.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Substitute(Span<StripRow> tile, int down, bool findsPivots = false)
    {
        var diagonal = MemoryMarshal.Cast<StripRow, double>(Upper.Tile(down, down));
        for (int i = 0; i < Width; i++)
        {
            var row = tile[i];
            for (int k = 0; k < i; k++)
            {
                row -= diagonal[(k * Width) + i] * tile[k];
            }

            double pivot = diagonal[(i * Width) + i];
            if (findsPivots)
            {
                excesses[(down * Width) + i] = Math.Max(0, row[i]);
                pivot = Math.Sqrt(1 + excesses[(down * Width) + i]);
            }

            row /= pivot;
            tile[i] = findsPivots ? row.WithElement(i, pivot) : row;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void InvertFactor(int panel)
    {
        var (first, end) = StripsOf(panel);
        for (int down = first; down < strips; down++)
        {
            for (int strip = first; strip < Math.Min(end, down + 1); strip++)
            {
                var tile = inverseFactor.Tile(down, strip);
                for (int i = 0; i < Width; i++)
                {
                    tile[i] = strip == down ? StripRow.Zero.WithElement(i, 1) : StripRow.Zero;
                }

                AddProduct(tile, -1, Upper.Rows(down, strip, down), inverseFactor.Rows(strip, strip, down));
                Substitute(tile, down);
            }
        }

        for (int strip = first; strip < end; strip++)
        {
            FindComplements(strip);
        }
    }

    // Y's diagonal is left out of the squares, since 1 less its square is known without cancellation.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindComplements(int strip)
    {
        var squares = StripRow.Zero;
        var rows = inverseFactor.Rows(strip, strip, strips);
        for (int i = 0; i < rows.Length; i++)
        {
            var below = i < Width ? rows[i].WithElement(i, 0) : rows[i];
            squares += below * below;
        }

        var excess = Vector512.Create(excesses, strip * Width);
        ((excess / (StripRow.One + excess)) - squares).CopyTo(complements, strip * Width);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MultiplyInverseFactors(int panel)
    {
        var (first, end) = StripsOf(panel);
        for (int down = 0; down < end; down++)
        {
            for (int strip = Math.Max(first, down); strip < end; strip++)
            {
                var tile = Inverse.Tile(down, strip);
                tile.Clear();
                AddProduct(tile, 1, inverseFactor.Rows(down, strip, strips), inverseFactor.Rows(strip, strip, strips));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveForwards(int strip)
    {
        int top = strip * Width;
        var above = Upper.Rows(strip, 0, strip);
        var taken = StripRow.Zero;
        for (int k = 0; k < above.Length; k++)
        {
            taken += padded[k] * above[k];
        }

        for (int i = top; i < top + Width; i++)
        {
            padded[i] -= taken[i - top];
            for (int k = top; k < i; k++)
            {
                padded[i] -= Upper[k, i] * padded[k];
            }

            padded[i] /= Upper[i, i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveBackwards(int strip)
    {
        int top = strip * Width;
        for (int i = top + Width - 1; i >= top; i--)
        {
            padded[i] /= Upper[i, i];
            for (int k = top; k < i; k++)
            {
                padded[k] -= Upper[k, i] * padded[i];
            }
        }

        var solved = Vector512.Create(padded, top);
        var above = Upper.Rows(strip, 0, strip);
        for (int k = 0; k < above.Length; k++)
        {
            padded[k] -= Vector512.Dot(above[k], solved);
        }
    }
}
