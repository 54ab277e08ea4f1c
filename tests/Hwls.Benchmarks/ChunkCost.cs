using Hwls.Hosting;
using Hwls.Service.Jobs;
using Hwls.Service.Jobs.Chunks;
using Microsoft.Extensions.DependencyInjection;

namespace Hwls.Benchmarks;

/// <summary>What PostgreSQL takes to hand out a chunk and store it, when the workers do nothing else.</summary>
internal static class ChunkCost
{
    private const double Seconds = 6;

    public static async Task RunAsync()
    {
        if (Site.WhyNoPostgres is { } reason)
        {
            Page.Text($"Skipped. {reason}");
            return;
        }

        await RateAsync(1000, workers: 2);
        List<string[]> rows = [];
        foreach (int bytes in new[] { 100_000, 1_000_000, 8_000_000 })
        {
            double alone = await RateAsync(bytes, workers: 1);
            double together = await RateAsync(bytes, workers: 8);
            rows.Add([$"{bytes / 1e6}", $"{1000 / alone:0.0}", $"{together:0}"]);
        }

        Page.Table(["MB in a chunk", "ms to claim and store it", "chunks a second from 8 workers"], rows);
    }

    private static async Task<double> RateAsync(int bytes, int workers)
    {
        using var site = new Site(postgres: true);
        await using var api = new InProcess([.. site.Settings, "Hwls:Role=api"]);
        var request = Repository.Assay("""  "bootstrap": {"replicates": 10000000, "seed": 1}  """);
        string id = await api.Client.SubmitAsync(request);
        var job = await api.Services.GetRequiredService<JobStore>().FindAsync(id) ?? throw new InvalidDataException();
        var store = api.Services.GetRequiredService<ChunkStore>();
        var stage = FirstStage(request.ToJsonString());

        // Random bytes, as replicates are, so that the database cannot compress them.
        byte[] content = new byte[bytes];
        new Random(1).NextBytes(content);
        var clock = Stopwatch.StartNew();
        int[] counts = await Task.WhenAll(Enumerable.Range(0, workers).Select(_ => Task.Run(StoreAsync)));
        return counts.Sum() / clock.Elapsed.TotalSeconds;

        async Task<int> StoreAsync()
        {
            int stored = 0;
            while (clock.Elapsed.TotalSeconds < Seconds && await store.ClaimAsync(id, stage, 1) is { } chunk)
            {
                stored += await store.SaveAsync(job, chunk, 1, content) ? 1 : 0;
            }

            return stored;
        }
    }

    private static Stage FirstStage(string request)
    {
        List<Stage> stages = [];
        var submission = Submission.Of(Analysis.ParseRequest<FitRequest>(request));
        Operation.Fit.Prepare(submission, new(), default).Run(new(), Host, default);
        return stages[0];

        void Host(Stage stage)
        {
            stages.Add(stage);
            stage.Compute(..);
        }
    }
}
