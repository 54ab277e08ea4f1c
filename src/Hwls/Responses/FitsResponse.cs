using System.Text.Json.Serialization;

namespace Hwls;

/// <summary>One model, fitted apart for each value of `by`.</summary>
public sealed class FitsResponse : Response
{
    internal FitsResponse() { }

    /// <summary>The request's title, if it has one.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Title { get; internal init; }

    /// <summary>In order of first appearance.</summary>
    public required IReadOnlyList<KeyedFitResponse> Fits { get; init; }

    /// <summary>How the file was read, if the data was one.</summary>
    public required FileResponse? File { get; init; }

    /// <summary>How many rows `where` left out, if there is one.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? RowsLeftOut { get; internal init; }

    /// <summary>The rows that took no part and belong to no fit, if any. At most 200 are listed of the blanks, of those hidden, and of those by `where`.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<ExcludedResponse>? Excluded { get; internal init; }

    /// <summary>Their number, with any that are not listed.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? ExcludedCount { get; internal init; }

    /// <summary>What concerns the table as a whole. Each fit has its own too.</summary>
    public required IReadOnlyList<WarningResponse> Warnings { get; init; }
}

/// <summary>The fit of one analyte, plate or the like, or why it has none.</summary>
public sealed class KeyedFitResponse
{
    internal KeyedFitResponse() { }

    /// <summary>Its label in each column of `by`.</summary>
    public required IReadOnlyDictionary<string, string> Key { get; init; }

    /// <summary>The fit, unless there is an error.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public required FitResponse? Result { get; init; }

    /// <summary>Why these rows could not be fitted.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public required Problem? Error { get; init; }
}
