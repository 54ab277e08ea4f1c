using System.Globalization;

namespace Hwls.Core.Models;

/// <summary>
/// A nonlinear mean at one row. It also fills the gradient in the coefficients, unless that is empty.
/// </summary>
internal delegate double RowMean(int row, ReadOnlySpan<double> coefficients, Span<double> gradient);

/// <summary>A curve, where its search begins, and about how many arithmetic operations one evaluation takes.</summary>
internal sealed record NonlinearMean(RowMean Evaluate, double[] Start, int Operations)
{
    /// <summary>Further places to search from. The lowest minimum is kept.</summary>
    public IReadOnlyList<double[]> OtherStarts { get; init; } = [];

    /// <summary>By row, a row whose curve is the same as its own, as at one dose; empty if none is known.</summary>
    public int[] FirstAlike { get; init; } = [];

    /// <summary>Where the search may go, by coefficient; empty for anywhere.</summary>
    public Bounds[] Limits { get; init; } = [];

    /// <summary>Narrower ones, for a search that finds no minimum inside those; empty if there are none.</summary>
    public Bounds[] NarrowLimits { get; init; } = [];

    /// <summary>How each coefficient's interval is formed; empty if all are plain.</summary>
    public IReadOnlyList<IntervalScale> Scales { get; init; } = [];

    /// <summary>Whether the coefficients are clear of every limit at which a search would hold one.</summary>
    public bool IsFreeAt(ReadOnlySpan<double> coefficients)
    {
        bool free = true;
        for (int j = 0; j < Limits.Length; j++)
        {
            free &= Limits[j].Contains(coefficients[j]) && !Limits[j].EndsAt(coefficients[j]);
        }

        for (int j = 0; j < NarrowLimits.Length; j++)
        {
            free &= !NarrowLimits[j].EndsAt(coefficients[j]);
        }

        return free;
    }
}

/// <summary>
/// The caller's rows, in the caller's order. The mean is linear in <paramref name="Columns"/> unless it is nonlinear.
/// </summary>
internal sealed record Observations(
    double[] Response,
    IReadOnlyList<string> CoefficientNames,
    IReadOnlyList<double[]> Columns
)
{
    public NonlinearMean? Nonlinear { get; init; }

    /// <summary>Known precision weights, all positive.</summary>
    public double[]? Weights { get; init; }

    /// <summary>Whether the weights are one over the rows' true variances, so that no scale is estimated.</summary>
    public bool HasKnownErrors { get; init; }

    /// <summary>1/g² of a fitted variance function, which scales the rows as known weights do.</summary>
    public double[]? FunctionWeights { get; init; }

    /// <summary>
    /// Whether the rows were made up to have the means and standard deviations that were reported, and say no more.
    /// </summary>
    public bool IsSummarised { get; init; }

    public EffectTerms? Effects { get; init; }

    /// <summary>If a curve with effects has been linearised. <see cref="Columns"/> are then its gradient.</summary>
    public Tangent? Tangent { get; init; }

    /// <summary>Columns that estimators refer to by name.</summary>
    public IReadOnlyDictionary<string, double[]> Covariates { get; init; } = new Dictionary<string, double[]>();

    /// <summary>What the user calls a row.</summary>
    public Func<int, string> RowLabel { get; init; } = row => (row + 1).ToString(CultureInfo.InvariantCulture);

    /// <summary>Some rows, without its effects.</summary>
    public Observations Take(int[] rows)
    {
        double[] Of(double[] values) => Array.ConvertAll(rows, row => values[row]);

        return this with
        {
            Response = Of(Response),
            Columns = [.. Columns.Select(Of)],
            Weights = Weights is null ? null : Of(Weights),
            FunctionWeights = FunctionWeights is null ? null : Of(FunctionWeights),
            Effects = null,
            Tangent = null,
            Nonlinear = Nonlinear is { } curve
                ? curve with
                {
                    Evaluate = (row, coefficients, gradient) => curve.Evaluate(rows[row], coefficients, gradient),
                    FirstAlike = [],
                }
                : null,
            Covariates = Covariates.ToDictionary(pair => pair.Key, pair => Of(pair.Value)),
            RowLabel = row => RowLabel(rows[row]),
        };
    }
}
