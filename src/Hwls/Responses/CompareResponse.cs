using System.Text.Json;
using System.Text.Json.Serialization;

namespace Hwls;

/// <summary>The same data, fitted by several methods.</summary>
public sealed class CompareResponse : Response
{
    internal CompareResponse() { }

    /// <summary>One entry for each estimator, in order.</summary>
    public required IReadOnlyList<ComparedFitResponse> Fits { get; init; }
}

/// <summary>One method's fit, or why it could not run.</summary>
public sealed class ComparedFitResponse
{
    internal ComparedFitResponse() { }

    /// <summary>The method and the options that were given.</summary>
    public required JsonElement Estimator { get; init; }

    /// <summary>The fit, unless there is an error.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public required FitResponse? Result { get; init; }

    /// <summary>Why the method could not run.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public required Problem? Error { get; init; }
}
