using Hwls.Tests;

namespace Hwls.Service.Tests.Jobs;

[Trait("Speed", "Slow")]
public sealed class JobContractTests
{
    [Theory, OnSqlite, OnPostgres]
    public async Task A_job_has_exactly_the_result_of_an_inline_request_in_every_format_and_on_every_route(
        bool postgres
    )
    {
        using var site = new Site(postgres);
        var client = (await site.StartAsync("Hwls:Threads=3")).Client;

        var accepted = await client.PostAsync("/v1/fit", Work.Short, Calls.Async);
        string id = accepted.Expect(202).Text("id");
        Assert.Matches("^[0-9a-f]{32}$", id);
        Assert.Equal(
            ($"/v1/jobs/{id}", TimeSpan.FromSeconds(1)),
            (accepted.Message.Headers.Location?.ToString(), accepted.Message.Headers.RetryAfter?.Delta)
        );
        var job = await client.EndAsync(id);
        Assert.Equal((2000, 2000), (job.Number("progress.completed"), job.Number("progress.total")));
        foreach (string accept in new[] { "Accept: application/json", "Accept: text/plain", "Accept: text/html" })
        {
            Assert.Contains(
                (await client.PostAsync("/v1/fit", Work.Short, accept)).Body.Undated(),
                (await client.ReadAsync($"/v1/jobs/{id}", accept)).Body.Undated(),
                StringComparison.Ordinal
            );
        }

        foreach (
            var (route, body) in new[]
            {
                ("compare?formula=y~x&group=day", Repository.AssayCsv),
                ("variances?formula=y~x", Repository.AssayCsv),
                ("theory/efficiency", Repository.Read("examples/efficiency.json")),
            }
        )
        {
            string queued = (await client.PostAsync($"/v1/{route}", body, Calls.Async)).Expect(202).Text("id");
            Assert.True(
                JsonNode.DeepEquals(await client.ComputeAsync($"/v1/{route}", body), await client.ResultAsync(queued))
            );
        }

        var hopeless = Repository.Assay("""  "formula": "y ~ x + factor(day)", "bootstrap": {"scheme": "group"}  """);
        (await client.PostAsync("/v1/fit", hopeless, [])).ExpectProblem(422, "bootstrap-failed");
        var failed = await client.EndAsync(await client.SubmitAsync(hopeless));
        Assert.Equal(("failed", "bootstrap-failed"), (failed.Text("status"), failed.Text("error.code")));

        Assert.Equal(204, (await client.DeleteJobAsync(id)).Status);
        (await client.ReadAsync($"/v1/jobs/{id}")).ExpectProblem(404, "unknown-job");
        (await client.DeleteJobAsync("';--")).ExpectProblem(404, "unknown-job");
    }

    [Theory, OnSqlite, OnPostgres]
    public async Task Long_work_is_checked_then_queued_and_the_queue_is_bounded(bool postgres)
    {
        using var site = new Site(postgres);
        var node = await site.StartAsync("Hwls:Jobs:Concurrency=1", "Hwls:Jobs:MaxQueued=2");
        var client = node.Client;
        var collinear = Work.Endless;
        collinear["formula"] = "y ~ x + I(2*x)";
        (await client.PostAsync("/v1/fit", collinear, [])).ExpectProblem(422, "collinear-terms");

        string running = (await client.PostAsync("/v1/fit", Work.Endless, [])).Expect(202).Text("id");
        await client.UntilUnderWayAsync(running);
        string waiting = await client.SubmitAsync(Work.Endless),
            next = await client.SubmitAsync(Work.Endless);
        var refused = await client.PostAsync("/v1/fit", Work.Short, Calls.Async);
        refused.ExpectProblem(429, "queue-full");
        Assert.NotNull(refused.Message.Headers.RetryAfter);
        await Calls.UntilAsync(() => client.MetricAsync("hwls_jobs_queued"), depth => depth == 2);

        Assert.Equal(
            (204, 204),
            ((await client.DeleteJobAsync(waiting)).Status, (await client.DeleteJobAsync(running)).Status)
        );
        await client.UntilUnderWayAsync(next);
        await client.DeleteJobAsync(next);
        await node.UntilStoppedAsync();
        Assert.Equal(
            ("cancelled", "cancelled"),
            ((await client.JobAsync(running)).Text("status"), (await client.JobAsync(waiting)).Text("status"))
        );
    }

    [Theory, OnSqlite, OnPostgres]
    public async Task A_repeated_key_gives_one_job_even_in_a_race(bool postgres)
    {
        const string Key = "Idempotency-Key: order 17'; --";
        using var site = new Site(postgres);
        var client = (await site.StartAsync()).Client;

        string id = Assert.Single(
            (await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => client.SubmitAsync(Work.Short, Key)))).Distinct()
        );

        await client.ResultAsync(id);
        Assert.Equal(id, (await client.PostAsync("/v1/fit", Work.Short, Key)).Expect(202).Text("id"));
        (await client.PostAsync("/v1/fit", Work.Medium, Key)).ExpectProblem(409, "idempotency-conflict");
    }

    [Theory, OnSqlite, OnPostgres]
    public async Task A_job_that_overruns_fails_with_the_cause_and_then_expires(bool postgres)
    {
        using var site = new Site(postgres);
        var client = (await site.StartAsync("Hwls:Jobs:TimeLimit=00:00:03", "Hwls:Jobs:Retention=00:00:03")).Client;

        string slow = await client.SubmitAsync(Work.Endless);
        var job = await client.EndAsync(slow);
        Assert.Equal(("failed", "time-limit"), (job.Text("status"), job.Text("error.code")));

        await Calls.UntilAsync(() => client.ReadAsync($"/v1/jobs/{slow}"), reply => reply.Status == 404);
        await Calls.UntilAsync(() => Task.FromResult(site.Sql("SELECT COUNT(*) FROM hwls_jobs")), count => count is 0L);
    }

    [Fact]
    public async Task A_caller_who_disconnects_stops_an_inline_computation()
    {
        using var site = new Site(postgres: false);
        var node = await site.StartAsync("Hwls:Inline:BudgetSeconds=3600");
        using var hangUp = new CancellationTokenSource();
        using var body = new StringContent(
            Repository.Assay("""  "bootstrap": {"replicates": 5000000, "scheme": "group"}  """).ToJsonString()
        );

        var call = node.Client.PostAsync(new Uri("/v1/fit", UriKind.Relative), body, hangUp.Token);
        await node.UntilComputingAsync(1);
        await hangUp.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => call);
        await node.UntilStoppedAsync();
    }
}
