using System.Runtime.CompilerServices;

namespace Hwls.Service.Jobs;

/// <summary>
/// A part in the store. The attempt is empty for a request or a chunk, and for a result is the token of the one that
/// wrote it.
/// </summary>
internal sealed record PartAddress(string JobId, string Attempt, string Name);

/// <summary>
/// Writes, reads and erases parts a piece at a time, so that other callers' statements get in between.
/// </summary>
internal sealed class PartStore(JobDatabase database)
{
    private const int PiecesErasedAtOnce = 4;
    private const string Addressed = "job_id = @0 AND attempt = @1 AND name = @2";

    // A piece that its job no longer needs: an expired job's, a finished one's request or chunk, or a lost attempt's.
    private const string Unneeded = """
        (j.expires_at <= @1 OR j.status IN ('failed', 'cancelled')
            OR (p.attempt <> COALESCE(j.attempt_token, '') AND (p.attempt <> '' OR j.status = 'succeeded')))
        """;

    public static Task<int> InsertAsync(
        Session session,
        PartAddress address,
        int position,
        ReadOnlyMemory<byte> piece
    ) =>
        session.ExecuteAsync(
            "INSERT INTO hwls_job_pieces (job_id, attempt, name, position, content) VALUES (@0, @1, @2, @3, "
                + "@4) ON CONFLICT DO NOTHING",
            address.JobId,
            address.Attempt,
            address.Name,
            (long)position,
            piece.ToArray()
        );

    /// <summary>False if the job has been cancelled or taken over meanwhile. It may be repeated.</summary>
    public async Task<bool> WriteAsync(
        string jobId,
        string attempt,
        IEnumerable<Part> parts,
        CancellationToken cancellation
    )
    {
        foreach (var part in parts)
        {
            foreach (var (position, piece) in part.Pieces.Index())
            {
                cancellation.ThrowIfCancellationRequested();
                if (
                    !await database.TransactAsync(session =>
                        InsertIfWantedAsync(session, new(jobId, attempt, part.Name), position, piece)
                    )
                )
                {
                    return false;
                }
            }
        }

        return true;
    }

    public Task<long> LengthAsync(PartAddress address) =>
        database.UseAsync(session =>
            session.NumberAsync(
                $"SELECT COALESCE(SUM(length(content)), 0) FROM hwls_job_pieces WHERE {Addressed}",
                address.JobId,
                address.Attempt,
                address.Name
            )
        );

    /// <summary>No connection is held between pieces. They stop short if the part is erased meanwhile.</summary>
    public async IAsyncEnumerable<byte[]> ReadAsync(
        PartAddress address,
        long length,
        [EnumeratorCancellation] CancellationToken cancellation = default
    )
    {
        for (long position = 0; length > 0; position++)
        {
            cancellation.ThrowIfCancellationRequested();
            var found = await database.UseAsync(session =>
                session.QueryAsync(
                    row => row.GetFieldValue<byte[]>(0),
                    $"SELECT content FROM hwls_job_pieces WHERE {Addressed} AND position = @3",
                    address.JobId,
                    address.Attempt,
                    address.Name,
                    position
                )
            );
            if (found is not [var piece])
            {
                yield break;
            }

            length -= piece.Length;
            yield return piece;
        }
    }

    /// <summary>Null if it was erased while it was read.</summary>
    public async Task<byte[]?> ReadWholeAsync(PartAddress address, Action<long> claim, CancellationToken cancellation)
    {
        long length = await LengthAsync(address);
        claim(length);
        byte[] whole = new byte[length];
        int filled = 0;
        await foreach (byte[] piece in ReadAsync(address, length, cancellation))
        {
            piece.CopyTo(whole, filled);
            filled += piece.Length;
        }

        return filled == length ? whole : null;
    }

    /// <summary>Erases some of the pieces that the job no longer needs. False once there are none.</summary>
    public Task<bool> EraseSomeAsync(string jobId, long now) =>
        database.TransactAsync(async session =>
            await session.ExecuteAsync(
                $"""
                DELETE FROM hwls_job_pieces WHERE job_id = @0 AND (attempt, name, position) IN (
                    SELECT p.attempt, p.name, p.position FROM hwls_job_pieces p JOIN hwls_jobs j ON j.id = p.job_id
                    WHERE p.job_id = @0 AND {Unneeded} LIMIT {PiecesErasedAtOnce})
                """,
                jobId,
                now
            ) > 0
        );

    // The update locks the job's row, so a cancellation comes wholly before the piece or after it.
    private static async Task<bool> InsertIfWantedAsync(
        Session session,
        PartAddress address,
        int position,
        ReadOnlyMemory<byte> piece
    )
    {
        bool wanted =
            await session.ExecuteAsync(
                "UPDATE hwls_jobs SET untidy = untidy WHERE id = @0 AND status IN ('arriving', "
                    + "'running') AND COALESCE(attempt_token, '') = @1",
                address.JobId,
                address.Attempt
            ) > 0;
        if (wanted)
        {
            await InsertAsync(session, address, position, piece);
        }

        return wanted;
    }
}
