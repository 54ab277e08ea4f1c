namespace Hwls.Service.Tests;

/// <summary>On real processes: what one caller does leaves the node to the others.</summary>
/// <remarks>They run alone: their deadlines are a few seconds, and computations yield to every other process.</remarks>
[Collection(nameof(FairnessTests)), CollectionDefinition(nameof(FairnessTests), DisableParallelization = true)]
[Trait("Speed", "Slow")]
public sealed class FairnessTests
{
    private const string Keys = "Hwls:ApiKeys=greedy,modest";
    private const string Greedy = "X-Api-Key: greedy";
    private const string Modest = "X-Api-Key: modest";

    [Fact]
    public async Task Work_that_only_looks_tiny_meets_a_deadline_and_counts_against_its_key()
    {
        using var site = new Site(postgres: false);
        var node = await site.StartAsync(
            Keys,
            "Hwls:Inline:Concurrency=12",
            "Hwls:Inline:DeadlineSeconds=6",
            "Hwls:Jobs:Concurrency=1"
        );

        var flood = Task.WhenAll(
            Enumerable.Range(0, 20).Select(_ => node.Client.PostAsync("/v1/fit", Work.Restless(200), Greedy))
        );
        await node.UntilComputingAsync(6);
        Assert.Equal(200, (await node.Client.ReadAsync("/health/live")).Status);
        (await node.Client.PostAsync("/v1/fit", Work.Short, Modest)).Expect(200);
        Assert.False(flood.IsCompleted);

        Assert.Equal(
            [(202, 6), (429, 14)],
            (await flood).CountBy(reply => reply.Status).Select(count => (count.Key, count.Value)).Order()
        );
    }

    // Unchecked, the fit would run for minutes, and the client give up.
    [Fact]
    public async Task The_check_before_queueing_has_a_deadline()
    {
        using var site = new Site(postgres: false);
        var node = await site.StartAsync();
        string id = await node.Client.SubmitAsync(Work.Restless(20_000));
        await node.UntilComputingAsync(1);
        Assert.Equal("running", (await node.Client.JobAsync(id)).Text("status"));
    }

    [Fact]
    public async Task Stalled_uploads_hold_only_what_they_sent_and_are_dropped()
    {
        using var site = new Site(postgres: false);
        var node = await site.StartAsync(["Hwls:Limits:IdleTime=00:00:08"], Work.OneGigabyteHeap);
        var stalls = await Task.WhenAll(Enumerable.Range(0, 5).Select(_ => Stall.UploadAsync(node)));

        (await node.Client.PostAsync("/v1/fit", Work.WithDraws(200_000), [])).Expect(200);

        foreach (var stall in stalls)
        {
            Assert.Matches("(?s)^HTTP/1.1 408 .*body-timeout", await stall.ReadToEndAsync());
            stall.Dispose();
        }
    }

