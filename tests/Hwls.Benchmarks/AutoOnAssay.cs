using Hwls.Core.Numerics;

namespace Hwls.Benchmarks;

/// <summary>A whole request for method auto, from the assay's CSV to its result, beside nlme.</summary>
internal static class AutoOnAssay
{
    private const int Calls = 500;
    private const int Rounds = 9;

    public static async Task RunAsync()
    {
        string file = Repository.PathOf("examples/assay.csv");
        double[] peer = await Tools.AskPeerAsync("auto.R", oneCore: true, file);
        var request = new FitRequest
        {
            Formula = "y ~ x",
            Group = "day",
            Data = DataSource.FromFile(file),
            Estimator = new() { Method = Method.Auto },
        };

        // The first rounds give the runtime time to optimise.
        double[] rounds = [.. Enumerable.Range(0, 2 * Rounds).Select(_ => Milliseconds(request))];
        double ours = OrderStatistics.Median(rounds.AsSpan(Rounds));
        Page.Table(
            ["work", "ms", "over `auto`"],
            [
                ["`auto`, with its diagnostics", $"{ours:0.00}", ""],
                ["`lme` with a level and a variance for each day", $"{peer[0]:0}", $"{peer[0] / ours:0}"],
                ["the same with slopes, as `auto` has", $"{peer[1]:0}", $"{peer[1] / ours:0}"],
            ]
        );
    }

    private static double Milliseconds(FitRequest request)
    {
        long started = Stopwatch.GetTimestamp();
        for (int call = 0; call < Calls; call++)
        {
            Analysis.Fit(request, Library.Plain);
        }

        return Stopwatch.GetElapsedTime(started).TotalMilliseconds / Calls;
    }
}
