using System.Text;
using Hwls.Hosting;
using Hwls.Service.Computing;

namespace Hwls.Benchmarks;

/// <summary>
/// The estimates that decide between 200 and 202, against the time that one core really takes; and the memory claims,
/// against all that is allocated.
/// </summary>
internal static class Budget
{
    private const string Simulated =
        """ "coefficients": [1, 1], "variances": {"model": "inverse-gamma", "gamma": 4}, "replicates": """;

    private static readonly (string Route, int Rows, int GroupSize, int Predictors, string Fields)[] Cases =
    [
        ("fit", 60, 4, 1, """ "bootstrap": {"replicates": 500000} """),
        ("fit", 4000, 4, 1, """ "bootstrap": {"replicates": 10000} """),
        ("fit", 4000, 1, 9, """ "bootstrap": {"replicates": 500} """),
        ("fit", 20000, 100, 4, """ "bootstrap": {"replicates": 5000} """),
        ("fit", 2000, 10, 30, """ "bootstrap": {"replicates": 100} """),
        ("fit", 60, 4, 1, """ "bootstrap": {"replicates": 10000, "scheme": "group"} """),
        ("fit", 60, 4, 1, """ "bootstrap": {"replicates": 100000}, "estimator": {"method": "ols"} """),
        ("fit", 60, 4, 1, """ "bootstrap": {"replicates": 20000}, "estimator": {"method": "adaptive"} """),
        ("fit", 60, 4, 1, """ "bootstrap": {"replicates": 20000}, "estimator": {"method": "maximum-likelihood"} """),
        ("fit", 60, 4, 1, """ "bootstrap": {"replicates": 20000}, "estimator": {"method": "plug-in"} """),
        ("fit", 60, 4, 1, """ "bootstrap": {"replicates": 10000}, "estimator": {"method": "gls"} """),
        (
            "fit",
            600,
            4,
            1,
            """ "bootstrap": {"replicates": 300}, "estimator": {"method": "gls", "thetaMethod": "reml"} """
        ),
        (
            "fit",
            60,
            4,
            1,
            """ "bootstrap": {"replicates": 2000}, "formula": "y ~ a * exp(b * x1)", "start": {"a": 50, "b": 0} """
        ),
        ("fit", 4000, 4, 2, """ "covariance": "jackknife" """),
        ("fit", 1_000_000, 100, 9, """ "level": 0.95 """),
        ("fit", 500_000, 1, 2, """ "level": 0.95 """),
        ("fit", 300_000, 1, 12, """ "level": 0.95 """),
        ("fit", 300_000, 10, 9, """ "estimator": {"method": "adaptive"}, "covariance": "hc3" """),
        ("fit", 200_000, 5, 3, """ "estimator": {"method": "gls"} """),
        ("fit", 10_000, 20, 150, """ "level": 0.95 """),
        ("fit", 60, 4, 1, """ "bootstrap": {"replicates": 2000}, "estimator": {"method": "auto"} """),
        ("fit", 60, 4, 1, """ "bootstrap": {"replicates": 20000}, "formula": "y ~ x1 + (1 | g)" """),
        ("fit", 24, 1, 1, """ "bootstrap": {"replicates": 5000}, "estimator": {"method": "auto"} """),
        ("fit", 60, 4, 1, """ "bootstrap": {"replicates": 2000}, "estimator": {"varianceFunction": "trend"} """),
        ("fit", 500_000, 50, 3, """ "estimator": {"method": "auto"} """),
        ("fit", 200_000, 4, 1, """ "formula": "y ~ x1 + (x1 | g)" """),
        ("fit", 300_000, 50, 2, """ "formula": "y ~ x1 + (1 | g/half)" """),
        ("fit", 100_000, 50, 2, """ "formula": "y ~ x1 + (1 | g) + (1 | lot)" """),
        ("fit", 120, 12, 1, """ "bootstrap": {"replicates": 2000}, "formula": "y ~ x1 + (1 | g/half)" """),
        (
            "fit",
            120,
            12,
            1,
            """ "bootstrap": {"replicates": 500}, "formula": "y ~ x1 + (1 | g) + (1 | half)", "estimator": {"method": "auto"} """
        ),
        ("fit", 100_000, 1, 3, """ "estimator": {"method": "auto"} """),
        ("fit", 20_000, 20, 60, """ "estimator": {"method": "ols"}, "covariance": "cluster" """),
        ("compare", 100_000, 5, 2, """ "level": 0.95 """),
        ("variances", 300_000, 3, 1, """ "level": 0.95 """),
        ("variances", 3000, 3, 1, """ "estimators": ["bayes"] """),
        ("simulations", 60, 4, 1, Simulated + "50000"),
        (
            "simulations",
            600,
            3,
            1,
            Simulated + """3000, "estimators": [{"method": "iterated"}], "varianceEstimators": ["minque"] """
        ),
    ];

