using Hwls.Core.Estimators;
using Hwls.Core.Numerics;
using Hwls.Core.Resampling;

namespace Hwls.Benchmarks;

/// <summary>One core's time for a replicate of each method and scheme, beside the default's and a peer's.</summary>
internal static class BootstrapPaths
{
    private const int Rounds = 7;
    private const string Logistic = "y ~ logistic4(x)";

    private const string Standards = "standards.csv";
    private const string Dilutions = "dilutions.csv";

    private static readonly Work[] Paths =
    [
        new("the default", 200_000, new(), "bootstrap.py default"),
        new("`ols`", 200_000, new() { Method = Method.Ols }, "bootstrap.py ols"),
        // By day its weights give rows a high leverage, whose normal draws the peer does not have.
        new("`iterated`", 200_000, new() { Method = Method.Iterated }, "bootstrap.py iterated") { Group = "x" },
        new(
            "`log-linear` prior",
            100_000,
            new() { VarianceModel = PriorModel.LogLinear, VarianceFormula = "~ day" },
            "bootstrap.py log-linear"
        ),
        new(
            "`power-of-mean` prior",
            100_000,
            new() { VarianceModel = PriorModel.PowerOfMean },
            "bootstrap.py power-of-mean"
        )
        {
            Group = "x",
        },
        new("`group` scheme", 100_000, new(), "bootstrap.py group") { Scheme = BootstrapScheme.Group },
        new("`gls`, power of the mean", 20_000, new() { Method = Method.Gls }, "bootstrap.R gls"),
        new("`(1 \\| day)`", 20_000, new(), "bootstrap.R bootMer") { Formula = "y ~ x + (1 | day)" },
        new("`(1 \\| day)` under `ols`", 20_000, new() { Method = Method.Ols }, "bootstrap.R bootMer")
        {
            Formula = "y ~ x + (1 | day)",
        },
        new("`logistic4` under `gls`, 36 rows", 10_000, new() { Method = Method.Gls }, "bootstrap.R gnls")
        {
            Formula = Logistic,
            Group = "x",
            Table = Standards,
        },
        new("`(x \\| day)`", 5000, new(), "bootstrap.R bootMer-slopes") { Formula = "y ~ x + (x | day)" },
        new("`auto`", 1500, new() { Method = Method.Auto }, "bootstrap.R bootMer-slopes"),
        new("`auto` on a dilution series, 36 rows", 6000, new() { Method = Method.Auto }, "averaged.py")
        {
            Group = null,
            Table = Dilutions,
        },
        new("`auto` on `logistic4`, 36 rows", 1000, new() { Method = Method.Auto }, "bootstrap.R gnls")
        {
            Formula = Logistic,
            Group = null,
            Table = Standards,
        },
    ];

    public static async Task RunAsync()
    {
        using var folder = new Scratch();
        await File.WriteAllLinesAsync(
            Path.Combine(folder.Path, Standards),
            Series(dose => 0.2 + (2.8 / (1 + Math.Pow(40 / dose, 1.1))))
        );
        await File.WriteAllLinesAsync(Path.Combine(folder.Path, Dilutions), Series(dose => 0.2 + (0.5 * dose)));
        string FileOf(Work work) =>
            work.Table is { } table ? Path.Combine(folder.Path, table) : Repository.PathOf("examples/assay.csv");

        // The paths take turns, so that a slow spell of the machine falls on all. The first rounds warm the code.
        var rounds = Enumerable
            .Range(0, 2 * Rounds)
            .Select(_ =>
                Array.ConvertAll(Paths, work =>
                    (
                        Studentized: Run(work, FileOf(work), BootstrapInterval.Studentized),
                        Percentile: Run(work, FileOf(work), BootstrapInterval.Percentile)
                    )
                )
            )
            .ToArray()[Rounds..];
        double Studentized(int path) =>
            OrderStatistics.Median(rounds.Select(round => round[path].Studentized.Time).ToArray());
        double Percentile(int path) =>
            OrderStatistics.Median(rounds.Select(round => round[path].Percentile.Time).ToArray());
        List<string[]> rows = [];
        foreach (var (path, work) in Paths.Index())
        {
            double peer = await AskPeerAsync(work, FileOf(work), rounds[0][path].Percentile.Error);
            rows.Add([
                work.Name,
                $"{Studentized(path):g3}",
                $"{Studentized(path) / Studentized(0):0.0#}",
                $"{Percentile(path):g3}",
                $"{Percentile(path) / Percentile(0):0.0#}",
                $"{work.Peer}: {peer:0.##}",
                $"{peer / Percentile(path):0.#}",
            ]);
        }

        Page.Table(
            [
                "path",
                "studentized, µs",
                "over the default",
                "percentile, µs",
                "over the default",
                "peer, µs",
                "times as fast",
            ],
            rows
        );
    }

    // Nine doses of four replicates, with a relative error of 5%.
    private static IEnumerable<string> Series(Func<double, double> mean)
    {
        var random = new RandomStream(1, 0);
        yield return "x,y";
        for (int row = 0; row < 36; row++)
        {
            double dose = Math.Pow(2.5, row / 4);
            yield return $"{dose},{mean(dose) * (1 + (0.05 * random.NextNormal()))}";
        }
    }

    private static (double Time, double Error) Run(Work work, string file, BootstrapInterval interval)
    {
        var request = new FitRequest
        {
            Formula = work.Formula,
            Group = work.Group,
            Data = DataSource.FromFile(file),
            Estimator = work.Estimator,
            Bootstrap = new()
            {
                Replicates = work.Replicates,
                Seed = 1,
                Scheme = work.Scheme,
                Interval = interval,
            },
        };
        long started = Stopwatch.GetTimestamp();
        var result = Analysis.Fit(request, Library.Plain);
        double time = Stopwatch.GetElapsedTime(started).TotalMicroseconds / work.Replicates;
        return (time, result.Bootstrap?.Coefficients[1].StandardError ?? double.NaN);
    }

    // A peer prints its time and its error of the second coefficient, which agrees with ours if it did the same work.
    private static async Task<double> AskPeerAsync(Work work, string file, double ourError)
    {
        string script = work.Peer.Split(' ')[0];
        string mode = work.Peer.Split(' ')[^1];

        int replicates = script.EndsWith(".R", StringComparison.Ordinal) ? 300 : work.Replicates;
        double[] answer = await Tools.AskPeerAsync(script, oneCore: true, file, $"{replicates}", mode);

        // bootMer draws normal effects and errors, where we draw signs. R has nothing like auto, and fits a simpler
        // model.
        bool doesOtherWork =
            mode.StartsWith("bootMer", StringComparison.Ordinal)
            || (mode == "gnls" && work.Estimator.Method == Method.Auto);
        return doesOtherWork || Math.Abs((answer[1] / ourError) - 1) < 4 / Math.Sqrt(replicates)
            ? answer[0]
            : throw new InvalidOperationException($"{work.Peer} found an error of {answer[1]}, and we {ourError}.");
    }

    private sealed record Work(string Name, int Replicates, EstimatorRequest Estimator, string Peer)
    {
        public string Formula { get; init; } = "y ~ x";

        public string? Group { get; init; } = "day";

        /// <summary>Null for the assay.</summary>
        public string? Table { get; init; }

        public BootstrapScheme? Scheme { get; init; }
    }
}
