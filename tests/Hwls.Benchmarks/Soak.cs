using System.Collections.Concurrent;
using Hwls.Core.Numerics;

namespace Hwls.Benchmarks;

/// <summary>
/// Five minutes on loopback under a 1 GB heap, in which one key does all the harm it can and another works as usual.
/// </summary>
internal sealed class Soak
{
    private const string Hostile = "X-Api-Key: hostile";
    private const string Ordinary = "X-Api-Key: ordinary";
    private static readonly TimeSpan Duration = TimeSpan.FromMinutes(5);

    private readonly Node node;
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly ConcurrentBag<(string Key, int Status)> replies = [];
    private readonly ConcurrentBag<(string Key, string Id)> jobs = [];
    private readonly ConcurrentBag<double> liveness = [];
    private readonly ConcurrentBag<double> ordinaryFits = [];

    private Soak(Node node) => this.node = node;

    public static async Task RunAsync()
    {
        using var site = new Site(postgres: false);

        // The time limit stands for the default's six hours, so that the hostile jobs end and the keys take turns.
        using var node = await Node.StartAsync(
            [.. site.Settings, "Hwls:ApiKeys=hostile,ordinary", "Hwls:Jobs:TimeLimit=00:00:15"],
            Work.OneGigabyteHeap
        );
        await new Soak(node).StrainAsync();
    }

    private async Task StrainAsync()
    {
        string large = await node.Client.SubmitAsync(Work.WithDraws(1_900_000), Hostile);
        await Calls.UntilAsync(() => node.Client.MetricAsync("hwls_jobs_finished_total"), finished => finished > 0);
        var beyondLimits = Work.BeyondLimits();
        string[] restless = [Work.Restless(200), Work.Restless(20_000)];
        await Task.WhenAll([
            .. Callers(20, 1, _ => PostAsync(Hostile, "", restless[0])),
            .. Callers(1, 5, _ => PostAsync(Hostile, "", restless[1], Calls.Async)),
            .. Callers(1, 0.02, _ => PostAsync(Hostile, "", Work.Short, Calls.Async)),
            .. Callers(1, 1, round =>
                PostAsync(
                    Hostile,
                    beyondLimits[round % beyondLimits.Length].Query,
                    beyondLimits[round % beyondLimits.Length].Body
                )
            ),
            .. Callers(3, 1, _ => StallAsync(Stall.UploadAsync(node, Hostile))),
            .. Callers(4, 1, _ => StallAsync(Stall.DownloadAsync(node, large, Hostile))),
            .. Callers(2, 0.1, async _ =>
                ordinaryFits.Add(await Tools.SecondsAsync(() => PostAsync(Ordinary, "", Work.Short)))
            ),
            .. Callers(1, 10, _ => PostAsync(Ordinary, "", Work.WithDraws(20_000), Calls.Async)),
            .. Callers(1, 0.05, async _ => liveness.Add(await Tools.SecondsAsync(() => ProbeAsync()))),
        ]);
        int doneInTime = (await StatusesAsync(Ordinary)).Count(status => status == "succeeded");
        await ReportAsync(doneInTime);
    }

    private IEnumerable<Task> Callers(int count, double pauseSeconds, Func<int, Task> call) =>
        Enumerable
            .Range(0, count)
            .Select(_ =>
                Task.Run(async () =>
                {
                    for (int round = 0; clock.Elapsed < Duration; round++)
                    {
                        await call(round);
                        await Task.Delay(TimeSpan.FromSeconds(pauseSeconds));
                    }
                })
            );

    private static async Task StallAsync(Task<Stall> starting)
    {
        try
        {
            using var stall = await starting;
            await Task.Delay(TimeSpan.FromSeconds(35));
        }
        catch (IOException)
        {
            // It was refused while it was still sending.
        }
    }

    private async Task ProbeAsync() => replies.Add(("none", (await node.Client.ReadAsync("/health/live")).Status));

    // Status 0 is a call that got no reply.
    private async Task PostAsync(string key, string query, object body, params string[] headers)
    {
        try
        {
            var reply = await node.Client.PostAsync($"/v1/fit{query}", body, [key, .. headers]);
            replies.Add((key, reply.Status));
            if (reply.Status == 202)
            {
                jobs.Add((key, reply.Json.Text("id")));
            }
        }
        catch (Exception exception) when (exception is HttpRequestException or TaskCanceledException)
        {
            replies.Add((key, 0));
        }
    }

    private async Task<List<string>> StatusesAsync(string key)
    {
        List<string> statuses = [];
        foreach (var (_, id) in jobs.Where(job => job.Key == key))
        {
            var reply = await Calls.UntilAsync(
                () => node.Client.ReadAsync($"/v1/jobs/{id}", key),
                reply => reply.Status != 429
            );
            statuses.Add(reply.Status != 200 ? "lost" : reply.Json["error"]?.Text("code") ?? reply.Json.Text("status"));
        }

        return statuses;
    }

    private async Task ReportAsync(int doneInTime)
    {
        static string Counts<T>(IEnumerable<T> values)
            where T : notnull =>
            string.Join(
                ", ",
                values
                    .CountBy(value => value)
                    .OrderBy(count => count.Key)
                    .Select(count => $"{count.Value:N0} × {count.Key}")
            );
        static string Percentile(IEnumerable<double> seconds) =>
            $"{1000 * OrderStatistics.Quantile([.. seconds], 0.99):0} ms";
        int[] ordinary = [.. replies.Where(reply => reply.Key == Ordinary).Select(reply => reply.Status)];
        var finished = await Calls.UntilAsync(
            () => StatusesAsync(Ordinary),
            all => !all.Contains("queued") && !all.Contains("running"),
            seconds: 300
        );
        Page.Table(
            ["", "found"],
            [
                ["`/health/live`, 99th percentile", $"{Percentile(liveness)} of {liveness.Count:N0} calls"],
                [
                    "the ordinary key's requests answered",
                    $"{Page.Percent(ordinary.Count(status => status is 200 or 202) / (double)ordinary.Length)}% "
                        + $"({Counts(ordinary)})",
                ],
                ["its fits, 99th percentile", Percentile(ordinaryFits)],
                ["its jobs", $"{Counts(finished)}, {doneInTime} of them within the five minutes"],
                [
                    "the hostile key's requests",
                    Counts(replies.Where(reply => reply.Key == Hostile).Select(reply => reply.Status)),
                ],
                ["its jobs at the end", Counts(await StatusesAsync(Hostile))],
                ["answers of 500", $"{replies.Count(reply => reply.Status == 500)}"],
                ["peak memory", $"{node.Megabytes():0} MB"],
            ]
        );
    }
}
