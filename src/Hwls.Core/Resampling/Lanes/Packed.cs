using System.Numerics;

namespace Hwls.Core.Resampling.Lanes;

/// <summary>Small symmetric matrices, one to a lane, held as their lower triangles row by row.</summary>
internal static class Packed
{
    public static int Length(int order) => order * (order + 1) / 2;

    /// <summary>
    /// Overwrites a matrix with L and 1/D of its factors LDL'. Returns the lanes in which every pivot kept at least eight
    /// of its digits; the scratch is as long as the order.
    /// </summary>
    public static Vector<long> Factorise(Span<Vector<double>> matrix, Span<Vector<double>> scratch)
    {
        var sound = Vector<long>.AllBitsSet;
        for (int j = 0, row = 0; j < scratch.Length; row += ++j)
        {
            var pivot = matrix[row + j];
            for (int l = 0, above = 0; l < j; above += ++l)
            {
                var entry = matrix[row + l];
                for (int m = 0; m < l; m++)
                {
                    entry -= scratch[m] * matrix[above + m];
                }

                scratch[l] = entry;
                matrix[row + l] = entry * matrix[above + l];
                pivot -= entry * matrix[row + l];
            }

            sound &= Vector.GreaterThan(pivot, Vector.Abs(matrix[row + j]) * 1e-8);
            matrix[row + j] = Vector<double>.One / pivot;
        }

        return sound;
    }

    public static void Solve(ReadOnlySpan<Vector<double>> factors, Span<Vector<double>> vector)
    {
        for (int j = 1, row = 1; j < vector.Length; row += ++j)
        {
            for (int l = 0; l < j; l++)
            {
                vector[j] -= factors[row + l] * vector[l];
            }
        }

        for (int j = vector.Length - 1; j >= 0; j--)
        {
            var value = vector[j] * factors[Length(j) + j];
            for (int l = j + 1; l < vector.Length; l++)
            {
                value -= factors[Length(l) + j] * vector[l];
            }

            vector[j] = value;
        }
    }

    /// <summary>The whole inverse, column by column, from the factors.</summary>
    public static void Invert(ReadOnlySpan<Vector<double>> factors, int order, Span<Vector<double>> inverse)
    {
        inverse.Clear();
        for (int j = 0; j < order; j++)
        {
            inverse[(j * order) + j] = Vector<double>.One;
            Solve(factors, inverse.Slice(j * order, order));
        }
    }
}
