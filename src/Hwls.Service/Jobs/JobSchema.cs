using Hwls.Service.Hosting;

namespace Hwls.Service.Jobs;

/// <summary>Our own tables. A released step never changes: a new layout is a further step.</summary>
internal static class JobSchema
{
    public static async Task MigrateAsync(JobDatabase database)
    {
        if (!database.IsPostgres)
        {
            await database.UseAsync(session => session.ExecuteAsync("PRAGMA auto_vacuum = FULL; PRAGMA journal_size_limit = 67108864; PRAGMA journal_mode = WAL"));
        }

        string[] steps = Steps(database.BlobType);
        await database.TransactAsync(
            async session =>
            {
                await session.ExecuteAsync("CREATE TABLE IF NOT EXISTS hwls_schema (version BIGINT PRIMARY KEY)");
                long version = await session.NumberAsync("SELECT COALESCE(MAX(version), 0) FROM hwls_schema");
                if (version > steps.Length)
                {
                    throw new StartupException($"The job store has schema version {version}, and this release knows up to {steps.Length}. Run the newer release, or restore the backup from before the upgrade.");
                }

                for (; version < steps.Length; version++)
                {
                    await session.ExecuteAsync(steps[version]);
                    await session.ExecuteAsync("INSERT INTO hwls_schema (version) VALUES (@0)", version + 1);
                }

                return version;
            },
            exclusive: true);
    }

    // Times are milliseconds since 1970, UTC.
    private static string[] Steps(string blob) =>
    [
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
            content {blob} NOT NULL,
            PRIMARY KEY (job_id, name));
        """,
    ];
}
