namespace Hwls.Core.Numerics;

/// <summary>
/// The normal equations of a small regression with an intercept, as the variance models need them. A column that is
/// constant, or depends on earlier ones, is dropped: its slope stays zero.
/// </summary>
internal sealed class CentredCrossProduct(int rows, int columns)
{
    private readonly Matrix factor = new(columns, columns);
    private readonly double[] scratch = new double[Math.Max(rows, columns)];
    private double totalWeight;

    public Matrix Centred { get; } = new(rows, columns);

    public double[] Means { get; } = new double[columns];

    public bool[] Dropped { get; } = new bool[columns];

    /// <summary>The number of coefficients, with the intercept.</summary>
    public int Rank { get; private set; }

    /// <summary>Added to the diagonal, as by a normal prior on the slopes.</summary>
    public double Ridge { get; set; }

    public void Factorise(Matrix source, ReadOnlySpan<double> weights, ReadOnlySpan<bool> excluded = default)
    {
        totalWeight = Kernels.Sum(weights);
        Centred.CopyFrom(source);
        for (int j = 0; j < columns; j++)
        {
            Means[j] = Kernels.Dot(Centred.Column(j), weights) / totalWeight;
            Kernels.Shift(Centred.Column(j), -Means[j]);
        }

        factor.SetCrossProduct(Centred, weights, scratch);
        Rank = 1;
        for (int j = 0; j < columns; j++)
        {
            var above = factor.Column(j, 0, j);
            Triangular.SolveTransposed(factor, above);
            ZeroDropped(above);
            double pivot = factor[j, j] - Kernels.SumOfSquares(above);
            Dropped[j] =
                (!excluded.IsEmpty && excluded[j])
                || !(pivot > (1e-10 * factor[j, j]) + (1e-24 * totalWeight * Means[j] * Means[j]));
            factor[j, j] = Dropped[j] ? 1 : Math.Sqrt(pivot + Ridge);
            if (Dropped[j])
            {
                above.Clear();
            }
            else
            {
                Rank++;
            }
        }
    }

    /// <summary>Turns the centred columns' products with a response into slopes.</summary>
    public void Solve(Span<double> products)
    {
        ZeroDropped(products);
        Triangular.SolveSymmetric(factor, products);
    }

    /// <summary>The hat value of a row with these (uncentred) values and unit weight.</summary>
    public double Leverage(ReadOnlySpan<double> values)
    {
        var centred = scratch.AsSpan(0, columns);
        values.CopyTo(centred);
        Kernels.AddScaled(centred, -1, Means);
        ZeroDropped(centred);
        Triangular.SolveTransposed(factor, centred);
        return (1 / totalWeight) + Kernels.SumOfSquares(centred);
    }

    /// <summary>
    /// The part of a column that earlier ones do not explain, at unit length; zero if it was dropped.
    /// </summary>
    public void Orthonormal(int column, Span<double> direction)
    {
        var combination = scratch.AsSpan(0, columns);
        combination.Clear();
        combination[column] = Dropped[column] ? 0 : 1;
        Triangular.Solve(factor, combination);
        Centred.Apply(combination, direction);
    }

    private void ZeroDropped(Span<double> values)
    {
        for (int j = 0; j < values.Length; j++)
        {
            values[j] = Dropped[j] ? 0 : values[j];
        }
    }
}
