using System.Runtime.Intrinsics;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling.Lanes.Rules;

/// <summary>The small weighted regression with an intercept that variance models need, in every lane.</summary>
/// <param name="ofLogs">Whether the columns are logarithms, whose rounding does not shrink with their size.</param>
internal sealed class LaneRegression(int rows, int columns, bool ofLogs)
{
    // A column whose variance is this share of its mean's square may differ by rounding alone.
    private const double LeastSpread = 1e-16;

    private readonly LaneArray values = new(rows * columns);
    private readonly LaneArray means = new(columns);
    private readonly LaneArray factors = new(Packed.Length(columns));
    private readonly LaneArray scratch = new(columns);

    public int Columns => columns;

    /// <summary>The columns' means, by the weights of the last <see cref="Factorise"/>.</summary>
    public ReadOnlySpan<Lane> Means => means.Span;

    public Span<Lane> Column(int j) => values.Span.Slice(j * rows, rows);

    /// <summary>Gives every lane the same column.</summary>
    public void Fill(int j, double[] column) => Array.ConvertAll(column, Vector512.Create).CopyTo(Column(j));

    /// <summary>Returns the lanes in which every column has a slope of its own.</summary>
    public Lane Factorise(ReadOnlySpan<Lane> weights, Lane totalWeight)
    {
        Lane varied = Lane.AllBitsSet;
        Span<Lane> matrix = factors.Span;
        for (int j = 0, m = 0; j < columns; j++)
        {
            Lane mean = LaneMath.Dot(weights, Column(j)) / totalWeight;
            means.Span[j] = mean;
            for (int l = 0; l <= j; l++)
            {
                matrix[m++] = CrossProduct(weights, j, l);
            }

            Lane size = (mean * mean) + (ofLogs ? Lane.One : default);
            varied &= Vector512.GreaterThan(matrix[m - 1], totalWeight * size * LeastSpread);
        }

        return varied & Packed.Factorise(matrix, matrix, scratch.Span);
    }

    /// <summary>Finds the slopes of a response that is already weighted. Returns the squares they explain.</summary>
    public Lane Fit(ReadOnlySpan<Lane> weightedResponse, Span<Lane> slopes)
    {
        Span<Lane> products = scratch.Span;
        for (int j = 0; j < columns; j++)
        {
            ReadOnlySpan<Lane> column = Column(j);
            Lane mean = Means[j];
            Lane sum = default;
            for (int i = 0; i < column.Length; i++)
            {
                sum += weightedResponse[i] * (column[i] - mean);
            }

            products[j] = sum;
        }

        products.CopyTo(slopes);
        Packed.Solve(factors.Span, slopes);
        return LaneMath.Dot(products, slopes);
    }

    /// <summary>The columns, less the centres, times the slopes.</summary>
    public void Predict(ReadOnlySpan<Lane> slopes, ReadOnlySpan<Lane> centres, Span<Lane> fitted)
    {
        fitted.Clear();
        for (int j = 0; j < columns; j++)
        {
            ReadOnlySpan<Lane> column = Column(j);
            Lane centre = centres[j];
            Lane slope = slopes[j];
            for (int i = 0; i < fitted.Length; i++)
            {
                fitted[i] += slope * (column[i] - centre);
            }
        }
    }

    /// <summary>Σ factor_i h_i, over the part of the leverages that the slopes make.</summary>
    public Lane SumLeverages(ReadOnlySpan<Lane> rowFactors)
    {
        Span<Lane> column = scratch.Span;
        Lane sum = default;
        for (int j = 0; j < columns; j++)
        {
            for (int l = 0; l < columns; l++)
            {
                column[l] = CrossProduct(rowFactors, j, l);
            }

            Packed.Solve(factors.Span, column);
            sum += column[j];
        }

        return sum;
    }

    private Lane CrossProduct(ReadOnlySpan<Lane> weights, int j, int l)
    {
        ReadOnlySpan<Lane> first = Column(j);
        ReadOnlySpan<Lane> second = Column(l);
        Lane firstMean = Means[j];
        Lane secondMean = Means[l];
        Lane sum = default;
        for (int i = 0; i < first.Length; i++)
        {
            sum += weights[i] * (first[i] - firstMean) * (second[i] - secondMean);
        }

        return sum;
    }
}
