using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Hwls.Core.Execution;
using StripRow = System.Runtime.Intrinsics.Vector512<double>;

namespace Hwls.Core.Numerics;

/// <summary>
/// A square matrix stored in strips of eight columns, so that a strip's row is one vector. Eight rows of a strip are a
/// tile.
/// </summary>
internal sealed class StripMatrix(int strips)
{
    public const int Width = 8;

    private readonly double[] values = new double[strips * strips * Width * Width].OnHugePages();

    /// <summary>Its rows, and its columns.</summary>
    public int Size { get; } = strips * Width;

    public Span<double> Values => values;

    public ref double this[int row, int column] => ref values[Place(row, column)];

    /// <summary>tile += factor × left'right, for the same rows of two strips.</summary>
    public static void AddProduct(
        Span<StripRow> tile,
        double factor,
        ReadOnlySpan<StripRow> left,
        ReadOnlySpan<StripRow> right
    )
    {
        // Eight sums keep a processor with AVX-512 busy. Any other has registers for four.
        var entries = MemoryMarshal.Cast<StripRow, double>(left);
        if (Vector512.IsHardwareAccelerated)
        {
            AddEightRows(tile, factor, entries, right);
        }
        else if (!left.IsEmpty)
        {
            AddFourRows(tile, factor, entries, right);
            AddFourRows(tile[4..], factor, entries[4..], right);
        }
    }

    /// <summary>Where an entry stands in <see cref="Values"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Place(int row, int column) => (((column / Width * Size) + row) * Width) + (column % Width);

    /// <summary>The values from a column's top on. Its own are <see cref="Width"/> apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Column(int column) => values.AsSpan(Place(0, column));

    /// <summary>A strip's rows, from the top of one tile to that of another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<StripRow> Rows(int strip, int fromTile, int toTile) =>
        MemoryMarshal.Cast<double, StripRow>(
            values.AsSpan(Place(fromTile * Width, strip * Width), (toTile - fromTile) * Width * Width)
        );

    public Span<StripRow> Tile(int tile, int strip) => Rows(strip, tile, tile + 1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddEightRows(
        Span<StripRow> tile,
        double factor,
        ReadOnlySpan<double> left,
        ReadOnlySpan<StripRow> right
    )
    {
        FourSums upper = default;
        FourSums lower = default;
        for (int k = 0; k < right.Length; k++)
        {
            var entries = left.Slice(k * Width, Width);
            upper.Add(entries, right[k]);
            lower.Add(entries[4..], right[k]);
        }

        upper.AddTo(tile, factor);
        lower.AddTo(tile[4..], factor);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddFourRows(
        Span<StripRow> tile,
        double factor,
        ReadOnlySpan<double> left,
        ReadOnlySpan<StripRow> right
    )
    {
        FourSums sums = default;
        for (int k = 0; k < right.Length; k++)
        {
            sums.Add(left.Slice(k * Width, 4), right[k]);
        }

        sums.AddTo(tile, factor);
    }

    // Four rows of a product, held in registers.
    private struct FourSums
    {
        private StripRow first;
        private StripRow second;
        private StripRow third;
        private StripRow fourth;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(ReadOnlySpan<double> factors, StripRow row)
        {
            first = Vector512.MultiplyAddEstimate(Vector512.Create(factors[0]), row, first);
            second = Vector512.MultiplyAddEstimate(Vector512.Create(factors[1]), row, second);
            third = Vector512.MultiplyAddEstimate(Vector512.Create(factors[2]), row, third);
            fourth = Vector512.MultiplyAddEstimate(Vector512.Create(factors[3]), row, fourth);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void AddTo(Span<StripRow> rows, double factor)
        {
            rows[0] += factor * first;
            rows[1] += factor * second;
            rows[2] += factor * third;
            rows[3] += factor * fourth;
        }
    }
}
