namespace Hwls.Service.Tests.Jobs;

[Trait("Speed", "Slow")]
public sealed class ChunkTests
{
    private const string Stored = "FROM hwls_job_chunks WHERE units IS NOT NULL";

    private static readonly Lazy<Task<string>> Inline = new(async () =>
    {
        await using var inline = new InProcess("Hwls:Inline:BudgetSeconds=3600", "Hwls:Threads=2");
        return (await inline.Client.PostAsync("/v1/fit", Work.Long, [])).Expect(200).ToJsonString();
    });

    [Fact]
    public async Task A_killed_job_goes_on_from_its_chunks_which_go_when_it_ends()
    {
        using var site = new Site(postgres: false);
        var node = await site.StartAsync();
        string id = await node.Client.SubmitAsync(Work.Long);
        await UntilStoredAsync(site, 2);
        node.Kill();
        long kept = Count(site, $"SELECT SUM(units) {Stored}");
        long chunks = Count(site, $"SELECT COUNT(*) {Stored}");
        Assert.Equal(
            site.Sql("SELECT SUM(length(content)) FROM hwls_job_pieces WHERE name LIKE 'chunk %'"),
            site.Sql("SELECT chunk_bytes FROM hwls_jobs")
        );

        node = await site.StartAsync();
        await node.UntilComputingAsync(1);

        Assert.InRange((await node.Client.JobAsync(id)).Number("progress.completed"), kept, 350_000);
        Assert.InRange(Count(site, $"SELECT COUNT(*) {Stored}"), chunks, long.MaxValue);
        Assert.Equal(await Inline.Value, (await node.Client.ResultAsync(id)).ToJsonString());

        // The death no longer counts against a job that has got on since.
        Assert.Equal(1L, site.Sql("SELECT attempts FROM hwls_jobs"));
        await site.UntilAsync("SELECT COUNT(*) FROM hwls_job_chunks", 0);
        await site.UntilAsync("SELECT COUNT(*) FROM hwls_job_pieces WHERE name LIKE 'chunk %'", 0);
        Assert.Equal(0L, site.Sql("SELECT chunk_bytes FROM hwls_jobs"));
    }

    [PostgresFact]
    public async Task Idle_workers_share_a_job_with_the_same_bits_and_all_stop_when_it_is_cancelled()
    {
        using var site = new Site(postgres: true);
        var leader = await site.StartAsync();
        var api = leader.Client;
        string endless = await api.SubmitAsync(Work.Endless);
        var helper = await site.StartAsync();
        await Calls.UntilAsync(() => helper.Client.MetricAsync("hwls_chunks_total"), chunks => chunks >= 1);

        await api.DeleteJobAsync(endless);

        await Task.WhenAll(leader.UntilStoppedAsync(), helper.UntilStoppedAsync());
        await site.UntilAsync("SELECT COUNT(*) FROM hwls_job_chunks", 0);
        await site.UntilAsync("SELECT COUNT(*) FROM qrtz_triggers", 0);
        string id = await api.SubmitAsync(Work.Long);
        await Task.WhenAll(leader.UntilComputingAsync(1, seconds: 30), helper.UntilComputingAsync(1, seconds: 30));
        Assert.Equal(await Inline.Value, (await api.ResultAsync(id)).ToJsonString());
    }

    [Fact]
    public async Task Chunks_keep_within_the_stores_limit_and_the_job_ends_without_them()
    {
        const long Limit = 3_000_000;
        using var site = new Site(postgres: false);
        var client = (await site.StartAsync($"Hwls:Jobs:MaxStoredBytes={Limit}")).Client;
        string id = await client.SubmitAsync(Work.Long);
        long most = 0;

        // The result takes over the chunks' room before they are erased. Only its pieces name an attempt.
        const string RequestAndChunks = "SELECT SUM(length(content)) FROM hwls_job_pieces WHERE attempt = ''";

        await Calls.UntilAsync(
            () => client.JobAsync(id),
            job =>
            {
                most = Math.Max(most, Count(site, RequestAndChunks));
                return job.Text("status") is not ("queued" or "running");
            }
        );

        Assert.InRange(most, 1, Limit);
        Assert.Equal(await Inline.Value, (await client.ResultAsync(id)).ToJsonString());
    }

    [Fact]
    public async Task A_short_job_does_not_wait_behind_long_ones()
    {
        using var site = new Site(postgres: false);
        var client = (await site.StartAsync("Hwls:Jobs:Concurrency=1")).Client;
        List<string> longOnes = [];
        for (int count = 0; count < 8; count++)
        {
            longOnes.Add(await client.SubmitAsync(Work.Endless));
        }

        await client.ResultAsync(await client.SubmitAsync(Work.Short));

        Assert.Equal("running", (await client.JobAsync(longOnes[0])).Text("status"));
        Assert.Equal(7L, site.Sql("SELECT COUNT(*) FROM hwls_jobs WHERE status = 'queued'"));
    }

    private static long Count(Site site, string sql) => site.Sql(sql) as long? ?? 0;

    private static Task<long> UntilStoredAsync(Site site, int chunks) =>
        Calls.UntilAsync(() => Task.FromResult(Count(site, $"SELECT COUNT(*) {Stored}")), count => count >= chunks);
}
