using Hwls.Tests;

namespace Hwls.Service.Tests;

/// <summary>A real process with a heap of 1 GB, which work that was not refused in time would exhaust.</summary>
[Trait("Speed", "Slow")]
public sealed class LimitTests
{
    [Fact]
    public async Task Each_limit_is_enforced_before_its_memory_is_spent()
    {
        using var site = new Site(postgres: false);
        using var node = await Node.StartAsync(site.Settings, Work.OneGigabyteHeap);
        foreach (var (query, body, status, mention) in Work.BeyondLimits())
        {
            Assert.Contains(
                mention,
                (await node.Client.PostAsync($"/v1/fit{query}", body, [])).Expect(status).Text("detail"),
                StringComparison.Ordinal
            );
        }

        await node.Client.FitAsync(Work.Short);
    }

    [Fact]
    public async Task Work_that_holds_the_memory_makes_other_large_requests_wait_but_not_small_ones()
    {
        await using var service = new InProcess(
            "Hwls:Limits:MemoryBytes=70000000",
            "Hwls:Limits:BodyBytes=100000",
            "Hwls:Threads=1"
        );
        var client = service.Client;
        string holder = await client.SubmitAsync(Work.Endless);
        await client.UntilUnderWayAsync(holder);

        var refused = await client.PostAsync("/v1/fit", Work.Endless, []);

        refused.ExpectProblem(429, "busy");
        Assert.NotNull(refused.Message.Headers.RetryAfter);
        await client.FitAsync(Work.Short);
        await client.DeleteJobAsync(holder);
        await Calls.UntilAsync(() => client.PostAsync("/v1/fit", Work.Endless, []), reply => reply.Status == 202);
        (await client.PostAsync("/v1/fit", new byte[100_001], [])).ExpectProblem(413, "limit-exceeded", "100,000");
        (
            await client.PostAsync(
                "/v1/fit",
                new StreamContent(
                    new System.IO.Compression.GZipStream(
                        new MemoryStream(Packing.Gzip(new byte[100_001])),
                        System.IO.Compression.CompressionMode.Decompress
                    )
                ),
                []
            )
        ).ExpectProblem(413, "limit-exceeded");
    }
}
