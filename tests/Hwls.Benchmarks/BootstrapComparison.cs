using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using static Hwls.Benchmarks.BootstrapBenchmarks;

namespace Hwls.Benchmarks;

/// <summary>Our bootstraps beside NumPy's and R's on the same data, in one run.</summary>
internal static class BootstrapComparison
{
    public static async Task RunAsync()
    {
        using var folder = new Scratch();
        var config = ManualConfig
            .CreateEmpty()
            .WithArtifactsPath(folder.Path)
            .AddLogger(BenchmarkDotNet.Loggers.NullLogger.Instance)
            .AddJob(
                Job.Default.WithToolchain(InProcessEmitToolchain.Instance)
                    .WithGcForce(false)
                    .WithWarmupCount(4)
                    .WithIterationCount(11)
            );
        var ours = BenchmarkRunner
            .Run<BootstrapBenchmarks>(config)
            .Reports.ToDictionary(
                report => report.BenchmarkCase.Descriptor.WorkloadMethod.Name,
                report => (report.ResultStatistics?.Median ?? double.NaN) / 1000
            );
        var benchmarks = new BootstrapBenchmarks();
        List<string[]> rows = [];
        foreach (
            var (name, groups, data, replicates, result) in new[]
            {
                ("Small", "15", AssayData.ByDay, SmallReplicates, benchmarks.Small()),
                ("Large", "1,000", ManyDays, LargeReplicates, benchmarks.Large()),
            }
        )
        {
            double numpy = await AskAsync("bootstrap.py", data, replicates, result.Coefficients[1].StandardError);
            rows.Add(Row($"{groups} groups of 4, percentile, one core", ours[name], "batched NumPy", numpy));
            rows.Add([
                $"{groups} groups, studentized",
                $"{ours[$"{name}Studentized"]:g3}",
                "percentile",
                $"{ours[name]:g3}",
                $"{ours[$"{name}Studentized"] / ours[name]:0.00} times as long",
            ]);
            rows.Add(Row($"{groups} groups, two cores", ours[$"{name}OnTwoCores"], "one core", ours[name]));
        }

        rows.Add(Row("15 groups, vectorised", ours["Small"], "our plain estimator", ours["SmallOneAtATime"]));
        Page.Table(["work", "µs a replicate", "against", "its µs", "ratio"], rows);

        // A peer prints its time and its error of the slope, which must agree with ours if it did the same work.
        async Task<double> AskAsync(string script, DataSet data, int replicates, double ourError)
        {
            string file = Path.Combine(folder.Path, "data.csv");
            await File.WriteAllLinesAsync(
                file,
                [
                    "g,x,y",
                    .. Enumerable
                        .Range(0, data.Groups.Count)
                        .SelectMany(group =>
                            data.Groups.RowsOf(group)
                                .Select(row =>
                                    $"{group},{data.Source.Columns[1][data.SourceRows[row]]},{data.Response[row]}"
                                )
                        ),
                ]
            );
            double[] answer = await Tools.AskPeerAsync(script, oneCore: true, file, $"{replicates}", "default");
            return Math.Abs((answer[1] / ourError) - 1) < 4 / Math.Sqrt(replicates)
                ? answer[0]
                : throw new InvalidOperationException($"{script} found an error of {answer[1]}, and we {ourError}.");
        }
    }

    private static string[] Row(string work, double ours, string peer, double theirs) =>
        [
            work,
            $"{ours:g3}",
            peer,
            theirs < 1000 ? $"{theirs:g3}" : $"{theirs:N0}",
            $"{theirs / ours:0.0#} times as fast",
        ];
}
