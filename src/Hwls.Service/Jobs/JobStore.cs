using System.Security.Cryptography;
using System.Text.Json;
using Hwls.Service.Computing;
using Hwls.Service.Hosting;
using Hwls.Service.Requests;

namespace Hwls.Service.Jobs;

/// <summary>One run of a job. Only the latest attempt's token may write, so a job that is delivered twice has one result.</summary>
internal sealed record Attempt(string JobId, string Token);

/// <summary>Jobs' requests, states and results. Every change of state is one conditional statement, so nodes need no other agreement.</summary>
internal sealed class JobStore(JobDatabase database, Settings settings)
{
    private const string Unfinished = "status IN ('queued', 'running')";
    private const string RequestPart = "request";
    private const string FilePart = "file";

    private static long Now => DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();

    /// <summary>128 random bits.</summary>
    public static string NewId() => RandomNumberGenerator.GetHexString(32, lowercase: true);

    /// <summary>Adds a job, or returns the one that has this key already.</summary>
    public Task<Job> AddAsync(string owner, string? idempotencyKey, string fingerprint, Submission submission) => database.TransactAsync(
        async session =>
        {
            await session.ExecuteAsync("DELETE FROM hwls_jobs WHERE expires_at <= @0", Now);
            if (idempotencyKey is not null && await FindAsync(session, "owner = @1 AND idempotency_key = @2", owner, idempotencyKey) is { } earlier)
            {
                return earlier;
            }

            if (await session.NumberAsync("SELECT COUNT(*) FROM hwls_jobs WHERE status = 'queued'") >= settings.Jobs.MaxQueued)
            {
                throw new ProblemException(429, "queue-full", $"The queue holds its limit of {Phrases.Count(settings.Jobs.MaxQueued)} jobs. Send this one again after the seconds in Retry-After, or cancel some.");
            }

            string id = NewId();
            var added = await session.QueryAsync(
                Job.Read,
                $"INSERT INTO hwls_jobs (id, owner, idempotency_key, fingerprint, route, seed, status, created_at) VALUES (@0, @1, @2, @3, @4, @5, 'queued', @6) RETURNING {Job.Columns}",
                id, owner, idempotencyKey, fingerprint, submission.Route, submission.Seed, Now);
            await AddPartAsync(session, id, RequestPart, submission.Request);
            await AddPartAsync(session, id, FilePart, submission.File);
            return added.Single();
        },
        exclusive: true);

    public Task<Job?> FindAsync(string id) => database.UseAsync(session => FindAsync(session, "id = @1", id));

    public Task<Job?> FindByKeyAsync(string owner, string key) => database.UseAsync(session => FindAsync(session, "owner = @1 AND idempotency_key = @2", owner, key));

    /// <summary>Null if the job has been cancelled meanwhile.</summary>
    public async Task<Submission?> ReadSubmissionAsync(Job job, Action<long> claim) =>
        await ReadPartAsync(job.State.Id, RequestPart, claim) is { } request && await ReadPartAsync(job.State.Id, FilePart, claim) is { } file ? new(job.Route, request, file, job.Seed) : null;

    public Task<byte[]?> ReadResultAsync(string id, Format format, Action<long> claim) => ReadPartAsync(id, Phrases.Kebab(format), claim);

    /// <summary>Takes the job from any earlier attempt; false if it is finished. Repeating the call counts once.</summary>
    public Task<bool> BeginAsync(Attempt attempt) => ChangeAsync(
        $"""
        UPDATE hwls_jobs SET status = 'running', attempts = attempts + CASE WHEN attempt_token = @1 THEN 0 ELSE 1 END, attempt_token = @1, completed = 0, started_at = COALESCE(started_at, @2)
        WHERE id = @0 AND {Unfinished}
        """,
        attempt.JobId, attempt.Token, Now);

    /// <summary>False once the job has been cancelled, or taken over.</summary>
    public Task<bool> ReportProgressAsync(Attempt attempt, long completed, long total) =>
        ChangeAsync("UPDATE hwls_jobs SET completed = @2, total = @3 WHERE id = @0 AND attempt_token = @1 AND status = 'running'", attempt.JobId, attempt.Token, completed, Math.Max(total, 1));

