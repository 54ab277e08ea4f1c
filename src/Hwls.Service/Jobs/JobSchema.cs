using Hwls.Service.Hosting;
using Microsoft.Data.Sqlite;

namespace Hwls.Service.Jobs;

/// <summary>Our own tables. A released step never changes: a new layout is a further step.</summary>
internal static class JobSchema
{
    public static async Task MigrateAsync(JobDatabase database)
    {
        if (!database.IsPostgres)
        {
            await database.UseAsync(session =>
                session.ExecuteAsync(
                    "PRAGMA auto_vacuum = FULL; PRAGMA journal_size_limit = 67108864; PRAGMA journal_mode = WAL"
                )
            );
        }

        Func<Session, JobDatabase, Task>[] steps = [CreateTablesAsync, StoreInPiecesAsync, AddChunksAsync];
        await database.TransactAsync(
            async session =>
            {
                await session.ExecuteAsync("CREATE TABLE IF NOT EXISTS hwls_schema (version BIGINT PRIMARY KEY)");
                long version = await session.NumberAsync("SELECT COALESCE(MAX(version), 0) FROM hwls_schema");
                if (version > steps.Length)
                {
                    throw new StartupException(
                        $"The job store has schema version {version}, and this release knows up to "
                            + $"{steps.Length}. Run the newer release, or restore the "
                            + "backup from before the upgrade."
                    );
                }

                for (; version < steps.Length; version++)
                {
                    await steps[version](session, database);
                    await session.ExecuteAsync("INSERT INTO hwls_schema (version) VALUES (@0)", version + 1);
                }

                return version;
            },
            exclusive: true,
            patient: true
        );
    }

    // Times are milliseconds since 1970, UTC.
    private static async Task CreateTablesAsync(Session session, JobDatabase database) =>
        await session.ExecuteAsync(
            $"""
            CREATE TABLE hwls_jobs (
                id TEXT PRIMARY KEY,
                owner TEXT NOT NULL,
                idempotency_key TEXT,
                fingerprint TEXT NOT NULL,
                route TEXT NOT NULL,
                seed BIGINT NOT NULL,
                status TEXT NOT NULL,
                attempts BIGINT NOT NULL DEFAULT 0,
                attempt_token TEXT,
                completed BIGINT NOT NULL DEFAULT 0,
                total BIGINT NOT NULL DEFAULT 1,
                created_at BIGINT NOT NULL,
                started_at BIGINT,
                finished_at BIGINT,
                expires_at BIGINT,
                error TEXT,
                UNIQUE (owner, idempotency_key));
            CREATE INDEX hwls_jobs_status ON hwls_jobs (status);
            CREATE INDEX hwls_jobs_expiry ON hwls_jobs (expires_at);
            CREATE TABLE hwls_job_parts (
                job_id TEXT NOT NULL REFERENCES hwls_jobs (id) ON DELETE CASCADE,
                name TEXT NOT NULL,
                content {database.BlobType} NOT NULL,
                PRIMARY KEY (job_id, name));
            """
        );

