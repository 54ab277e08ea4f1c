using System.Text.Json.Serialization;

namespace Hwls;

/// <summary>Why a request was refused, as in RFC 9457.</summary>
public sealed record Problem
{
    /// <summary>The HTTP status.</summary>
    public required int Status { get; init; }

    /// <summary>A stable name for the cause, such as collinear-terms.</summary>
    public required string Code { get; init; }

    /// <summary>What is wrong, where, and what to do about it.</summary>
    public required string Detail { get; init; }

    /// <summary>Always about:blank: `code` tells the causes apart.</summary>
    public string Type { get; init; } = "about:blank";

    /// <summary>The name of the status.</summary>
    public string Title { get; init; } = "";

    /// <summary>The JSON Pointer of the request's field at fault, such as /estimator/steps, if there is one.</summary>
    [JsonPropertyName("pointer")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? JsonPointer { get; init; }

    /// <summary>Finds the request in the service's logs and traces.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? TraceId { get; init; }

    /// <summary>A refusal as the service answers it.</summary>
    public static Problem Of(RefusalException refusal)
    {
        var (status, title) = refusal.Kind switch
        {
            RefusalKind.Invalid => (400, "Bad Request"),
            RefusalKind.TooLarge => (413, "Payload Too Large"),
            _ => (422, "Unprocessable Entity"),
        };
        return new()
        {
            Status = status,
            Title = title,
            Code = refusal.Code,
            Detail = refusal.Message,
            JsonPointer = refusal.JsonPointer,
        };
    }
}
