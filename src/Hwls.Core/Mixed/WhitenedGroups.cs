using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// A fit's clusters, whitened by their fitted covariance, in the coordinates where X'V⁻¹X is the identity. There it is
/// an OLS fit of independent rows, whatever its weights and effects. Whitened rows stand cluster by cluster.
/// </summary>
/// <param name="blocks">One for each cluster.</param>
/// <param name="basis">The design's, which takes its coordinates to coefficients.</param>
internal abstract class WhitenedGroups(GroupBlocks blocks, Matrix basis)
{
    /// <summary>Of the whitened rows.</summary>
    public Partition Groups => blocks.Groups;

    public int CoefficientCount => basis.Rows;

    public int MostRank => blocks.MostRank;

    /// <summary>The design, with one summary to a column.</summary>
    public Matrix Rows { get; } = new(basis.Rows, blocks.Slots.Rows);

    /// <summary>By summary.</summary>
    public double[] Residuals { get; } = new double[blocks.Slots.Rows];

    /// <summary>T⁻¹, which takes these coordinates to the design's.</summary>
    public Matrix ToBasis { get; } = new(basis.Rows, basis.Rows);

    /// <summary>F, with FF' = (X'V⁻¹X)⁻¹ in the coefficients.</summary>
    public Matrix ToCoefficients { get; } = new(basis.Rows, basis.Rows);

    protected GroupBlocks Blocks => blocks;

    /// <summary>Room to work in.</summary>
    protected double[] BySummary => field ??= new double[blocks.Slots.Rows];

    /// <summary>Multiplies rows by their group's root weight and their own scale, or divides by them.</summary>
    public static void ScaleRows(
        Span<double> byRow,
        Partition groups,
        double[] rootWeights,
        double[] scales,
        bool inverse
    )
    {
        for (int i = 0; i < groups.Count; i++)
        {
            Kernels.Scale(byRow[groups.Range(i)], inverse ? 1 / rootWeights[i] : rootWeights[i]);
        }

        for (int row = 0; row < scales.Length; row++)
        {
            byRow[row] = inverse ? byRow[row] / scales[row] : byRow[row] * scales[row];
        }
    }

    /// <summary>A cluster's first summary.</summary>
    public int Start(int group) => blocks.Slots.Start(group);

    public int Rank(int group) => blocks.Rank(group);

    /// <summary>Whitens a column of the data set's rows, which it may overwrite.</summary>
    public abstract double[] Whiten(double[] byRow);

    /// <summary>
    /// Turns whitened residuals, which it may overwrite, into those about each row's own effects, in the row's standard
    /// deviations.
    /// </summary>
    public abstract double[] RemoveEffects(double[] whitened);

    /// <summary>How far each row's fitted value follows its own response, through its effects too.</summary>
    public abstract void Leverages(Span<double> byRow);

    /// <summary>The coordinates of the least-squares fit to whitened rows.</summary>
    public double[] Fit(ReadOnlySpan<double> whitened)
    {
        double[] coordinates = new double[CoefficientCount];
        for (int i = 0; i < Groups.Count; i++)
        {
            AddCoordinates(i, whitened[Groups.Range(i)], coordinates);
        }

        return coordinates;
    }

    /// <summary>v'H_i v, for one cluster's whitened rows.</summary>
    public double SquaredReach(int group, ReadOnlySpan<double> whitened)
    {
        Span<double> coordinates = stackalloc double[CoefficientCount];
        AddCoordinates(group, whitened, coordinates);
        return Kernels.SumOfSquares(coordinates);
    }

    /// <summary>
    /// The unit vector that a further column of the design adds to the whitened model, beyond some earlier ones; null
    /// if it adds nothing. It may overwrite the column.
    /// </summary>
    public double[]? Orthonormalise(double[] column, List<double[]> earlier)
    {
        double[] term = Whiten(column);
        double length = Kernels.SumOfSquares(term);
        double[] summaries = BySummary;
        Array.Clear(summaries);
        blocks.TakeOut(term, summaries, SummaryKind.All);
        RemoveFit(summaries);
        blocks.PutBack(summaries, term, SummaryKind.All);

        foreach (double[] other in earlier)
        {
            Kernels.AddScaled(term, -Kernels.Dot(other, term), other);
        }

        double left = Kernels.SumOfSquares(term);
        Kernels.Scale(term, 1 / Math.Sqrt(left));
        return left > 1e-12 * length ? term : null;
    }

    protected void TakeFactor(Matrix factor)
    {
        Triangular.Invert(factor, ToBasis);
        ToCoefficients.SetProduct(basis, ToBasis);
    }

    // A summary has too few entries to fill a vector, so the products of Matrix would cost more than their arithmetic.
    private void RemoveFit(Span<double> summaries)
    {
        ReadOnlySpan<double> rows = Rows.Values;
        Span<double> coordinates = stackalloc double[CoefficientCount];
        for (int slot = 0, entry = 0; slot < summaries.Length; slot++)
        {
            for (int j = 0; j < coordinates.Length; j++, entry++)
            {
                coordinates[j] += rows[entry] * summaries[slot];
            }
        }

        for (int slot = 0, entry = 0; slot < summaries.Length; slot++)
        {
            for (int j = 0; j < coordinates.Length; j++, entry++)
            {
                summaries[slot] -= rows[entry] * coordinates[j];
            }
        }
    }

    private void AddCoordinates(int group, ReadOnlySpan<double> whitened, Span<double> coordinates)
    {
        for (int t = 0; t < Rank(group); t++)
        {
            double projection = Kernels.Dot(blocks.Direction(group, t), whitened);
            Kernels.AddScaled(coordinates, projection, Rows.Column(Start(group) + t));
        }
    }
}
