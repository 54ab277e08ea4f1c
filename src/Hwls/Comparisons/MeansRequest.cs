using Hwls.Core.Comparisons;

namespace Hwls;

/// <summary>Which means are compared.</summary>
public enum ComparedMeans
{
    /// <summary>Each with every other.</summary>
    Pairs,

    /// <summary>Each with that of the reference level.</summary>
    Control,
}

/// <summary>Marginal means, and their differences.</summary>
public sealed record MeansRequest
{
    /// <summary>The factors whose levels get a mean each, such as ["dose"]. Others are averaged over equally.</summary>
    [Description("""The factors whose levels get a mean each, such as ["dose"]. Others are averaged over equally.""")]
    public required string[] Of { get; init; }

    /// <summary>Factors within whose levels the means are found and compared.</summary>
    public string[]? By { get; init; }

    /// <summary>The values of numeric columns, such as {"age": 30}. By default each is at its mean.</summary>
    public Dictionary<string, double>? At { get; init; }

    /// <summary>Which means are compared. Without it, there are only the means.</summary>
    public ComparedMeans? Compare { get; init; }

    /// <summary>How the comparisons allow for their being many. Default family.</summary>
    public Adjustment? Adjust { get; init; }
}
