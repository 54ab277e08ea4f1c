using System.Text.Json.Nodes;

namespace Hwls.Benchmarks;

/// <summary>One long job on one, two and eight workers of one thread each, which share a PostgreSQL.</summary>
internal static class Cluster
{
    private const string Worker = "Hwls:Role=worker";
    private const string Api = "Hwls:Role=api";

    private static JsonObject Job => JobOf(2_500_000);

    public static async Task RunAsync()
    {
        if (Site.WhyNoPostgres is { } reason)
        {
            Page.Text($"Skipped. {reason}");
            return;
        }

        var one = await TimeAsync(workers: 1, kills: 0);
        List<string[]> rows =
        [
            ["1", "0", $"{one.Seconds:0.0}", "", ""],
        ];
        foreach (var (workers, kills) in new[] { (2, 0), (8, 5) })
        {
            var (seconds, result) = await TimeAsync(workers, kills);
            rows.Add([
                $"{workers}",
                $"{kills}",
                $"{seconds:0.0}",
                $"{one.Seconds / seconds:0.00}",
                $"{result == one.Result}",
            ]);
        }

        Page.Table(["workers", "killed", "s", "times as fast as one", "the same bits"], rows);
    }

    private static JsonObject JobOf(int replicates) =>
        Repository.Assay($$"""  "bootstrap": {"replicates": {{replicates}}, "scheme": "pairs", "seed": 1}  """);

    private static async Task<(double Seconds, string Result)> TimeAsync(int workers, int kills)
    {
        using var site = new Site(postgres: true);
        var api = (await site.StartAsync(Api)).Client;
        List<Node> nodes = [await site.StartAsync(Worker)];

        // A worker that is alone leads, and is the first to be killed. Otherwise all start together.
        string? early = kills > 0 ? await api.SubmitAsync(Job) : null;
        long started = Stopwatch.GetTimestamp();
        while (nodes.Count < workers)
        {
            nodes.Add(await site.StartAsync(Worker));
        }

        if (early is null)
        {
            // Workers live long, so they have compiled their code before the job that counts.
            await api.ResultAsync(await api.SubmitAsync(JobOf(400_000)));
            started = Stopwatch.GetTimestamp();
        }

        string id = early ?? await api.SubmitAsync(Job);
        foreach (var doomed in nodes.Take(kills))
        {
            await doomed.UntilComputingAsync(1);
            doomed.Kill();
            await Task.Delay(TimeSpan.FromSeconds(2));
        }

        // Polling fast would take a core from the workers.
        while ((await api.JobAsync(id)).Text("status") is "queued" or "running")
        {
            await Task.Delay(TimeSpan.FromMilliseconds(500));
        }

        return (Stopwatch.GetElapsedTime(started).TotalSeconds, (await api.ResultAsync(id)).ToJsonString());
    }
}
