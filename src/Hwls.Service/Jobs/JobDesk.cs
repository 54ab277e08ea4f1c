using Hwls.Service.Computing;
using Hwls.Service.Hosting;
using Hwls.Service.Requests;

namespace Hwls.Service.Jobs;

/// <summary>Jobs as callers see them: submitting, polling and cancelling.</summary>
internal sealed class JobDesk(JobStore store, JobEngine engine, MemoryBudget memory)
{
    public const string IdempotencyHeader = "Idempotency-Key";
    public const string PreferHeader = "Prefer";
    public const string RespondAsync = "respond-async";

    public static bool PrefersAsync(HttpRequest request) =>
        request.Headers.GetCommaSeparatedValues(PreferHeader).Any(preference => preference.Split(';')[0].Trim().Equals(RespondAsync, StringComparison.OrdinalIgnoreCase));

    public static string? IdempotencyKey(HttpRequest request)
    {
        if (!request.Headers.TryGetValue(IdempotencyHeader, out var values))
        {
            return null;
        }

        RefusalException.RequireOption(values is [{ Length: > 0 and <= 255 } key] && !key.Any(char.IsControl), IdempotencyHeader, "one value of 1 to 255 printable characters, such as a UUID");
        return values[0];
    }

    /// <summary>Whether the key already names a job. In an outage short work is answered anyway, which repeats nothing that lasts.</summary>
    public async Task<bool> KnowsAsync(HttpContext context, string idempotencyKey)
    {
        try
        {
            _ = engine.Scheduler;
            return await store.FindByKeyAsync(context.CallerId(), idempotencyKey) is not null;
        }
        catch (StoreUnavailableException)
        {
            return false;
        }
    }

    public async Task SubmitAsync(HttpContext context, Submission submission, string? idempotencyKey)
    {
        var scheduler = engine.Scheduler;
        string fingerprint = idempotencyKey is null ? "" : submission.Fingerprint();
        var job = await store.AddAsync(context.CallerId(), idempotencyKey, fingerprint, submission);
        if (job.Fingerprint != fingerprint)
        {
            throw new ProblemException(409, "idempotency-conflict", $"This {IdempotencyHeader} was used for a different request. Use a new key, or send the same bytes again.");
        }

        await TryAsync(job.State.Status == JobStatus.Queued ? scheduler.ScheduleAsync(job.State) : Task.CompletedTask);
        context.Response.StatusCode = StatusCodes.Status202Accepted;
        context.Response.Headers.Location = $"{context.Request.PathBase}/v1/jobs/{job.State.Id}";
        if (PrefersAsync(context.Request))
        {
            context.Response.Headers["Preference-Applied"] = RespondAsync;
        }

        await WriteAsync(context, job, Format.Json);
    }

    public async Task PollAsync(HttpContext context, string id) => await WriteAsync(context, await RequireAsync(context, id), Formats.Choose(context.Request));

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

    // The row is what counts: a sweep schedules a job that Quartz missed, and a firing for a cancelled one does nothing.
    private static async Task TryAsync(Task tellingQuartz) => await Task.WhenAny(tellingQuartz, Task.Delay(TimeSpan.FromSeconds(2)));

    private static ProblemException Unknown() => new(404, "unknown-job", "There is no such job: the id is wrong, it belongs to another key, or the job has expired or been deleted. Send the request again.");

    private async Task<Job> RequireAsync(HttpContext context, string id)
    {
        _ = engine.Scheduler;
        return id.All(char.IsAsciiHexDigitLower) && await store.FindAsync(id) is { } job && job.Owner == context.CallerId() ? job : throw Unknown();
    }

    private async Task WriteAsync(HttpContext context, Job job, Format format)
    {
        using var lease = memory.Lease();
        var state = job.State;
        context.Response.Headers.CacheControl = "no-store";
        if (!job.IsFinished || context.Response.StatusCode == StatusCodes.Status202Accepted)
        {
            context.Response.Headers.RetryAfter = "1";
        }

        if (state.Status == JobStatus.Succeeded)
        {
            if (format != Format.Json && await store.ReadResultAsync(state.Id, format, lease.Claim) is { } report)
            {
                await Formats.WriteAsync(context.Response, format, report);
                return;
            }

            state = state with { Result = new(await store.ReadResultAsync(state.Id, Format.Json, lease.Claim) ?? throw Unknown()) };
        }

        await Formats.WriteAsync(context.Response, Format.Json, state);
    }
}
