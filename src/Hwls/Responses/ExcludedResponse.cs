using System.Text.Json;
using System.Text.Json.Serialization;

namespace Hwls;

/// <summary>What left a row out.</summary>
public enum ExclusionCause
{
    /// <summary>The request's `exclude`.</summary>
    Exclude,

    /// <summary>The rules of `acceptance`, since the standard missed its tolerance.</summary>
    Rejected,

    /// <summary>Those rules, which fit no blank.</summary>
    Blank,

    /// <summary>The sheet hides it, and `table.hidden` is skip.</summary>
    Hidden,

    /// <summary>The request's `where`.</summary>
    Where,
}

/// <summary>A row that took no part.</summary>
public sealed class ExcludedResponse
{
    internal ExcludedResponse() { }

    /// <summary>Its line in the file, or its position in the JSON; from 1.</summary>
    public required int Row { get; init; }

    /// <summary>Which reading of that row it is: under `stack` its column, and under `grids` its well.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Part { get; internal init; }

    /// <summary>What left it out.</summary>
    public required ExclusionCause Cause { get; init; }

    /// <summary>Why it took no part, in words.</summary>
    public required string Reason { get; init; }

    /// <summary>Its cells in the columns that the request uses: numbers, text or null.</summary>
    public required IReadOnlyDictionary<string, JsonElement> Values { get; init; }
}
