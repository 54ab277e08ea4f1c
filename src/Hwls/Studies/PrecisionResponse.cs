using System.Text.Json.Serialization;
using Hwls.Core.Precision;
using Hwls.Core.Simulation;

namespace Hwls;

/// <summary>A study's variance components and their sums, by REML with one residual variance.</summary>
public sealed class PrecisionResponse
{
    internal PrecisionResponse() { }

    /// <summary>The mean, on the scale of the formula's left side.</summary>
    public required double Mean { get; init; }

    /// <summary>How the intervals were formed.</summary>
    public required PrecisionInterval Interval { get; init; }

    /// <summary>Each grouping in the formula's order, and then the residual.</summary>
    public required IReadOnlyList<PrecisionItemResponse> Components { get; init; }

    /// <summary>
    /// Repeatability; the precision within each nested grouping, from the inside out; the total, which over
    /// laboratories is the reproducibility; and then the request's own.
    /// </summary>
    public required IReadOnlyList<PrecisionItemResponse> Sums { get; init; }

    internal PrecisionItemResponse Repeatability => Sums[0];

    internal PrecisionItemResponse Total => Sums.First(sum => sum.Name == PrecisionPlan.Total);
}

/// <summary>A variance component, or a sum of them.</summary>
public sealed class PrecisionItemResponse
{
    // ISO 5725-6 rounds 1.96√2 to this.
    private const double LimitFactor = 2.8;

    internal PrecisionItemResponse() { }

    /// <summary>Its name.</summary>
    public required string Name { get; init; }

    /// <summary>Its estimate. It may be 0.</summary>
    public required double Variance { get; init; }

    /// <summary>The root of that.</summary>
    public required double StandardDeviation { get; init; }

    /// <summary>
    /// The standard deviation over the mean, as a fraction. Under a logarithm, that of the readings themselves.
    /// </summary>
    public required double Cv { get; init; }

    /// <summary>Its fraction of the total variance.</summary>
    public required double Share { get; init; }

    /// <summary>Twice the squared variance, over the variance of its estimate.</summary>
    public required double Df { get; init; }

    /// <summary>The lower end of the standard deviation's interval.</summary>
    public required double Lower { get; init; }

    /// <summary>The upper end of the standard deviation's interval.</summary>
    public required double Upper { get; init; }

    /// <summary>For a sum, 2.8 standard deviations: 95% of differences between two such readings are smaller.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Limit { get; private set; }

    internal static PrecisionItemResponse Of(PrecisionEstimate estimate, double cv, double total) =>
        new()
        {
            Name = estimate.Name,
            Variance = estimate.Variance,
            StandardDeviation = Math.Sqrt(estimate.Variance),
            Cv = cv,
            Share = estimate.Variance / total,
            Df = estimate.Df,
            Lower = estimate.Lower,
            Upper = estimate.Upper,
        };

    internal PrecisionItemResponse WithLimit()
    {
        Limit = LimitFactor * StandardDeviation;
        return this;
    }
}

/// <summary>How the intervals of a precision study did over all replicates.</summary>
public sealed class SimulatedPrecisionResponse
{
    internal SimulatedPrecisionResponse() { }

    /// <summary>Replicates that could not be fitted, which are left out of its figures.</summary>
    public required int Failed { get; init; }

    /// <summary>Each grouping in the formula's order, and then the residual.</summary>
    public required IReadOnlyList<SimulatedDeviationResponse> Components { get; init; }

    /// <summary>Their sums, as a fit has them.</summary>
    public required IReadOnlyList<SimulatedDeviationResponse> Sums { get; init; }

    internal static SimulatedPrecisionResponse Of(PrecisionPerformance found, int components)
    {
        var all = Array.ConvertAll(found.StandardDeviations, each => new SimulatedDeviationResponse
        {
            Name = each.Name,
            StandardDeviation = each.Truth,
            Bias = each.Bias.Value,
            BiasMonteCarloError = each.Bias.Error,
            Coverage = each.Coverage.Value,
            CoverageMonteCarloError = each.Coverage.Error,
            MeanWidth = each.MeanWidth.Value,
            MeanWidthMonteCarloError = each.MeanWidth.Error,
        });
        return new()
        {
            Failed = found.Failed,
            Components = [.. all.Take(components)],
            Sums = [.. all.Skip(components)],
        };
    }
}

/// <summary>How well one standard deviation was estimated.</summary>
public sealed class SimulatedDeviationResponse
{
    internal SimulatedDeviationResponse() { }

    /// <summary>The component or sum.</summary>
    public required string Name { get; init; }

    /// <summary>Its true value. The residual's is the root of the average variance within groups.</summary>
    public required double StandardDeviation { get; init; }

    /// <summary>The mean estimate less the truth.</summary>
    public required double Bias { get; init; }

    /// <summary>The Monte Carlo error of bias.</summary>
    public required double BiasMonteCarloError { get; init; }

    /// <summary>The share of intervals that held the truth.</summary>
    public required double Coverage { get; init; }

    /// <summary>The Monte Carlo error of coverage.</summary>
    public required double CoverageMonteCarloError { get; init; }

    /// <summary>The intervals' mean width.</summary>
    public required double MeanWidth { get; init; }

    /// <summary>The Monte Carlo error of meanWidth.</summary>
    public required double MeanWidthMonteCarloError { get; init; }
}
