namespace Hwls.Service.Tests;

public sealed class HostingTests
{
    [Theory]
    [InlineData("Hwls:Role=boss", "Hwls:Role")]
    [InlineData("Hwls:Role=worker", "postgres")]
    [InlineData("Hwls:ApiKey=k", "Did you mean 'ApiKeys'?")]
    [InlineData("Hwls:ApiKeys:0=", "Hwls:ApiKeys")]
    [InlineData("Hwls:Jobs:Store=postgres", "ConnectionStrings:Jobs")]
    [InlineData("Hwls:Jobs:TimeLimit=30", "00:30:00")]
    [InlineData("Hwls:Limits:Rows=0", "Hwls:Limits:Rows")]
    [InlineData("Hwls:PathBase=hwls", "such as /hwls")]
    [InlineData("Hwls:AllowedOrigins=lims.example.org", "Hwls:AllowedOrigins")]
    [InlineData("urls=nonsense", "--urls")]
    public async Task A_bad_setting_stops_start_up_with_one_clear_line(string setting, string mention)
    {
        using var site = new Site(postgres: false);
        using var node = new Node([.. site.Settings, setting]);
        Assert.Equal(1, await node.ExitAsync());
        Assert.Contains(mention, node.Log, StringComparison.Ordinal);
        Assert.DoesNotContain("   at ", node.Log, StringComparison.Ordinal);
    }

    // Start-up ignores its outcome, so a rehearsal that was refused would only show as slow first calls.
    [Fact]
    public void The_rehearsal_reaches_a_whole_result()
    {
        using var output = new MemoryStream();
        Computing.WarmUp.Run(output);
        var result = Json.Parse(System.Text.Encoding.UTF8.GetString(output.ToArray()));
        Assert.Equal(4, result.Numbers("coefficients.*.standardError").Count(error => error > 0));
        Assert.Empty(result.WarningCodes());
    }

    [Fact]
    public async Task Keys_guard_v1_and_keep_jobs_apart()
    {
        await using var service = new InProcess("Hwls:ApiKeys=first-key, second-key");
        var client = service.Client;
        const string First = "X-Api-Key: first-key",
            Second = "Authorization: Bearer second-key",
            Repeat = "Idempotency-Key: same";

        (await client.PostAsync("/v1/fit", Work.Short, [])).ExpectProblem(401, "unauthorized", "X-Api-Key");
        (await client.PostAsync("/V1/FIT", Work.Short, "X-Api-Key: first-ke")).ExpectProblem(401, "unauthorized");
        Assert.Equal(
            (200, 200),
            ((await client.ReadAsync("/health/ready")).Status, (await client.ReadAsync("/openapi/v1.json")).Status)
        );

        string id = await client.SubmitAsync(Work.Short, First, Repeat);
        string other = await client.SubmitAsync(Work.Short, Second, Repeat);
        Assert.NotEqual(id, other);
        (await client.ReadAsync($"/v1/jobs/{id}", Second)).ExpectProblem(404, "unknown-job");
        (await client.DeleteJobAsync(id, Second)).ExpectProblem(404, "unknown-job");
        // On a busy machine, a job that still runs could outlast the service's stop, and its folder.
        foreach (var (job, key) in new[] { (id, First), (other, Second) })
        {
            await Calls.UntilAsync(
                () => client.ReadAsync($"/v1/jobs/{job}", key),
                reply => reply.Expect(200).Text("status") == "succeeded"
            );
        }
    }

    [Fact]
    public async Task Each_key_has_a_rate_limit_of_its_own()
    {
        await using var service = new InProcess(
            "Hwls:ApiKeys:0=greedy",
            "Hwls:ApiKeys:1=modest",
            "Hwls:RateLimit:Burst=3",
            "Hwls:RateLimit:RequestsPerSecond=1"
        );
        var limited = await Calls.UntilAsync(
            () => service.Client.ReadAsync("/v1/jobs/0", "X-Api-Key: greedy"),
            reply => reply.Status != 404
        );
        limited.ExpectProblem(429, "rate-limited");
        Assert.NotNull(limited.Message.Headers.RetryAfter);
        (await service.Client.ReadAsync("/v1/jobs/0", "X-Api-Key: modest")).Expect(404);
    }

