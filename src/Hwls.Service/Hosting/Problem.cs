using System.Diagnostics;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.WebUtilities;

namespace Hwls.Service.Hosting;

[Description("Why a request was refused, as in RFC 9457.")]
internal sealed record Problem(
    [Description("The HTTP status.")] int Status,
    [Description("A stable name for the cause, such as collinear-terms.")] string Code,
    [Description("What is wrong, where, and what to do about it.")] string Detail)
{
    public const string MediaType = "application/problem+json";

    [Description("Always about:blank: `code` tells the causes apart.")]
    public string Type { get; init; } = "about:blank";

    [Description("The name of the status.")]
    public string Title => ReasonPhrases.GetReasonPhrase(Status);

    [Description("Finds the request in the service's logs and traces.")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? TraceId { get; init; }

    public static Problem Of(RefusalException refusal) =>
        new(refusal.Kind switch { RefusalKind.Invalid => 400, RefusalKind.TooLarge => 413, _ => 422 }, refusal.Code, refusal.Message);

    public static Problem Fault() => new(500, "internal-error", "The service met a fault of its own. Give its operator the traceId.");

    public Problem Traced() => this with { TraceId = Activity.Current?.TraceId.ToString() };
}

/// <summary>A refusal that concerns the service and not the data, such as a full queue.</summary>
internal class ProblemException(int status, string code, string detail, Exception? cause = null) : Exception(detail, cause)
{
    public Problem Problem => new(status, code, Message);
}
