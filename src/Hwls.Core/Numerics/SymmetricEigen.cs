using Hwls.Core.Execution;

namespace Hwls.Core.Numerics;

/// <summary>
/// Jacobi's method, for the many tiny matrices of a fit by groups. It keeps the digits of small eigenvalues beside
/// large ones.
/// </summary>
internal static class SymmetricEigen
{
    private const int MostSweeps = 60;

    /// <summary>Makes a symmetric matrix no smaller than a multiple of the identity, in any direction.</summary>
    public static void RaiseEigenvalues(Matrix symmetric, double least)
    {
        int order = symmetric.Rows;
        var diagonal = symmetric.Copy();
        var vectors = new Matrix(order, order);
        Decompose(diagonal, vectors, order);
        for (int j = 0; j < order; j++)
        {
            symmetric.AddOuter(vectors.Column(j), Math.Max(0, least - diagonal[j, j]));
        }
    }

    /// <summary>Makes a symmetric matrix no smaller than another, in any direction.</summary>
    public static void RaiseTo(Matrix symmetric, Matrix least)
    {
        var excess = symmetric.Copy();
        Kernels.AddScaled(excess.Values, -1, least.Values);
        if (Triangular.TryCholesky(excess.Copy()))
        {
            return;
        }

        RaiseEigenvalues(excess, 0);
        symmetric.CopyFrom(least);
        Kernels.AddScaled(symmetric.Values, 1, excess.Values);
    }

    /// <summary>
    /// Diagonalises the leading square of a symmetric matrix in place. The eigenvectors are the columns of the other.
    /// </summary>
    public static void Decompose(Matrix symmetric, Matrix vectors, int order)
    {
        for (int j = 0; j < order; j++)
        {
            vectors.Column(j, 0, order).Clear();
            vectors[j, j] = 1;
        }

        bool rotated = order > 1;
        for (int sweep = 0; rotated && sweep < MostSweeps; sweep++)
        {
            Cancellation.Check();
            rotated = false;
            for (int b = 1; b < order; b++)
            {
                for (int a = 0; a < b; a++)
                {
                    double size = Math.Sqrt(Math.Abs(symmetric[a, a])) * Math.Sqrt(Math.Abs(symmetric[b, b]));
                    if (Math.Abs(symmetric[a, b]) > Kernels.Epsilon * size)
                    {
                        Annihilate(symmetric, vectors, order, a, b);
                        rotated = true;
                    }
                }
            }
        }
    }

    private static void Annihilate(Matrix symmetric, Matrix vectors, int order, int a, int b)
    {
        double entry = symmetric[a, b];
        double gap = (symmetric[b, b] - symmetric[a, a]) / (2 * entry);
        double tangent = Math.CopySign(1, gap) / (Math.Abs(gap) + Math.Sqrt((gap * gap) + 1));
        double cosine = 1 / Math.Sqrt((tangent * tangent) + 1);
        double sine = tangent * cosine;
        double first = symmetric[a, a] - (tangent * entry);
        double second = symmetric[b, b] + (tangent * entry);
        Kernels.Rotate(symmetric.Column(a, 0, order), symmetric.Column(b), cosine, sine);
        Kernels.Rotate(vectors.Column(a, 0, order), vectors.Column(b), cosine, sine);
        for (int j = 0; j < order; j++)
        {
            symmetric[a, j] = symmetric[j, a];
            symmetric[b, j] = symmetric[j, b];
        }

        symmetric[a, a] = first;
        symmetric[b, b] = second;
        symmetric[a, b] = 0;
        symmetric[b, a] = 0;
    }
}