    // Version 2: parts in pieces, their sizes, and each job's turn in the queue.
    private static async Task StoreInPiecesAsync(Session session, JobDatabase database)
    {
        await session.ExecuteAsync(
            $"""
            ALTER TABLE hwls_jobs ADD COLUMN turn BIGINT NOT NULL DEFAULT 0;
            ALTER TABLE hwls_jobs ADD COLUMN request_bytes BIGINT NOT NULL DEFAULT 0;
            ALTER TABLE hwls_jobs ADD COLUMN result_bytes BIGINT NOT NULL DEFAULT 0;
            ALTER TABLE hwls_jobs ADD COLUMN untidy BIGINT NOT NULL DEFAULT 0;
            UPDATE hwls_jobs SET turn = created_at,
                request_bytes = (SELECT COALESCE(SUM(length(content)), 0) FROM hwls_job_parts
                    WHERE job_id = id AND name IN ('request', 'file')),
                result_bytes = (SELECT COALESCE(SUM(length(content)), 0) FROM hwls_job_parts
                    WHERE job_id = id AND name NOT IN ('request', 'file'));
            CREATE INDEX hwls_jobs_bytes ON hwls_jobs (owner, request_bytes, result_bytes);
            CREATE INDEX hwls_jobs_untidy ON hwls_jobs (untidy);
            CREATE TABLE hwls_job_pieces (
                job_id TEXT NOT NULL REFERENCES hwls_jobs (id) ON DELETE CASCADE,
                attempt TEXT NOT NULL,
                name TEXT NOT NULL,
                position BIGINT NOT NULL,
                content {database.BlobType} NOT NULL,
                PRIMARY KEY (job_id, attempt, name, position));
            """
        );
        var addresses = await session.QueryAsync(
            row => new PartAddress(row.GetString(0), row.GetString(1), row.GetString(2)),
            """
            SELECT job_id, CASE WHEN name IN ('request', 'file') THEN '' ELSE COALESCE(attempt_token, '') END, name
            FROM hwls_job_parts JOIN hwls_jobs ON id = job_id
            """
        );
        foreach (var address in addresses)
        {
            await (database.IsPostgres ? CutOnServerAsync(session, address) : CutAsync(session, address));
        }

        await session.ExecuteAsync("DROP TABLE hwls_job_parts");
    }

    // Version 3: the chunks of unfinished jobs, whose contents are parts, and each job's estimated length.
    private static async Task AddChunksAsync(Session session, JobDatabase database) =>
        await session.ExecuteAsync(
            """
            ALTER TABLE hwls_jobs ADD COLUMN estimated_ms BIGINT;
            ALTER TABLE hwls_jobs ADD COLUMN chunk_bytes BIGINT NOT NULL DEFAULT 0;
            ALTER TABLE hwls_jobs ADD COLUMN chunk_units BIGINT NOT NULL DEFAULT 0;
            DROP INDEX hwls_jobs_bytes;
            CREATE INDEX hwls_jobs_bytes ON hwls_jobs (owner, request_bytes, result_bytes, chunk_bytes);
            CREATE TABLE hwls_job_chunks (
                job_id TEXT NOT NULL REFERENCES hwls_jobs (id) ON DELETE CASCADE,
                build TEXT NOT NULL,
                stage TEXT NOT NULL,
                first_piece BIGINT NOT NULL,
                end_piece BIGINT NOT NULL,
                units BIGINT,
                PRIMARY KEY (job_id, build, stage, end_piece));
            """
        );

    // The concatenation unpacks the value once. A slice of the stored one would unpack it again for every piece.
    private static async Task CutOnServerAsync(Session session, PartAddress address) =>
        await session.ExecuteAsync(
            $"""
            INSERT INTO hwls_job_pieces (job_id, attempt, name, position, content)
            SELECT @0, @1, @2, piece, substring(whole FROM piece * {Part.PieceBytes} + 1 FOR {Part.PieceBytes})
            FROM (SELECT content || CAST('' AS BYTEA) AS whole FROM hwls_job_parts
                WHERE job_id = @0 AND name = @2 OFFSET 0) AS part,
                LATERAL generate_series(0, (length(whole) + {Part.PieceBytes - 1}) / {Part.PieceBytes} - 1) AS piece
            """,
            address.JobId,
            address.Attempt,
            address.Name
        );

    private static async Task CutAsync(Session session, PartAddress address)
    {
        long row = await session.NumberAsync(
            "SELECT rowid FROM hwls_job_parts WHERE job_id = @0 AND name = @1",
            address.JobId,
            address.Name
        );
        await using var whole = new SqliteBlob(
            (SqliteConnection)session.Connection,
            "hwls_job_parts",
            "content",
            row,
            readOnly: true
        );
        byte[] piece = new byte[Math.Min(whole.Length, Part.PieceBytes)];
        for (int position = 0; whole.Position < whole.Length; position++)
        {
            int length = await whole.ReadAtLeastAsync(piece, piece.Length, throwOnEndOfStream: false);
            await PartStore.InsertAsync(session, address, position, piece.AsMemory(0, length));
        }
    }
}
