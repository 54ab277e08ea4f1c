using Hwls.Service.Hosting;

namespace Hwls.Service.Jobs.Chunks;

/// <summary>A run of a stage's pieces that some worker has claimed.</summary>
internal sealed record Chunk(string Stage, int First, int End, bool IsStored = false)
{
    public Range Pieces => First..End;
}

/// <summary>
/// Hands out a stage's pieces in order, and keeps the results. A claim has no lease: one that is never stored is simply
/// computed again by the job's own attempt. A chunk is the same whoever computes it, so it needs no token either.
/// </summary>
internal sealed class ChunkStore(JobDatabase database, PartStore parts, StoreSpace space)
{
    private const string OfStage = "job_id = @0 AND build = @1 AND stage = @2";

    // Each time that a job gains this part of its work, its workers' deaths so far are forgiven.
    private const int PartsToForgive = 50;

    /// <summary>Another build's chunks may have other pieces or other last bits, and are never used.</summary>
    public static string Build { get; } =
        string.Concat(
            new[] { typeof(Stage), typeof(RefusalException) }.Select(type => $"{type.Module.ModuleVersionId:N}"[..12])
        );

    public Task<List<Chunk>> ListAsync(string jobId, string stage) =>
        database.UseAsync(session =>
            session.QueryAsync(
                row => new Chunk(stage, (int)row.GetInt64(0), (int)row.GetInt64(1), !row.IsDBNull(2)),
                $"SELECT first_piece, end_piece, units FROM hwls_job_chunks WHERE {OfStage} ORDER BY end_piece",
                jobId,
                Build,
                stage
            )
        );

    /// <summary>The pieces that nobody has claimed yet.</summary>
    public Task<long> CountUnclaimedAsync(string jobId, string stage, int length) =>
        database.UseAsync(async session => length - await FirstUnclaimedAsync(session, jobId, stage));

    /// <summary>The next pieces, at most so many. Null if all are claimed, or the job has ended.</summary>
    public Task<Chunk?> ClaimAsync(string jobId, Stage stage, int count) =>
        database.TransactAsync(async session =>
        {
            // The lock on the job's row puts the claims in order.
            string locking = $"UPDATE hwls_jobs SET untidy = untidy WHERE id = @0 AND {JobStore.Unfinished}";
            bool wanted = await session.ExecuteAsync(locking, jobId) > 0;
            long first = wanted ? await FirstUnclaimedAsync(session, jobId, stage.Name) : stage.Length;
            long end = Math.Min(first + count, stage.Length);
            if (first >= end)
            {
                return null;
            }

            await session.ExecuteAsync(
                "INSERT INTO hwls_job_chunks (job_id, build, stage, first_piece, end_piece) "
                    + "VALUES (@0, @1, @2, @3, @4)",
                jobId,
                Build,
                stage.Name,
                first,
                end
            );
            return new Chunk(stage.Name, (int)first, (int)end);
        });

    /// <summary>Stores a chunk whole or not at all. False if there is no room for it, or the job has ended.</summary>
    public async Task<bool> SaveAsync(Job job, Chunk chunk, long units, ReadOnlyMemory<byte> content)
    {
        try
        {
            return space.HasSpareDisk(content.Length)
                && await database.TransactAsync(session => SaveAsync(session, job, chunk, units, content));
        }
        catch (ProblemException exception) when (exception is not StoreUnavailableException)
        {
            return false;
        }
    }

    /// <summary>Null if it has been erased.</summary>
    public async Task<byte[]?> ReadAsync(string jobId, Chunk chunk, CancellationToken cancellation) =>
        await parts.ReadWholeAsync(AddressOf(jobId, chunk), _ => { }, cancellation) is [_, ..] content ? content : null;

    private static PartAddress AddressOf(string jobId, Chunk chunk) =>
        new(jobId, "", $"chunk {Build} {chunk.Stage} {chunk.End}");

    private static Task<long> FirstUnclaimedAsync(Session session, string jobId, string stage) =>
        session.NumberAsync(
            $"SELECT COALESCE(MAX(end_piece), 0) FROM hwls_job_chunks WHERE {OfStage}",
            jobId,
            Build,
            stage
        );

    // The locks that other workers need are taken last. A refusal is thrown, so that all is rolled back.
    private async Task<bool> SaveAsync(Session session, Job job, Chunk chunk, long units, ReadOnlyMemory<byte> content)
    {
        string id = job.State.Id;
        string marking = $"UPDATE hwls_job_chunks SET units = @4 WHERE {OfStage} AND end_piece = @3 AND units IS NULL";
        if (await session.ExecuteAsync(marking, id, Build, chunk.Stage, (long)chunk.End, units) == 0)
        {
            return true;
        }

        var address = AddressOf(id, chunk);
        foreach (var (position, piece) in Part.Of(address.Name, content).Pieces.Index())
        {
            await PartStore.InsertAsync(session, address, position, piece);
        }

        await database.ExcludeOthersAsync(session);
        await space.RequireAsync(session, job.Owner, content.Length);
        int counted = await session.ExecuteAsync(
            $"""
            UPDATE hwls_jobs SET chunk_bytes = chunk_bytes + @1, chunk_units = chunk_units + @2,
                completed = {Sql.Greater("completed", "chunk_units + @2")},
                total = {Sql.Greater("total", "chunk_units + @2")},
                attempts = CASE WHEN attempts > 1
                    AND (chunk_units + @2) * {PartsToForgive} / total > chunk_units * {PartsToForgive} / total
                    THEN 1 ELSE attempts END
            WHERE id = @0 AND {JobStore.Unfinished}
            """,
            id,
            (long)content.Length,
            units
        );
        return counted > 0 ? true : throw JobEndpoints.Unknown();
    }
}
