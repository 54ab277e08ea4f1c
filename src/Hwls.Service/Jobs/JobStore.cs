using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text.Json;
using Hwls.Service.Hosting;
using Hwls.Service.Jobs.Chunks;
using Hwls.Service.Requests;

namespace Hwls.Service.Jobs;

/// <summary>
/// One run of a job. Only the latest attempt's token may write, so a job that is delivered twice has one result.
/// </summary>
internal sealed record Attempt(string JobId, string Token);

/// <summary>
/// Jobs' states. Every change of state is one conditional statement, so nodes need no other agreement.
/// </summary>
internal sealed class JobStore(
    JobDatabase database,
    PartStore parts,
    StoreSpace space,
    JobEraser eraser,
    Settings settings
)
{
    public const string Unfinished = "status IN ('queued', 'running')";
    public const string RequestPart = "request";
    public const string FilePart = "file";
    public const string FileNamePart = "file name";

    private const string StoredUnits =
        "SELECT COALESCE(SUM(units), 0) FROM hwls_job_chunks WHERE job_id = @0 AND build = @3";

    // Failures that the store has not yet taken, as on a full disk. This node shows them meanwhile.
    private readonly ConcurrentDictionary<string, Problem> unstoredFailures = [];

    public static long Now => DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();

    /// <summary>128 random bits.</summary>
    public static string NewId() => RandomNumberGenerator.GetHexString(32, lowercase: true);

    public static Task<Job?> FindByKeyAsync(Session session, string owner, string key) =>
        FindAsync(session, "owner = @1 AND idempotency_key = @2", owner, key);

    public Task<Job?> FindByKeyAsync(string owner, string key) =>
        database.UseAsync(session => FindByKeyAsync(session, owner, key));

    public async Task<Job?> FindAsync(string id)
    {
        var job = await database.UseAsync(session => FindAsync(session, "id = @1", id));
        return job is { IsFinished: false } && unstoredFailures.TryGetValue(id, out var problem)
            ? job with
            {
                State = job.State with { Status = JobStatus.Failed, Error = problem },
            }
            : job;
    }

    public Task<List<Job>> ListUnfinishedAsync() =>
        database.UseAsync(session =>
            session.QueryAsync(Job.Read, $"SELECT {Job.Columns} FROM hwls_jobs WHERE {Unfinished}")
        );

    /// <summary>Null if the job has been cancelled meanwhile.</summary>
    public async Task<Submission?> ReadSubmissionAsync(Job job, Action<long> claim, CancellationToken cancellation)
    {
        byte[]? request = await parts.ReadWholeAsync(new(job.State.Id, "", RequestPart), claim, cancellation);
        byte[]? file = await parts.ReadWholeAsync(new(job.State.Id, "", FilePart), claim, cancellation);
        byte[]? name = await parts.ReadWholeAsync(new(job.State.Id, "", FileNamePart), claim, cancellation);
        return request is null || file is null || name is null
            ? null
            : new(request, file, job.Seed) { FileName = System.Text.Encoding.UTF8.GetString(name) };
    }

    /// <summary>
    /// Takes the job from any earlier attempt, at the progress that its chunks hold; false if it is finished. Repeating
    /// the call counts once.
    /// </summary>
    public Task<bool> BeginAsync(Attempt attempt) =>
        ChangeAsync(
            $"""
            UPDATE hwls_jobs SET status = 'running',
                attempts = attempts + CASE WHEN attempt_token = @1 THEN 0 ELSE 1 END, attempt_token = @1,
                completed = ({StoredUnits}), chunk_units = ({StoredUnits}), started_at = COALESCE(started_at, @2),
                untidy = untidy + CASE WHEN result_bytes > 0 THEN 1 ELSE 0 END, result_bytes = 0
            WHERE id = @0 AND {Unfinished}
            """,
            attempt.JobId,
            attempt.Token,
            Now,
            ChunkStore.Build
        );

    /// <summary>False once the job has been cancelled, or taken over.</summary>
    public Task<bool> ReportProgressAsync(Attempt attempt, long completed, long total) =>
        ChangeAsync(
            $"UPDATE hwls_jobs SET completed = {Sql.Greater("completed", "@2")}, total = {Sql.Greater("total", "@3")} "
                + "WHERE id = @0 AND attempt_token = @1 AND status = 'running'",
            attempt.JobId,
            attempt.Token,
            completed,
            Math.Max(total, 1)
        );

    /// <summary>
    /// Takes back an attempt that ended with its worker alive, since only deaths count against a job.
    /// </summary>
    public Task<bool> GiveBackAsync(Attempt attempt) =>
        ChangeAsync(
            "UPDATE hwls_jobs SET attempts = attempts - 1, status = CASE WHEN attempt_token = @1 THEN "
                + $"'queued' ELSE status END WHERE id = @0 AND {Unfinished}",
            attempt.JobId,
            attempt.Token
        );

    /// <summary>
    /// Stores the results, and only then shows them. False if the attempt no longer holds the job. It may be repeated.
    /// </summary>
    public async Task<bool> SucceedAsync(
        Job job,
        Attempt attempt,
        long total,
        IReadOnlyList<Part> results,
        CancellationToken cancellation
    )
    {
        long bytes = results.Sum(part => part.Length);
        return await database.TransactAsync(
                session => ReserveAsync(session, job.Owner, attempt, total, bytes),
                exclusive: true
            )
            && await parts.WriteAsync(attempt.JobId, attempt.Token, results, cancellation)
            && await FinishAsync(attempt.JobId, JobStatus.Succeeded, attempt.Token, null);
    }

    /// <param name="token">The attempt that must still hold the job; null for any.</param>
    public async Task<bool> FailAsync(string id, string? token, Problem problem)
    {
        try
        {
            bool failed = await FinishAsync(id, JobStatus.Failed, token, problem);
            unstoredFailures.TryRemove(id, out _);
            return failed;
        }
        catch (StoreUnavailableException exception) when (exception.Fault.Kind != FaultKind.Unreachable)
        {
            unstoredFailures[id] = problem;
            throw;
        }
    }

    public Task<bool> CancelAsync(string id) => FinishAsync(id, JobStatus.Cancelled, null, null);

    /// <summary>The job is gone for callers at once, and is erased within moments.</summary>
    public async Task RemoveAsync(string id)
    {
        await ChangeAsync(
            "UPDATE hwls_jobs SET expires_at = 0, request_bytes = 0, "
                + $"result_bytes = 0 WHERE id = @0 AND NOT {Unfinished}",
            id
        );
        eraser.Wake();
    }

    private static async Task<Job?> FindAsync(Session session, string condition, params object[] values)
    {
        string sql =
            $"SELECT {Job.Columns} FROM hwls_jobs WHERE (expires_at IS NULL OR "
            + $"expires_at > @0) AND status <> 'arriving' AND {condition}";
        return (await session.QueryAsync(Job.Read, sql, [Now, .. values])).SingleOrDefault();
    }

    private async Task<bool> ReserveAsync(Session session, string owner, Attempt attempt, long total, long bytes)
    {
        // Its chunks are about to go, and must not keep its result out.
        const string Held = "id = @0 AND attempt_token = @1 AND status = 'running'";
        if (
            await session.ExecuteAsync(
                $"UPDATE hwls_jobs SET result_bytes = 0, chunk_bytes = 0 WHERE {Held}",
                attempt.JobId,
                attempt.Token
            ) == 0
        )
        {
            return false;
        }

        await space.RequireAsync(session, owner, bytes);
        await session.ExecuteAsync(
            $"UPDATE hwls_jobs SET result_bytes = @2, completed = @3, total = @3 WHERE {Held}",
            attempt.JobId,
            attempt.Token,
            bytes,
            Math.Max(total, 1)
        );
        return true;
    }

    // The request and the chunks are dropped with the job's end: only the result is kept.
    private async Task<bool> FinishAsync(string id, JobStatus status, string? token, Problem? problem)
    {
        long now = Now;
        bool finished = await ChangeAsync(
            $"""
            UPDATE hwls_jobs SET status = @1, finished_at = @2, expires_at = @3, error = @4, untidy = untidy + 1,
                request_bytes = 0, chunk_bytes = 0,
                result_bytes = CASE WHEN @1 = 'succeeded' THEN result_bytes ELSE 0 END
            WHERE id = @0 AND {Unfinished} AND (@5 = '' OR attempt_token = @5)
            """,
            id,
            Phrases.Kebab(status),
            now,
            now + (long)settings.Jobs.Retention.TotalMilliseconds,
            problem is null ? null : JsonSerializer.Serialize(problem, ContractJson.Options),
            token ?? ""
        );
        eraser.Wake();
        return finished;
    }

    private Task<bool> ChangeAsync(string sql, params object?[] values) =>
        database.TransactAsync(async session => await session.ExecuteAsync(sql, values) > 0);
}