    public static Task RunAsync()
    {
        var results = Array.ConvertAll(Cases, each =>
        {
            string formula = each.Fields.Contains("formula", StringComparison.Ordinal)
                ? ""
                : $"\"formula\": \"{Uri.UnescapeDataString(LargeFiles.Formula(each.Predictors))}\",";
            var submission = new Submission(
                Encoding.UTF8.GetBytes($$"""{ {{formula}} "group": "g", {{each.Fields}} }"""),
                each.Fields.Contains("half", StringComparison.Ordinal)
                || each.Fields.Contains("lot", StringComparison.Ordinal)
                    ? WithGroupings(LargeFiles.Csv(each.Rows, each.GroupSize, each.Predictors))
                    : LargeFiles.Csv(each.Rows, each.GroupSize, each.Predictors),
                1
            );
            var runs = Enumerable
                .Range(0, 4)
                .Select(_ =>
                {
                    long claimed = submission.File.Count,
                        before = GC.GetTotalAllocatedBytes() - claimed;
                    var computation = ComputeRoutes
                        .All.Single(route => route.Path == $"/v1/{each.Route}")
                        .Operation.Prepare(
                            submission,
                            new() { Claim = bytes => claimed += bytes, Threads = 1 },
                            default
                        );
                    long started = Stopwatch.GetTimestamp();
                    computation.Run(new() { Threads = 1, WithPlots = false }, default);
                    return (
                        Estimated: computation.Seconds,
                        Taken: Stopwatch.GetElapsedTime(started).TotalSeconds,
                        Claimed: claimed / 1e6,
                        Allocated: (GC.GetTotalAllocatedBytes() - before) / 1e6
                    );
                });
            return (
                Name: $"{each.Route}, {each.Rows:N0} rows in groups of {each.GroupSize}, {each.Predictors + 1} coefficients: `{each.Fields.Trim()}`",
                Time: runs.MinBy(run => run.Taken)
            );
        });
        Page.Table(
            ["work", "estimated, s", "taken, s", "claimed, MB", "allocated in all, MB"],
            results.Select(result =>
                new[]
                {
                    result.Name,
                    $"{result.Time.Estimated:0.00}",
                    $"{result.Time.Taken:0.00}",
                    $"{result.Time.Claimed:0}",
                    $"{result.Time.Allocated:0}",
                }
            )
        );
        double[] ratios = Array.ConvertAll(results, result => result.Time.Taken / result.Time.Estimated);
        Page.Text(
            $"Over {ratios.Length} kinds of work, one core takes from "
                + $"{ratios.Min():0.00} to {ratios.Max():0.00} times the estimate."
        );
        return Task.CompletedTask;
    }

    private static byte[] WithGroupings(byte[] csv)
    {
        var lines = Encoding
            .ASCII.GetString(csv)
            .TrimEnd()
            .Split('\n')
            .Select((line, row) => row == 0 ? $"{line},half,lot" : $"{line},{row % 4},{row % 997}");
        return Encoding.ASCII.GetBytes(string.Join('\n', lines));
    }
}
