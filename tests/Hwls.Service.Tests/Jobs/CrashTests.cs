namespace Hwls.Service.Tests.Jobs;

[Trait("Speed", "Slow")]
public sealed class CrashTests
{
    [Theory, OnSqlite, OnPostgres]
    public async Task A_job_survives_SIGKILL_and_any_number_of_SIGTERMs_with_the_same_bits(bool postgres)
    {
        using var site = new Site(postgres);
        var node = await site.StartAsync();
        var request = Work.Medium;
        string id = await node.Client.SubmitAsync(request);
        await node.Client.UntilUnderWayAsync(id);
        node.Kill();
        for (int restart = 0; restart < 3; restart++)
        {
            node = await site.StartAsync();
            await node.UntilComputingAsync(1);
            await node.TerminateAsync();
        }

        Assert.Equal(0L, site.Sql("SELECT COUNT(*) FROM hwls_job_pieces WHERE name = 'json'"));
        var result = await (await site.StartAsync()).Client.ResultAsync(id);

        Assert.Equal(1L, site.Sql("SELECT COUNT(*) FROM hwls_job_pieces WHERE name = 'json'"));
        request.At("bootstrap")?["seed"] = result.At("bootstrap.seed")?.DeepClone();
        await using var inline = new InProcess("Hwls:Inline:BudgetSeconds=3600", "Hwls:Threads=3");
        Assert.Equal(
            (await inline.Client.PostAsync("/v1/fit", request, [])).Expect(200).ToJsonString(),
            result.ToJsonString()
        );
    }
}

[Trait("Speed", "Slow")]
public sealed class PoisonJobTests
{
    [Theory, OnSqlite, OnPostgres]
    public async Task A_job_whose_worker_keeps_dying_fails_after_three_attempts(bool postgres)
    {
        using var site = new Site(postgres);
        var node = await site.StartAsync();
        string id = await node.Client.SubmitAsync(Work.Endless);
        for (long attempt = 1; attempt <= 3; attempt++)
        {
            await Calls.UntilAsync(
                () => Task.FromResult(site.Sql("SELECT attempts FROM hwls_jobs")),
                attempts => attempt.Equals(attempts)
            );
            node.Kill();
            node = await site.StartAsync();
        }

        var job = await node.Client.EndAsync(id);

        Assert.Equal(("failed", "worker-lost"), (job.Text("status"), job.Text("error.code")));
        await node.Client.ResultAsync(await node.Client.SubmitAsync(Work.Short));
    }
}
