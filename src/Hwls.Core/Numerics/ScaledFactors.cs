using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Hwls.Core.Execution;

namespace Hwls.Core.Numerics;

/// <summary>
/// The triangular factors of one matrix under four scalings of its rows, one to a lane. The reflections are those of
/// <see cref="HouseholderQr"/>, whose vectors run down the rows and so gain little where those are few.
/// </summary>
internal sealed class ScaledFactors(int columns)
{
    public const int BlockRows = 48;

    private readonly Vector256<double>[] factors = new Vector256<double>[columns * columns];

    /// <summary>Room for <see cref="Add"/> to work in.</summary>
    public static Vector256<double>[] NewBlock(int columns) => new Vector256<double>[columns * BlockRows];

    public Vector256<double> Diagonal(int column) => factors[(column * columns) + column];

    public void Reset() => Array.Clear(factors);

    /// <summary>Adds as many rows from the start as there are scales, which is at most a block.</summary>
    public void Add(Matrix rows, int start, ReadOnlySpan<Vector256<double>> scales, Span<Vector256<double>> block)
    {
        int length = scales.Length;
        for (int j = 0; j < columns; j++)
        {
            var source = rows.Column(j, start, length);
            var target = block.Slice(j * length, length);
            for (int row = 0; row < target.Length; row++)
            {
                target[row] = scales[row] * source[row];
            }
        }

        for (int j = 0; j < columns; j++)
        {
            Cancellation.Check();
            Fold(j, block[(j * length)..], length);
        }
    }

    public Matrix Of(int lane)
    {
        var factor = new Matrix(columns, columns);
        for (int entry = 0; entry < factors.Length; entry++)
        {
            factor.Values[entry] = factors[entry][lane];
        }

        return factor;
    }

    // Two sums, since each must wait for its last term.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Dot(ReadOnlySpan<Vector256<double>> a, ReadOnlySpan<Vector256<double>> b)
    {
        var even = a.Length % 2 == 0 ? default : a[^1] * b[a.Length - 1];
        Vector256<double> odd = default;
        for (int row = 1; row < a.Length; row += 2)
        {
            even = Vector256.MultiplyAddEstimate(a[row - 1], b[row - 1], even);
            odd = Vector256.MultiplyAddEstimate(a[row], b[row], odd);
        }

        return even + odd;
    }

    // The block begins at column j.
    private void Fold(int j, Span<Vector256<double>> block, int length)
    {
        var pivot = block[..length];
        var squares = Dot(pivot, pivot);
        var isEmpty = Vector256.IsZero(squares);
        var diagonal = Diagonal(j);
        var norm = Vector256.CopySign(Vector256.Sqrt((diagonal * diagonal) + squares), diagonal);
        var head = diagonal + norm;
        var scale = Vector256.AndNot(Vector256<double>.One / (norm * head), isEmpty);
        factors[(j * columns) + j] = Vector256.ConditionalSelect(isEmpty, diagonal, -norm);
        for (int l = j + 1; l < columns; l++)
        {
            var column = block.Slice((l - j) * length, pivot.Length);
            ref var top = ref factors[(l * columns) + j];
            var amount = -((head * top) + Dot(pivot, column)) * scale;
            top += amount * head;
            for (int row = 0; row < column.Length; row++)
            {
                column[row] = Vector256.MultiplyAddEstimate(amount, pivot[row], column[row]);
            }
        }
    }
}