    /// <summary>Takes back an attempt that ended with its worker alive, since only deaths count against a job.</summary>
    public Task<bool> GiveBackAsync(Attempt attempt) => ChangeAsync(
        $"UPDATE hwls_jobs SET attempts = attempts - 1, status = CASE WHEN attempt_token = @1 THEN 'queued' ELSE status END WHERE id = @0 AND {Unfinished}", attempt.JobId, attempt.Token);

    public Task<bool> SucceedAsync(Attempt attempt, long total, IEnumerable<(Format Format, byte[] Content)> results) => database.TransactAsync(async session =>
    {
        if (!await FinishAsync(session, attempt.JobId, JobStatus.Succeeded, attempt.Token, null))
        {
            return false;
        }

        await session.ExecuteAsync("UPDATE hwls_jobs SET completed = @1, total = @1 WHERE id = @0", attempt.JobId, Math.Max(total, 1));
        foreach (var (format, content) in results)
        {
            await AddPartAsync(session, attempt.JobId, Phrases.Kebab(format), content);
        }

        return true;
    });

    /// <param name="token">The attempt that must still hold the job; null for any.</param>
    public Task<bool> FailAsync(string id, string? token, Problem problem) => database.TransactAsync(session => FinishAsync(session, id, JobStatus.Failed, token, problem));

    public Task<bool> CancelAsync(string id) => database.TransactAsync(session => FinishAsync(session, id, JobStatus.Cancelled, null, null));

    public Task<bool> RemoveAsync(string id) => ChangeAsync("DELETE FROM hwls_jobs WHERE id = @0", id);

    public Task<bool> RemoveExpiredAsync() => ChangeAsync("DELETE FROM hwls_jobs WHERE expires_at <= @0", Now);

    public Task<List<Job>> ListUnfinishedAsync() => database.UseAsync(session => session.QueryAsync(Job.Read, $"SELECT {Job.Columns} FROM hwls_jobs WHERE {Unfinished}"));

    private static async Task<Job?> FindAsync(Session session, string condition, params object[] values) =>
        (await session.QueryAsync(Job.Read, $"SELECT {Job.Columns} FROM hwls_jobs WHERE (expires_at IS NULL OR expires_at > @0) AND {condition}", [Now, .. values])).SingleOrDefault();

    private static Task<int> AddPartAsync(Session session, string id, string name, ArraySegment<byte> content) => session.ExecuteAsync(
        "INSERT INTO hwls_job_parts (job_id, name, content) VALUES (@0, @1, @2)", id, name, content.Array is { } whole && whole.Length == content.Count ? whole : content.ToArray());

    // The request is dropped with the job's end: only the result is kept.
    private async Task<bool> FinishAsync(Session session, string id, JobStatus status, string? token, Problem? problem)
    {
        long now = Now;
        bool finished = await session.ExecuteAsync(
            $"UPDATE hwls_jobs SET status = @1, finished_at = @2, expires_at = @3, error = @4 WHERE id = @0 AND {Unfinished} AND (@5 = '' OR attempt_token = @5)",
            id, Phrases.Kebab(status), now, now + (long)settings.Jobs.Retention.TotalMilliseconds, problem is null ? null : JsonSerializer.Serialize(problem, WireJson.Options), token ?? "") > 0;
        if (finished)
        {
            await session.ExecuteAsync("DELETE FROM hwls_job_parts WHERE job_id = @0", id);
        }

        return finished;
    }

    private Task<byte[]?> ReadPartAsync(string id, string name, Action<long> claim) => database.UseAsync(async session =>
    {
        const string Part = "FROM hwls_job_parts WHERE job_id = @0 AND name = @1";
        claim(2 * (await session.QueryAsync(row => row.GetInt64(0), $"SELECT length(content) {Part}", id, name)).Sum());
        return (await session.QueryAsync(row => row.GetFieldValue<byte[]>(0), $"SELECT content {Part}", id, name)).SingleOrDefault();
    });

    private Task<bool> ChangeAsync(string sql, params object[] values) => database.UseAsync(async session => await session.ExecuteAsync(sql, values) > 0);
}