    [Fact]
    public async Task Logs_hold_trace_ids_but_no_data_or_keys_at_any_level()
    {
        using var site = new Site(postgres: false);
        var node = await site.StartAsync(
            "Hwls:ApiKeys=secret-key",
            "Serilog:MinimumLevel:Default=Verbose",
            "Serilog:MinimumLevel:Override:Microsoft=Verbose"
        );
        const string Key = "X-Api-Key: secret-key";

        var problem = (await node.Client.PostAsync("/v1/fit?formula=secret~x", "secret,x\nsecret,1", Key)).Expect(400);
        await node.Client.ReadAsync("/v1/secret", "X-Api-Key: secret-guess");
        await node.Client.SubmitAsync("""{"formula": "secret ~ 1", "data": {"secret": [1, 2, 4]}}""", Key);
        await Calls.UntilAsync(
            () => Task.FromResult(node.Log),
            log => log.Contains("A job succeeded", StringComparison.Ordinal)
        );

        Assert.Matches($"POST /v1/fit answered 400 in .* {problem.Text("traceId")}", node.Log);
        Assert.DoesNotContain("secret", node.Log, StringComparison.Ordinal);
        Assert.DoesNotContain("secret", (await node.Client.ReadAsync("/metrics")).Body, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("http://localhost:5080", true)]
    [InlineData("http://127.0.0.1:5080", true)]
    [InlineData("http://[::1]:5080", true)]
    [InlineData("http://[::]:8080", false)]
    [InlineData("http://0.0.0.0:8080", false)]
    public void Only_loopback_addresses_escape_the_warning_about_keys(string address, bool loopback) =>
        Assert.Equal(loopback, Hosting.Server.IsLoopback(address));

    [Fact]
    public async Task Metrics_count_the_work_and_traces_reach_a_collector()
    {
        var received = new System.Collections.Concurrent.ConcurrentBag<string>();
        var builder = Microsoft.AspNetCore.Builder.WebApplication.CreateSlimBuilder([
            "--urls=http://127.0.0.1:0",
            "--Logging:LogLevel:Default=None",
        ]);
        await using var collector = builder.Build();
        Microsoft.AspNetCore.Builder.RunExtensions.Run(collector, context =>
            Task.Run(() => received.Add(context.Request.Path))
        );
        await collector.StartAsync();
        using var site = new Site(postgres: false);
        using var node = await Node.StartAsync(
            site.Settings,
            $"OTEL_EXPORTER_OTLP_ENDPOINT={collector.Urls.Single()}",
            "OTEL_EXPORTER_OTLP_PROTOCOL=http/protobuf",
            "OTEL_BSP_SCHEDULE_DELAY=200",
            "OTEL_METRIC_EXPORT_INTERVAL=1000"
        );

        await node.Client.FitAsync(Work.Short);
        await node.Client.PostAsync("/v1/fit", "{}", []);

        Assert.Equal(1, await node.Client.MetricAsync("hwls_fit_duration_seconds_count", "empirical-bayes"));
        Assert.Equal(2000, await node.Client.MetricAsync("hwls_replicates_total", "fitted"));
        Assert.Equal(1, await node.Client.MetricAsync("hwls_failures_total", "missing-field"));
        await Calls.UntilAsync(
            () => node.Client.MetricAsync("http_server_request_duration_seconds_count", "/v1/fit"),
            count => count == 2
        );
        await Calls.UntilAsync(
            () => Task.FromResult(received),
            paths => paths.Contains("/v1/traces") && paths.Contains("/v1/metrics")
        );
    }
}
