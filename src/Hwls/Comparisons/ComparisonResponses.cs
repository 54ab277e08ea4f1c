using System.Text.Json.Serialization;
using Hwls.Comparisons;
using Hwls.Core.Comparisons;

namespace Hwls;

/// <summary>A marginal mean. Its interval is its own, with no adjustment.</summary>
public sealed class MeanResponse
{
    internal MeanResponse() { }

    /// <summary>Its level of each factor of `of` and `by`.</summary>
    public required IReadOnlyDictionary<string, string> Key { get; init; }

    /// <summary>Its value; null if it needs an empty cell.</summary>
    public required double Estimate { get; init; }

    /// <summary>Its standard error.</summary>
    public required double StandardError { get; init; }

    /// <summary>The degrees of freedom of its interval; null where they are normal ones.</summary>
    public required double Df { get; init; }

    /// <summary>The interval's lower end.</summary>
    public required double Lower { get; init; }

    /// <summary>The interval's upper end.</summary>
    public required double Upper { get; init; }

    /// <summary>Under a transformed response, the same in the column's units: for a logarithm, a geometric mean.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IntervalResponse? Original { get; internal init; }

    internal string Name { get; init; } = "";
}

/// <summary>The difference of two means. Its p-value and interval are adjusted within its family.</summary>
public sealed class ContrastResponse
{
    internal ContrastResponse() { }

    /// <summary>The two levels, as in "b - a".</summary>
    public required string Name { get; init; }

    /// <summary>Its level of each factor of `by`.</summary>
    public required IReadOnlyDictionary<string, string> Key { get; init; }

    /// <summary>Its value; null if it needs an empty cell.</summary>
    public required double Estimate { get; init; }

    /// <summary>Its standard error.</summary>
    public required double StandardError { get; init; }

    /// <summary>Its degrees of freedom; null where they are normal ones.</summary>
    public required double Df { get; init; }

    /// <summary>The estimate over its standard error.</summary>
    public required double Statistic { get; init; }

    /// <summary>The two-sided p-value, adjusted.</summary>
    public required double PValue { get; init; }

    /// <summary>The interval's lower end.</summary>
    public required double Lower { get; init; }

    /// <summary>The interval's upper end.</summary>
    public required double Upper { get; init; }

    /// <summary>The p-value that it would have alone.</summary>
    public required double UnadjustedPValue { get; init; }

    /// <summary>Under a logarithm, the ratio of the two geometric means.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IntervalResponse? Original { get; internal init; }

    /// <summary>The level, and the one that is taken from it.</summary>
    internal (string Level, string Less) Pair { get; init; }

    /// <summary>Its name, with its family.</summary>
    internal string FullName => MarginalMeans.Within(Name, Key.Values);
}

/// <summary>An estimate with its interval.</summary>
public sealed class IntervalResponse
{
    internal IntervalResponse() { }

    /// <summary>The estimate.</summary>
    public required double Estimate { get; init; }

    /// <summary>The interval's lower end.</summary>
    public required double Lower { get; init; }

    /// <summary>The interval's upper end.</summary>
    public required double Upper { get; init; }

    // A falling transform, such as 1/y, swaps the ends.
    internal static IntervalResponse Through(
        Func<double, double> transform,
        double estimate,
        double lower,
        double upper
    )
    {
        double[] ends = [transform(lower), transform(upper)];
        return new()
        {
            Estimate = transform(estimate),
            Lower = ends.Min(),
            Upper = ends.Max(),
        };
    }
}

/// <summary>What the reports say of a formula's factors, whether or not the request asked for it.</summary>
internal sealed record FactorComparisons(IReadOnlyList<TestedTerm> Terms, IReadOnlyList<MeansSet> Sets);

/// <param name="Variables">Those of the term, by the names that a request would use.</param>
/// <param name="Coefficient">Its name, if the term is one number that no interaction changes.</param>
internal sealed record TestedTerm(TestResponse Test, IReadOnlyList<string> Variables, string? Coefficient);

/// <summary>The means of some factors.</summary>
/// <param name="Averaged">The other factors.</param>
/// <param name="At">The values of the numeric columns.</param>
/// <param name="Interacting">The other variables on which the differences clearly depend.</param>
internal sealed record MeansSet(
    IReadOnlyList<string> Of,
    IReadOnlyList<string> By,
    IReadOnlyList<string> Averaged,
    IReadOnlyDictionary<string, double> At,
    Adjustment Adjustment,
    IReadOnlyList<MeanResponse> Means,
    IReadOnlyList<ContrastResponse> Contrasts,
    IReadOnlyList<string> Interacting
);
