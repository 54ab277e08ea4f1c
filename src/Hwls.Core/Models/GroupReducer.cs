using System.Runtime.CompilerServices;
using Hwls.Core.Execution;
using Hwls.Core.Numerics;

namespace Hwls.Core.Models;

/// <summary>
/// Reduces one group's columns after another to U times a few summary rows, by modified Gram-Schmidt with column
/// pivoting. It serves one thread.
/// </summary>
internal sealed class GroupReducer(int mostRows, int width)
{
    private readonly Matrix work = new(mostRows, width, zeroed: false);
    private readonly double[] squares = new double[width];
    private int size;

    /// <summary>Takes a column of the next group, times any scales. An empty one is 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Load(int column, ReadOnlySpan<double> values, ReadOnlySpan<double> scales = default)
    {
        size = Math.Max(values.Length, column == 0 ? 0 : size);
        var own = work.Column(column, 0, values.Length);
        if (scales.IsEmpty)
        {
            values.CopyTo(own);
        }
        else
        {
            Kernels.Multiply(own, values, scales);
        }

        squares[column] = Kernels.SumOfSquares(own);
    }

    /// <summary>The greatest squared length that is left among some columns.</summary>
    public double Longest(Range columns) => Pivot(columns).Squares;

    /// <summary>
    /// Takes the longest of the pivots out of them and all later columns. False if none is above the floor.
    /// </summary>
    /// <param name="summary">Gets each column's part along it.</param>
    /// <param name="direction">Gets it as a unit vector, unless it is empty.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryStep(Range pivots, double floor, Span<double> summary, Span<double> direction)
    {
        var (pivot, longest) = Pivot(pivots);
        if (!(longest > floor))
        {
            return false;
        }

        Cancellation.Check();

        var taken = work.Column(pivot, 0, size);
        double length = Math.Sqrt(longest);

        // A pivot is used up, and is left out from then on. It is not scaled, so its products are.
        squares[pivot] = 0;
        for (int j = pivots.Start.Value; j < width; j++)
        {
            summary[j] = j == pivot ? length : 0;
            if (squares[j] != 0)
            {
                var column = work.Column(j, 0, size);
                double overlap = Kernels.Dot(column, taken);
                summary[j] = overlap / length;
                squares[j] = Kernels.AddScaledAndSquare(column, -overlap / longest, taken);
            }
        }

        taken[..direction.Length].CopyTo(direction);
        Kernels.Scale(direction, 1 / length);

        return true;
    }

    // The first of the longest. Its squares are NaN if any column's are.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Column, double Squares) Pivot(Range columns)
    {
        (int Column, double Squares) best = (columns.Start.Value, 0);
        for (int j = best.Column; j < columns.End.GetOffset(width); j++)
        {
            best = squares[j] > best.Squares || double.IsNaN(squares[j]) ? (j, squares[j]) : best;
        }

        return best;
    }
}