    [Fact]
    public async Task A_job_waits_for_memory_for_longer_than_its_time_limit()
    {
        using var site = new Site(postgres: false);
        var node = await site.StartAsync(
            "Hwls:Jobs:Concurrency=1",
            "Hwls:Jobs:TimeLimit=00:00:04",
            "Hwls:Limits:MemoryBytes=75000000",
            "Hwls:Inline:BudgetSeconds=3600"
        );
        string blocker = await node.Client.BlockShortJobsAsync();

        // The holder claims 72 MB. The waiter needs only 5, so that its own run is far from the time limit.
        string waiter = await node.Client.SubmitAsync(Repository.Assay("""  "bootstrap": {"replicates": 100000}  """));
        await node.UntilComputingAsync(1);
        using var hangUp = new CancellationTokenSource();
        using var body = new StringContent(
            Repository.Assay("""  "bootstrap": {"replicates": 1500000, "scheme": "pairs"}  """).ToJsonString()
        );
        var holder = node.Client.PostAsync(new Uri("/v1/fit", UriKind.Relative), body, hangUp.Token);
        await node.UntilComputingAsync(2);
        await node.Client.DeleteJobAsync(blocker);

        await UntilWaitedAsync(node, seconds: 6);
        Assert.Equal(0, (await node.Client.JobAsync(waiter)).Number("progress.completed"));
        await hangUp.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => holder);
        await node.Client.ResultAsync(waiter);
    }

    [Fact]
    public async Task Unread_downloads_cost_no_other_job_its_memory_and_are_dropped()
    {
        using var site = new Site(postgres: false);
        var node = await site.StartAsync(["Hwls:Limits:IdleTime=00:00:05"], Work.OneGigabyteHeap);
        string large = await node.Client.SubmitAsync(Work.WithDraws(1_900_000));
        await site.UntilAsync("SELECT COUNT(*) FROM hwls_jobs WHERE status = 'succeeded'", 1);
        var stalls = await Task.WhenAll(Enumerable.Range(0, 12).Select(_ => Stall.DownloadAsync(node, large)));

        await node.Client.SubmitAsync(Work.WithDraws(1_900_000));

        await site.UntilAsync("SELECT COUNT(*) FROM hwls_jobs WHERE status = 'succeeded'", 2);
        await Calls.UntilAsync(() => node.Client.MetricAsync("http_server_active_requests"), active => active <= 1);
        Assert.InRange((await stalls[0].ReadToEndAsync()).Length, 1, 20_000_000);
        Array.ForEach(stalls, stall => stall.Dispose());
        Assert.DoesNotContain(" ERR ", node.Log, StringComparison.Ordinal);
    }

    // The budget is set above the heap, so the two jobs are both admitted, and do not both fit.
    [Fact]
    public async Task A_job_that_lacked_memory_beside_another_runs_again_and_one_that_lacks_it_alone_fails()
    {
        using var site = new Site(postgres: false);
        var node = await site.StartAsync(["Hwls:Limits:MemoryBytes=9000000000"], "DOTNET_GCHeapHardLimit=0x10000000");
        JsonObject Holding(int replicates, string method) =>
            Repository.Assay(
                $$"""
                "estimator": {"method": "{{method}}"}, "targets": {"a": "x", "b": "x"}, "bootstrap": {"replicates": {{replicates}} }
                """
            );
        string holder = await node.Client.SubmitAsync(Holding(2_200_000, "gls"));
        await node.Client.UntilUnderWayAsync(holder);

        string second = await node.Client.SubmitAsync(Holding(2_200_000, "empirical-bayes"));
        await UntilWaitedAsync(node, seconds: 1);
        Assert.Equal(0, (await node.Client.JobAsync(second)).Number("progress.completed"));
        await node.Client.DeleteJobAsync(holder);

        await node.Client.ResultAsync(second);
        Assert.Equal(
            "memory-exceeded",
            (await node.Client.EndAsync(await node.Client.SubmitAsync(Holding(9_000_000, "ols")))).Text("error.code")
        );
    }

    [Theory, OnSqlite, OnPostgres]
    public async Task A_key_gets_half_of_the_queue_and_keys_take_turns(bool postgres)
    {
        using var site = new Site(postgres);
        var client = (await site.StartAsync(Keys, "Hwls:Jobs:Concurrency=1", "Hwls:Jobs:MaxQueued=12")).Client;
        string blocker = await client.BlockShortJobsAsync(Greedy);
        await site.UntilAsync("SELECT COUNT(*) FROM hwls_jobs WHERE status = 'running'", 1);
        List<(string Key, string Id)> jobs = [];
        foreach (string key in (string[])[.. Enumerable.Repeat(Greedy, 6), Modest, Modest])
        {
            jobs.Add((key, await client.SubmitAsync(Work.Short, key)));
        }

        (await client.PostAsync("/v1/fit", Work.Short, Calls.Async, Greedy)).ExpectProblem(
            429,
            "queue-full",
            "its share"
        );
        await client.DeleteJobAsync(blocker, Greedy);

        await site.UntilAsync("SELECT COUNT(*) FROM hwls_jobs WHERE status = 'succeeded'", 8);
        var order = jobs.OrderBy(job => site.Sql($"SELECT started_at FROM hwls_jobs WHERE id = '{job.Id}'")).ToArray();
        Assert.Equal(2, order[..4].Count(job => job.Key == Modest));
        Assert.Equal(jobs[..6], order.Where(job => job.Key == Greedy));
    }

    // A job that waits for memory counts each of its tries, which are a second apart.
    private static Task<double> UntilWaitedAsync(Node node, int seconds) =>
        Calls.UntilAsync(() => node.Client.MetricAsync("hwls_jobs_memory_waits_total"), waits => waits >= seconds);
}
