using Hwls.Service.Hosting;
using Hwls.Service.Requests;

namespace Hwls.Service.Jobs;

/// <summary>Who sends a job, to where, and what makes a repeat of it the same job.</summary>
internal sealed record Sender(string Owner, string Route, string? IdempotencyKey, string Fingerprint);

/// <summary>
/// Admits jobs to the queue. A job is 'arriving', and seen by nobody, until its request is stored whole.
/// </summary>
internal sealed class JobIntake(
    JobDatabase database,
    JobStore store,
    PartStore parts,
    StoreSpace space,
    Settings settings
)
{
    // What a node that died during an upload leaves behind expires after this long.
    private static readonly TimeSpan LongestArrival = TimeSpan.FromMinutes(15);

    /// <summary>Adds a job, or returns the one that has this key already.</summary>
    public async Task<Job> AddAsync(
        Sender sender,
        Submission submission,
        double? seconds,
        CancellationToken cancellation
    )
    {
        string id = JobStore.NewId();
        Part[] request =
        [
            Part.Of(JobStore.RequestPart, submission.Request),
            Part.Of(JobStore.FilePart, submission.File),
            Part.Of(JobStore.FileNamePart, System.Text.Encoding.UTF8.GetBytes(submission.FileName ?? "")),
        ];
        if (
            await database.TransactAsync(session => BeginAsync(session, id, sender, submission), exclusive: true) is
            { } earlier
        )
        {
            return earlier;
        }

        Job? job = null;
        try
        {
            await parts.WriteAsync(id, "", request, cancellation);
            job = await database.TransactAsync(session => QueueAsync(session, id, sender, seconds), exclusive: true);
            return job;
        }
        finally
        {
            if (job?.State.Id != id)
            {
                // Not waited for, as the store may be down. It expires in any case.
                _ = store.RemoveAsync(id);
            }
        }
    }

    /// <summary>
    /// The time at which a new job counts as due. A key's jobs follow each other a millisecond apart, and one with none
    /// waiting joins the head of the queue, so keys take turns however many jobs each has sent.
    /// </summary>
    private static async Task<long> NextTurnAsync(Session session, string owner)
    {
        long head = await session.NumberAsync(
            "SELECT COALESCE(MIN(turn), @0) FROM hwls_jobs WHERE status = 'queued'",
            JobStore.Now
        );
        long ownLast = await session.NumberAsync(
            $"SELECT COALESCE(MAX(turn), 0) FROM hwls_jobs WHERE {JobStore.Unfinished} AND owner = @0",
            owner
        );
        return Math.Max(head, ownLast + 1);
    }

    private static Task<Job?> FindRepeatAsync(Session session, Sender sender) =>
        sender.IdempotencyKey is { } key
            ? JobStore.FindByKeyAsync(session, sender.Owner, key)
            : Task.FromResult<Job?>(null);

    private async Task<Job?> BeginAsync(Session session, string id, Sender sender, Submission submission)
    {
        if (await FindRepeatAsync(session, sender) is { } earlier)
        {
            return earlier;
        }

        long bytes = (long)submission.Request.Count + submission.File.Count;
        await RequirePlaceAsync(session, sender.Owner);
        await space.RequireAsync(session, sender.Owner, bytes);
        await session.ExecuteAsync(
            """
            INSERT INTO hwls_jobs (id, owner, fingerprint, route, seed, status, created_at, expires_at, request_bytes)
            VALUES (@0, @1, @2, @3, @4, 'arriving', @5, @6, @7)
            """,
            id,
            sender.Owner,
            sender.Fingerprint,
            sender.Route,
            submission.Seed,
            JobStore.Now,
            JobStore.Now + (long)LongestArrival.TotalMilliseconds,
            bytes
        );
        return null;
    }

    private async Task<Job> QueueAsync(Session session, string id, Sender sender, double? seconds)
    {
        if (await FindRepeatAsync(session, sender) is { } earlier)
        {
            return earlier;
        }

        await RequirePlaceAsync(session, sender.Owner);
        if (sender.IdempotencyKey is { } key)
        {
            // An expired job that has not been erased yet may still hold the key.
            await session.ExecuteAsync(
                "UPDATE hwls_jobs SET idempotency_key = NULL WHERE owner = @0 AND idempotency_key = @1",
                sender.Owner,
                key
            );
        }

        var queued = await session.QueryAsync(
            Job.Read,
            "UPDATE hwls_jobs SET status = 'queued', expires_at = NULL, idempotency_key = @1, "
                + $"turn = @2, estimated_ms = @4 WHERE id = @0 AND expires_at > @3 RETURNING {Job.Columns}",
            id,
            sender.IdempotencyKey,
            await NextTurnAsync(session, sender.Owner),
            JobStore.Now,
            (long?)(1000 * seconds)
        );
        return queued.SingleOrDefault()
            ?? throw new StoreUnavailableException(new(FaultKind.Unreachable, "The upload expired."));
    }

    private async Task RequirePlaceAsync(Session session, string owner)
    {
        long all = await session.NumberAsync("SELECT COUNT(*) FROM hwls_jobs WHERE status = 'queued'");
        long own = await session.NumberAsync(
            "SELECT COUNT(*) FROM hwls_jobs WHERE status = 'queued' AND owner = @0",
            owner
        );
        if (!FairShare.Admits(settings, own, all, settings.Jobs.MaxQueued))
        {
            string state =
                all >= settings.Jobs.MaxQueued
                    ? $"The queue holds its limit of {Phrases.Count(settings.Jobs.MaxQueued)} jobs."
                    : $"This key has {Phrases.Count(own)} jobs waiting, which is its share of the queue.";
            throw new ProblemException(
                429,
                "queue-full",
                $"{state} Send this one again after the seconds in Retry-After, or cancel some."
            );
        }
    }
}
