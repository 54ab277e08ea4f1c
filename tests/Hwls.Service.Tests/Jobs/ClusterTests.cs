namespace Hwls.Service.Tests.Jobs;

[Trait("Speed", "Slow")]
public sealed class ClusterTests
{
    private const string Api = "Hwls:Role=api",
        Worker = "Hwls:Role=worker";

    [PostgresFact]
    public async Task Another_worker_takes_over_and_any_API_node_polls_or_cancels()
    {
        using var site = new Site(postgres: true);
        var (first, second) = (await site.StartAsync(Api), await site.StartAsync(Api));
        string id = await first.Client.SubmitAsync(Work.Medium);
        first.Kill();
        Assert.Equal("queued", (await second.Client.JobAsync(id)).Text("status"));

        var doomed = await site.StartAsync(Worker);
        await second.Client.UntilUnderWayAsync(id);
        doomed.Kill();
        var heir = await site.StartAsync(Worker);
        await second.Client.ResultAsync(id);
        Assert.Contains("Taking over a job", heir.Log, StringComparison.Ordinal);
        Assert.Matches("Quartz: .*(failed|[Rr]ecover)", heir.Log);
        Assert.DoesNotContain(id, heir.Log, StringComparison.Ordinal);
        (await heir.Client.PostAsync("/v1/fit", Work.Short, [])).ExpectProblem(404, "unknown-route", "worker");

        string endless = await second.Client.SubmitAsync(Work.Endless);
        await second.Client.UntilUnderWayAsync(endless);
        await second.Client.DeleteJobAsync(endless);
        await heir.UntilStoppedAsync();
    }

    [PostgresFact]
    public async Task An_outage_loses_no_job_and_spares_inline_fits()
    {
        using var site = new Site(postgres: true);
        var node = await site.StartAsync("Hwls:Jobs:Concurrency=1");
        string running = await node.Client.SubmitAsync(Work.Medium),
            waiting = await node.Client.SubmitAsync(Work.Short);
        await node.Client.UntilUnderWayAsync(running);

        site.Link?.Cut();
        var latecomer = await site.StartAsync(Api);
        foreach (var client in new[] { node.Client, latecomer.Client })
        {
            Reply[] replies =
            [
                await client.ReadAsync($"/v1/jobs/{running}"),
                await client.DeleteJobAsync(running),
                await client.PostAsync("/v1/fit", Work.Short, Calls.Async),
            ];
            Assert.All(replies, reply => reply.ExpectProblem(503, "jobs-unavailable"));
            Assert.All(replies, reply => Assert.NotNull(reply.Message.Headers.RetryAfter));
            (await client.PostAsync("/v1/fit", Work.Short, "Idempotency-Key: k")).Expect(200);
            await Calls.UntilAsync(
                () => client.ReadAsync("/health/ready"),
                reply => reply is { Status: 200, Body: "Degraded" }
            );
        }

        await node.UntilComputingAsync(0);
        site.Link?.Mend();
        await Calls.UntilAsync(() => latecomer.Client.ReadAsync("/health/ready"), reply => reply.Body == "Healthy");
        await latecomer.Client.ResultAsync(running);
        await latecomer.Client.ResultAsync(waiting);
    }
}
