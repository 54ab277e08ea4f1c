namespace Hwls.Core.Numerics;

/// <summary>
/// Work with upper triangular factors T. The order is the length of the vector, so T may sit in a larger matrix.
/// </summary>
internal static class Triangular
{
    /// <summary>vector = T⁻¹ vector.</summary>
    public static void Solve(Matrix upper, Span<double> vector)
    {
        for (int j = vector.Length - 1; j >= 0; j--)
        {
            vector[j] /= upper[j, j];
            Kernels.AddScaled(vector[..j], -vector[j], upper.Column(j));
        }
    }

    /// <summary>vector = T'⁻¹ vector.</summary>
    public static void SolveTransposed(Matrix upper, Span<double> vector)
    {
        for (int j = 0; j < vector.Length; j++)
        {
            vector[j] = (vector[j] - Kernels.Dot(vector[..j], upper.Column(j))) / upper[j, j];
        }
    }

    /// <summary>vector = (T'T)⁻¹ vector.</summary>
    public static void SolveSymmetric(Matrix upper, Span<double> vector)
    {
        SolveTransposed(upper, vector);
        Solve(upper, vector);
    }

    public static void Invert(Matrix upper, Matrix inverse)
    {
        inverse.SetIdentity();
        for (int j = 0; j < inverse.Columns; j++)
        {
            Solve(upper, inverse.Column(j, 0, j + 1));
        }
    }

    /// <summary>
    /// Overwrites a symmetric matrix with its Cholesky factor; false if a squared pivot is not above the floor.
    /// </summary>
    public static bool TryCholesky(Matrix symmetric, double pivotFloor = 0)
    {
        for (int j = 0; j < symmetric.Columns; j++)
        {
            var above = symmetric.Column(j, 0, j);
            SolveTransposed(symmetric, above);
            double pivot = symmetric[j, j] - Kernels.SumOfSquares(above);
            if (!(pivot > pivotFloor))
            {
                return false;
            }

            symmetric[j, j] = Math.Sqrt(pivot);
            symmetric.Column(j)[(j + 1)..].Clear();
        }

        return true;
    }

    /// <summary>Turns [X y], whose factor this is, into [XT⁻¹ r].</summary>
    public static void Residualise(Matrix upper, Matrix columns)
    {
        for (int j = 0; j < columns.Columns; j++)
        {
            for (int earlier = 0; earlier < j; earlier++)
            {
                Kernels.AddScaled(columns.Column(j), -upper[earlier, j], columns.Column(earlier));
            }

            Kernels.Scale(columns.Column(j), j < columns.Columns - 1 ? 1 / upper[j, j] : 1);
        }
    }
}
