namespace Hwls.Service.Tests.Jobs;

/// <summary>
/// On real processes: a store in trouble says so, and one in good health keeps nothing that it should not.
/// </summary>
[Trait("Speed", "Slow")]
public sealed class StoreFaultTests
{
    [LinuxFact]
    public async Task On_a_full_disk_a_job_fails_with_the_cause_and_the_node_recovers()
    {
        using var site = new Site(postgres: false);
        var node = await site.StartAsync([], Work.SurvivesFileLimit);
        string id = await node.Client.SubmitAsync(Work.Medium);
        await node.Client.UntilUnderWayAsync(id);

        await node.LimitFilesAsync("0");

        var job = await node.Client.EndAsync(id);
        Assert.Equal(("failed", "result-not-stored"), (job.Text("status"), job.Text("error.code")));
        Assert.Equal(
            "Degraded: The job store's disk is full or cannot be written",
            (await node.UntilReadinessAsync("Degraded")).Body
        );
        await node.UntilLoggedAsync("ERR The job store's disk is full");
        (await node.Client.PostAsync("/v1/fit", Work.Short, Calls.Async)).ExpectProblem(
            503,
            "jobs-unavailable",
            "disk is full"
        );
        await node.Client.FitAsync(Work.Short);

        await node.LimitFilesAsync("unlimited");
        await site.UntilAsync("SELECT COUNT(*) FROM hwls_jobs WHERE status = 'failed'", 1);
        await node.Client.ResultAsync(await node.Client.SubmitAsync(Work.Short));
        await node.UntilReadinessAsync("Healthy");
    }

    [Theory]
    [InlineData("hwls_job_pieces")]
    [InlineData("QRTZ_TRIGGERS")]
    public async Task A_damaged_page_is_logged_and_shown_and_no_job_is_taken_in(string table)
    {
        using var site = new Site(postgres: false);
        var first = await site.StartAsync();
        await first.Client.ResultAsync(await first.Client.SubmitAsync(Work.Short));
        await first.TerminateAsync();
        long page = site.Sql($"SELECT rootpage FROM sqlite_master WHERE name = '{table}'") as long? ?? 0;
        using (var file = File.OpenHandle(Path.Combine(site.Folder, "jobs.db"), FileMode.Open, FileAccess.Write))
        {
            await RandomAccess.WriteAsync(file, Enumerable.Repeat((byte)0xAB, 4096).ToArray(), 4096 * (page - 1));
        }

        var node = await site.StartAsync();

        await node.UntilReadinessAsync("Degraded: The job store is damaged");
        await node.UntilLoggedAsync("ERR The job store is damaged");
        (await node.Client.PostAsync("/v1/fit", Work.Short, Calls.Async)).ExpectProblem(
            503,
            "jobs-unavailable",
            "damaged"
        );
        await node.Client.FitAsync(Work.Short);
    }

    [Theory, OnSqlite, OnPostgres]
    public async Task The_store_has_a_size_limit_and_deleting_makes_room(bool postgres)
    {
        using var site = new Site(postgres);
        var client = (await site.StartAsync("Hwls:Jobs:MaxStoredBytes=6000000")).Client;
        string kept = await client.SubmitAsync(Work.WithDraws(100_000));
        Assert.Equal(100_000, (await client.ResultAsync(kept))["bootstrap"]?["draws"]?.AsArray().Count);

        var job = await client.EndAsync(await client.SubmitAsync(Work.WithDraws(100_000)));
        Assert.Equal("result-not-stored", job.Text("error.code"));
        Assert.Contains("6,000,000", job.Text("error.detail"), StringComparison.Ordinal);
        string upload = "y\n" + string.Concat(Enumerable.Range(0, 400_000).Select(row => $"{row}\n"));
        (await client.PostAsync("/v1/fit?formula=y~1", upload, Calls.Async)).ExpectProblem(
            429,
            "store-full",
            "Delete finished jobs"
        );

        await client.DeleteJobAsync(kept);
        await client.ResultAsync(await client.SubmitAsync(Work.WithDraws(100_000)));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(100_000)]
    public async Task What_is_deleted_is_gone_from_every_file(int replicates)
    {
        using var site = new Site(postgres: false);
        var node = await site.StartAsync();
        var client = node.Client;
        string upload =
            "lab,y\n"
            + string.Concat(Enumerable.Range(0, 100_000).Select(row => $"confidential{row % 50},{row % 13}\n"));
        string id = (
            await client.PostAsync($"/v1/fit?formula=y~1&group=lab&replicates={replicates}", upload, Calls.Async)
        )
            .Expect(202)
            .Text("id");
        await Calls.UntilAsync(
            () => client.JobAsync(id),
            job => job.Text("status") == (replicates == 2 ? "succeeded" : "running")
        );
        Assert.True(await HoldsAsync());

        await client.DeleteJobAsync(id);

        await node.UntilStoppedAsync();
        await Calls.UntilAsync(HoldsAsync, holds => !holds, seconds: 20);

        async Task<bool> HoldsAsync()
        {
            using var content = new MemoryStream();
            foreach (string path in Directory.GetFiles(site.Folder, "jobs.db*"))
            {
                await using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
                await file.CopyToAsync(content);
            }

            return content.GetBuffer().AsSpan().IndexOf("confidential"u8) >= 0;
        }
    }

    // The driver's own limits add up to over 30 s, which this client would not wait for.
    [PostgresFact]
    public async Task A_paused_database_keeps_no_caller_waiting()
    {
        using var site = new Site(postgres: true);
        var node = await site.StartAsync();
        string id = await node.Client.SubmitAsync(Work.Short);
        await node.Client.ResultAsync(id);
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = node.Client.BaseAddress,
            Timeout = TimeSpan.FromSeconds(20),
        };

        site.Link?.Pause();

        var replies = await Task.WhenAll(
            client.ReadAsync($"/v1/jobs/{id}"),
            client.PostAsync("/v1/fit", Work.Short, "Idempotency-Key: k"),
            client.PostAsync("/v1/fit", Work.Short, Calls.Async)
        );
        Assert.Equal([503, 200, 503], replies.Select(reply => reply.Status));
        site.Link?.Mend();
        await node.UntilReadinessAsync("Healthy");
        await Calls.UntilAsync(() => client.ReadAsync($"/v1/jobs/{id}"), reply => reply.Status == 200);
    }

    [PostgresFact]
    public async Task A_node_has_one_pool_of_connections()
    {
        using var site = new Site(postgres: true);
        var client = (await site.StartAsync($"{site.Settings[^1]};Maximum Pool Size=4;Application Name=node")).Client;

        await Task.WhenAll(
            Enumerable.Range(0, 24).Select(async _ => await client.ResultAsync(await client.SubmitAsync(Work.Short)))
        );

        Assert.Equal(
            4L,
            site.Sql(
                "SELECT COUNT(*) FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'node'"
            )
        );
    }
}
