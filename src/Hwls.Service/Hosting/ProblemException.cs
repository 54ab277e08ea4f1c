namespace Hwls.Service.Hosting;

/// <summary>A refusal of the service's own, such as a full queue or an unknown query option.</summary>
internal class ProblemException(int status, string code, string detail, Exception? cause = null)
    : Exception(detail, cause)
{
    public string? JsonPointer { get; init; }

    public Problem Problem => Problems.Create(status, code, Message) with { JsonPointer = JsonPointer };

    public static ProblemException BadRequest(string code, string detail) => new(400, code, detail);
}
