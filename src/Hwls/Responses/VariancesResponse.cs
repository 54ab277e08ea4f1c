using System.Text.Json.Serialization;
using Hwls.Core.Variances;

namespace Hwls;

/// <summary>Variance estimates, side by side.</summary>
public sealed class VariancesResponse : Response
{
    internal VariancesResponse() { }

    /// <summary>The groups, in the order of every list of variances.</summary>
    public required IReadOnlyList<GroupSizeResponse> Groups { get; init; }

    /// <summary>Each estimate, by name.</summary>
    public required IReadOnlyDictionary<string, VarianceEstimateResponse> Estimates { get; init; }

    /// <summary>The seed of the bayes estimate, if it was asked for.</summary>
    public required long? Seed { get; init; }

    /// <summary>How the file was read, if the data was one.</summary>
    public required FileResponse? File { get; init; }

    /// <summary>How many rows `where` left out, if there is one.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? RowsLeftOut { get; internal init; }

    /// <summary>The rows that took no part, if any. At most 200 are listed of the blanks, of those hidden, and of those by `where`.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<ExcludedResponse>? Excluded { get; internal init; }

    /// <summary>Their number, with any that are not listed.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? ExcludedCount { get; internal init; }

    /// <summary>What the reader should know.</summary>
    public required IReadOnlyList<WarningResponse> Warnings { get; init; }
}

/// <summary>One group.</summary>
public sealed class GroupSizeResponse
{
    internal GroupSizeResponse() { }

    /// <summary>Its name.</summary>
    public required string Id { get; init; }

    /// <summary>Its number of rows.</summary>
    public required int Size { get; init; }
}

/// <summary>One estimate of every group's variance.</summary>
public sealed class VarianceEstimateResponse
{
    internal VarianceEstimateResponse() { }

    /// <summary>The variances, by group; null where there is none.</summary>
    public required IReadOnlyList<double> Variances { get; init; }

    /// <summary>The OLS coefficients, with the errors and normal intervals that these variances imply.</summary>
    public required IReadOnlyList<EstimateResponse> Coefficients { get; init; }

    /// <summary>bayes: the Monte Carlo error of each variance.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public required IReadOnlyList<double>? MonteCarloErrors { get; init; }

    /// <summary>Why the estimate does not exist, if it does not.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public required Problem? Error { get; init; }
}
