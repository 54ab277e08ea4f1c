namespace Hwls.Service.Tests.Jobs;

[Trait("Speed", "Slow")]
public sealed class StoreTests
{
    private const string Fixtures = "tests/Hwls.Service.Tests/Jobs/Fixtures";

    [Theory, OnSqlite, OnPostgres]
    public Task A_version_1_store_opens_whole(bool postgres) => OpensWholeAsync(1, "hwls_job_parts", postgres);

    [Theory, OnSqlite, OnPostgres]
    public Task A_version_2_store_opens_whole(bool postgres) => OpensWholeAsync(2, "hwls_job_pieces", postgres);

    [Theory, OnSqlite, OnPostgres]
    public Task A_version_3_store_opens_whole(bool postgres) => OpensWholeAsync(3, "hwls_job_pieces", postgres);

    [Theory, OnSqlite, OnPostgres]
    public async Task Long_parts_of_version_1_are_cut_into_pieces_and_lose_nothing(bool postgres)
    {
        using var site = new Site(postgres);
        site.Sql(Repository.Read($"{Fixtures}/v1-{(postgres ? "postgres" : "sqlite")}.sql"));
        string json = $"[{string.Join(',', Enumerable.Range(0, 200_000))}]";
        string file =
            "day,x,y\n" + string.Concat(Enumerable.Range(0, 60_000).Select(row => $"{row % 9},{row % 5},{row % 11}\n"));
        string queued = $"{site.Sql("SELECT id FROM hwls_jobs WHERE status = 'queued'")}";
        site.Sql($"UPDATE hwls_job_parts SET content = {Blob(json, postgres)} WHERE name = 'json'");
        site.Sql(
            $"UPDATE hwls_job_parts SET content = {Blob(file, postgres)} WHERE name = 'file' AND job_id = '{queued}'"
        );

        var client = (await site.StartAsync()).Client;

        Assert.Contains(
            $"\"result\":{json},",
            (
                await client.ReadAsync(
                    $"/v1/jobs/{site.Sql("SELECT id FROM hwls_jobs WHERE idempotency_key = 'succeeded'")}"
                )
            ).Body,
            StringComparison.Ordinal
        );
        Assert.Equal(60_000, (await client.ResultAsync(queued)).Number("observations"));
        Assert.Equal(0L, site.Sql("SELECT COUNT(*) FROM hwls_job_pieces WHERE length(content) > 262144"));
    }

    // The fixtures are dumps of stores that each version wrote. They never change; a new version adds its own.
    private static async Task OpensWholeAsync(int version, string table, bool postgres)
    {
        using var site = new Site(postgres);
        site.Sql(Repository.Read($"{Fixtures}/v{version}-{(postgres ? "postgres" : "sqlite")}.sql"));
        string IdOf(string key) => $"{site.Sql($"SELECT id FROM hwls_jobs WHERE idempotency_key = '{key}'")}";
        string Stored(string part) =>
            Encoding.UTF8.GetString(
                site.Sql($"SELECT content FROM {table} WHERE job_id = '{IdOf("succeeded")}' AND name = '{part}'")
                    as byte[]
                    ?? []
            );
        var (json, text, html) = (Stored("json"), Stored("text"), Stored("html"));

        var client = (await site.StartAsync()).Client;

        string finished = $"/v1/jobs/{IdOf("succeeded")}";
        Assert.Contains($"\"result\":{json},", (await client.ReadAsync(finished)).Body, StringComparison.Ordinal);
        Assert.Equal(
            (text, html),
            (
                (await client.ReadAsync(finished, "Accept: text/plain")).Body,
                (await client.ReadAsync(finished, "Accept: text/html")).Body
            )
        );
        Assert.Equal("bootstrap-failed", (await client.JobAsync(IdOf("failed"))).Text("error.code"));
        Assert.Equal("cancelled", (await client.JobAsync(IdOf("cancelled"))).Text("status"));
        foreach (string unfinished in new[] { "running", "queued" })
        {
            Assert.Equal(
                0.103355,
                (await client.ResultAsync(IdOf(unfinished))).Number("coefficients.1.estimate"),
                1e-6
            );
        }
    }

    [Theory, OnSqlite, OnPostgres]
    public async Task A_row_that_Quartz_never_heard_of_is_run_and_a_newer_schema_is_refused(bool postgres)
    {
        using var site = new Site(postgres);
        var node = await site.StartAsync();
        site.Sql(
            $"""
            BEGIN;
            INSERT INTO hwls_jobs (id, owner, fingerprint, route, seed, status, created_at) VALUES ('abc', '', '', '/v1/theory/efficiency', 1, 'queued', 0);
            INSERT INTO hwls_job_pieces VALUES ('abc', '', 'request', 0, {Blob(
                Repository.Read("examples/efficiency.json"),
                postgres
            )});
            COMMIT;
            """
        );
        Assert.Equal(2, (await node.Client.ResultAsync("abc")).Number("varianceRatios.maximum-likelihood"));

        await node.TerminateAsync();
        site.Sql("INSERT INTO hwls_schema VALUES (99)");
        using var older = new Node(site.Settings);
        Assert.Equal(1, await older.ExitAsync());
        Assert.Contains("schema version 99", older.Log, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_second_process_on_one_SQLite_file_is_refused()
    {
        using var site = new Site(postgres: false);
        await site.StartAsync();
        using var second = new Node(site.Settings);
        Assert.Equal(1, await second.ExitAsync());
        Assert.Contains("Hwls:DataDirectory of its own", second.Log, StringComparison.Ordinal);
    }

    private static string Blob(string text, bool postgres) =>
        Convert.ToHexString(Encoding.UTF8.GetBytes(text)) is var hex && postgres ? $"'\\x{hex}'" : $"x'{hex}'";
}
