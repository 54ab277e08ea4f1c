using System.Security.Cryptography;
using System.Text;
using Hwls.Service.Computing;
using Hwls.Service.Hosting;
using Hwls.Service.Requests;

namespace Hwls.Service.Jobs;

/// <summary>Jobs as callers see them: submitting, polling and cancelling.</summary>
internal sealed class JobEndpoints(
    JobStore store,
    JobIntake intake,
    JobEngine engine,
    JobResponses responses,
    StoreHealth health
)
{
    public const string IdempotencyHeader = "Idempotency-Key";
    public const string PreferHeader = "Prefer";
    public const string RespondAsync = "respond-async";

    private static readonly TimeSpan LongestLookUp = TimeSpan.FromSeconds(3);

    public static bool PrefersAsync(HttpRequest request) =>
        request
            .Headers.GetCommaSeparatedValues(PreferHeader)
            .Any(preference =>
                preference.Split(';')[0].Trim().Equals(RespondAsync, StringComparison.OrdinalIgnoreCase)
            );

    public static string? IdempotencyKey(HttpRequest request)
    {
        if (!request.Headers.TryGetValue(IdempotencyHeader, out var values))
        {
            return null;
        }

        return values is [{ Length: > 0 and <= 255 } key] && !key.Any(char.IsControl)
            ? key
            : throw ProblemException.BadRequest(
                "invalid-option",
                $"'{IdempotencyHeader}' must be one value of 1 to 255 printable characters, such as a UUID."
            );
    }

    /// <summary>
    /// Whether the key already names a job. In an outage short work is answered anyway, which repeats nothing that
    /// lasts.
    /// </summary>
    public async Task<bool> KnowsAsync(HttpContext context, string idempotencyKey)
    {
        try
        {
            _ = engine.Scheduler;
            return await store.FindByKeyAsync(context.CallerId(), idempotencyKey).WaitAsync(LongestLookUp) is not null;
        }
        catch (Exception exception) when (exception is StoreUnavailableException or TimeoutException)
        {
            return false;
        }
    }

    /// <param name="seconds">What it is estimated to take, if that is known.</param>
    public async Task SubmitAsync(
        HttpContext context,
        string route,
        Submission submission,
        double? seconds,
        string? idempotencyKey
    )
    {
        var scheduler = engine.Scheduler;
        if (health.Fault is { Kind: FaultKind.Damaged } damage)
        {
            // The job might be taken in and then never start.
            throw new StoreUnavailableException(damage);
        }

        string fingerprint = idempotencyKey is null ? "" : Fingerprint(route, submission);
        var job = await intake.AddAsync(
            new(context.CallerId(), route, idempotencyKey, fingerprint),
            submission,
            seconds,
            context.RequestAborted
        );
        if (job.Fingerprint != fingerprint)
        {
            throw new ProblemException(
                409,
                "idempotency-conflict",
                $"This {IdempotencyHeader} was used for a different request. "
                    + "Use a new key, or send the same bytes again."
            );
        }

        await TryAsync(job.State.Status == JobStatus.Queued ? scheduler.ScheduleAsync(job) : Task.CompletedTask);
        context.Response.StatusCode = StatusCodes.Status202Accepted;
        context.Response.Headers.Location = $"{context.Request.PathBase}/v1/jobs/{job.State.Id}";
        if (PrefersAsync(context.Request))
        {
            context.Response.Headers["Preference-Applied"] = RespondAsync;
        }

        await responses.WriteAsync(context.Response, job, Format.Json);
    }

    public async Task PollAsync(HttpContext context, string id)
    {
        var job = await RequireAsync(context, id);
        await responses.WriteAsync(
            context.Response,
            job,
            Formats.Choose(context.Request, ComputeRoutes.At(job.Route).Formats)
        );
    }

    public async Task DeleteAsync(HttpContext context, string id)
    {
        var job = await RequireAsync(context, id);
        if (job.IsFinished || !await store.CancelAsync(id))
        {
            await store.RemoveAsync(id);
        }
        else if (job.State.Status == JobStatus.Queued)
        {
            await TryAsync(engine.Scheduler.RemoveAsync(id));
        }

        context.Response.StatusCode = StatusCodes.Status204NoContent;
    }

    // Equal for requests that are the same. Stored jobs hold it, so it may not change.
    private static string Fingerprint(string route, Submission submission)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(Encoding.UTF8.GetBytes($"{route} {submission.Request.Count} "));
        hash.AppendData(submission.Request);
        hash.AppendData(submission.File);
        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }

    // The row is what counts: a sweep schedules a job that Quartz missed, and a firing for a cancelled one does
    // nothing.
    private static async Task TryAsync(Task tellingQuartz) =>
        await Task.WhenAny(tellingQuartz, Task.Delay(TimeSpan.FromSeconds(2)));

    public static ProblemException Unknown() =>
        new(
            404,
            "unknown-job",
            "There is no such job: the id is wrong, it belongs to another key, "
                + "or the job has expired or been deleted. Send the request again."
        );

    private async Task<Job> RequireAsync(HttpContext context, string id)
    {
        _ = engine.Scheduler;
        return
            id.All(char.IsAsciiHexDigitLower) && await store.FindAsync(id) is { } job && job.Owner == context.CallerId()
            ? job
            : throw Unknown();
    }
}
