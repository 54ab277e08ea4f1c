namespace Hwls.Service.Tests.Jobs;

public sealed class StoreTests
{
    /// <summary>The fixtures are dumps of stores that version 1 wrote. They never change; a new version adds its own.</summary>
    [Theory, OnSqlite, OnPostgres]
    public async Task A_version_1_store_opens_whole(bool postgres)
    {
        const string Folder = "tests/Hwls.Service.Tests/Jobs/Fixtures";
        using var site = new Site(postgres);
        site.Sql(Repository.Read($"{Folder}/v1-{(postgres ? "postgres" : "sqlite")}.sql"));
        string IdOf(string key) => $"{site.Sql($"SELECT id FROM hwls_jobs WHERE idempotency_key = '{key}'")}";
        string Stored(string part) => Encoding.UTF8.GetString(site.Sql($"SELECT content FROM hwls_job_parts WHERE job_id = '{IdOf("succeeded")}' AND name = '{part}'") as byte[] ?? []);
        var (json, text, html) = (Stored("json"), Stored("text"), Stored("html"));

        var client = (await site.StartAsync()).Client;

        string finished = $"/v1/jobs/{IdOf("succeeded")}";
        Assert.Contains($"\"result\":{json},", (await client.ReadAsync(finished)).Body, StringComparison.Ordinal);
        Assert.Equal((text, html), ((await client.ReadAsync(finished, "Accept: text/plain")).Body, (await client.ReadAsync(finished, "Accept: text/html")).Body));
        Assert.Equal("bootstrap-failed", (await client.JobAsync(IdOf("failed"))).Text("error.code"));
        Assert.Equal("cancelled", (await client.JobAsync(IdOf("cancelled"))).Text("status"));
        foreach (string unfinished in new[] { "running", "queued" })
        {
            Assert.Equal(0.103355, (await client.ResultAsync(IdOf(unfinished))).Number("coefficients.1.estimate"), 1e-6);
        }
    }

    [Theory, OnSqlite, OnPostgres]
    public async Task A_row_that_Quartz_never_heard_of_is_run_and_a_newer_schema_is_refused(bool postgres)
    {
        using var site = new Site(postgres);
        var node = await site.StartAsync();
        string Blob(string text) => Convert.ToHexString(Encoding.UTF8.GetBytes(text)) is var hex && postgres ? $"'\\x{hex}'" : $"x'{hex}'";
        site.Sql($"""
            BEGIN;
            INSERT INTO hwls_jobs (id, owner, fingerprint, route, seed, status, created_at) VALUES ('abc', '', '', '/v1/theory/efficiency', 1, 'queued', 0);
            INSERT INTO hwls_job_parts VALUES ('abc', 'request', {Blob(Repository.Read("examples/efficiency.json"))}), ('abc', 'file', {Blob("")});
            COMMIT;
            """);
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
}
