using System.Runtime.Intrinsics;

namespace Hwls.Core.Resampling.Lanes;

/// <summary>Small symmetric matrices, one to a lane, held as their lower triangles row by row.</summary>
internal static class Packed
{
    public static int Length(int order) => order * (order + 1) / 2;

    /// <summary>
    /// Writes L and 1/D of LDL', perhaps over the matrix itself. Returns the lanes in which every pivot kept at least
    /// eight of its digits; the scratch is as long as the order.
    /// </summary>
    public static Lane Factorise(ReadOnlySpan<Lane> matrix, Span<Lane> factors, Span<Lane> scratch)
    {
        var sound = Lane.AllBitsSet;
        for (int j = 0, row = 0; j < scratch.Length; row += ++j)
        {
            var pivot = matrix[row + j];
            for (int l = 0, above = 0; l < j; above += ++l)
            {
                var entry = matrix[row + l];
                for (int m = 0; m < l; m++)
                {
                    entry -= scratch[m] * factors[above + m];
                }

                scratch[l] = entry;
                factors[row + l] = entry * factors[above + l];
                pivot -= entry * factors[row + l];
            }

            sound &= Vector512.GreaterThan(pivot, Vector512.Abs(matrix[row + j]) * 1e-8);
            factors[row + j] = Lane.One / pivot;
        }

        return sound;
    }

    public static void Solve(ReadOnlySpan<Lane> factors, Span<Lane> vector)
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

    /// <summary>The inverse from the factors, with its entries off the diagonal doubled.</summary>
    public static void InvertDoubled(ReadOnlySpan<Lane> factors, Span<Lane> doubled, Span<Lane> scratch)
    {
        for (int j = 0, m = 0; j < scratch.Length; j++)
        {
            scratch.Clear();
            scratch[j] = Lane.One;
            Solve(factors, scratch);
            for (int l = 0; l <= j; l++)
            {
                doubled[m++] = scratch[l] * (l < j ? 2 : 1);
            }
        }
    }
}
