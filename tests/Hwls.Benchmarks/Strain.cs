using Hwls.Core.Numerics;

namespace Hwls.Benchmarks;

/// <summary>How the service answers while it is busy, or is sent too much.</summary>
internal static class Strain
{
    public static async Task RunAsync()
    {
        await BusyWorkersAsync();
        using var site = new Site(postgres: false);
        using var node = await Node.StartAsync(site.Settings, Work.OneGigabyteHeap);
        double slowest = 0;
        foreach (var (query, body, status, _) in Work.BeyondLimits())
        {
            slowest = Math.Max(
                slowest,
                await Tools.SecondsAsync(async () =>
                    (await node.Client.PostAsync($"/v1/fit{query}", body, [])).Expect(status)
                )
            );
        }

        byte[] large = LargeFiles.Csv(300_000, 100, 9);
        var replies = await Task.WhenAll(
            Enumerable
                .Range(0, 24)
                .Select(_ => node.Client.PostAsync($"/v1/fit?formula={LargeFiles.Formula(9)}&group=g", large, []))
        );
        await node.Client.FitAsync(Work.Short);
        Page.Text(
            $"Under a 1 GB heap, the slowest of {Work.BeyondLimits().Length} "
                + $"requests beyond a limit is refused in {slowest:0.00} s. "
                + $"Of 24 uploads of {large.Length / 1e6:0} MB at once, "
                + $"{string.Join(" and ", replies.CountBy(reply => reply.Status).OrderBy(count => count.Key).Select(count => $"{count.Value} got {count.Key}"))}; "
                + $"the peak was {node.Megabytes():0} MB."
        );
    }

    private static async Task BusyWorkersAsync()
    {
        using var site = new Site(postgres: false);
        using var node = await Node.StartAsync(site.Settings);
        var client = node.Client;
        var (fit, bootstrap) = (Repository.Assay(), Work.Short);
        (string Name, Func<Task> Call)[] calls =
        [
            ("`/health/ready`", () => client.ReadAsync("/health/ready")),
            ("the assay fit", () => client.FitAsync(fit)),
            ("the same with 2,000 replicates", () => client.FitAsync(bootstrap)),
        ];
        double[] idle = await PercentilesAsync();
        foreach (string id in new[] { await client.SubmitAsync(Work.Endless), await client.SubmitAsync(Work.Endless) })
        {
            await client.UntilUnderWayAsync(id);
        }

        double[] busy = await PercentilesAsync();
        Page.Table(
            ["99th percentile of 1,000 calls, ms", "idle", "every worker busy"],
            calls.Select((call, c) => new[] { call.Name, $"{idle[c]:0.0}", $"{busy[c]:0.0}" })
        );

        async Task<double[]> PercentilesAsync()
        {
            double[][] times = [.. calls.Select(_ => new double[1000])];
            for (int round = 0; round < 1000; round++)
            {
                foreach (var (c, call) in calls.Index())
                {
                    times[c][round] = 1000 * await Tools.SecondsAsync(call.Call);
                }
            }

            return [.. times.Select(each => OrderStatistics.Quantile(each, 0.99))];
        }
    }
}
