using System.Text;
using Hwls.Core.Estimators;
using Hwls.Core.Fitting;
using Hwls.Core.Models;
using Hwls.Core.Numerics;
using Hwls.Service.Tests;

namespace Hwls.Benchmarks;

/// <summary>Crossed and nested groupings beside R's lmer, and the two solvers on one grouping.</summary>
internal static class Groupings
{
    private const string Crossed = "y ~ service + (1 | s) + (1 | d)";
    private const string Nested = "y ~ x + (1 | site/day)";

    public static async Task RunAsync()
    {
        using var folder = new Scratch();
        string crossed = Path.Combine(folder.Path, "crossed.csv");
        string nested = Path.Combine(folder.Path, "nested.csv");
        await File.WriteAllBytesAsync(nested, Csv(10_000));
        double[] ofCrossed = await Tools.AskPeerAsync("groupings.R", oneCore: false, crossed, Crossed);
        double[] ofNested = await Tools.AskPeerAsync("groupings.R", oneCore: false, nested, Nested);
        List<string[]> rows = [];
        foreach (string method in (string[])["ols", "empirical-bayes"])
        {
            rows.Add(await RowAsync("InstEval", Crossed, method, await File.ReadAllBytesAsync(crossed), ofCrossed));
            rows.Add(
                await RowAsync("1,000,000 rows, nested", Nested, method, await File.ReadAllBytesAsync(nested), ofNested)
            );
            rows.Add(await RowAsync("250,000 rows, nested", Nested, method, Csv(2500), null));
        }

        Page.Table(
            [
                "data",
                "method",
                "first call, s",
                "best of 5, s",
                "peak MB in the first",
                "lmer, s",
                "times as fast: first; best",
                "slopes differ by, in errors",
            ],
            rows
        );
        Page.Table(
            ["rows", "groups", "the general solver's time over the one-factor solver's"],
            [Solvers(15, 4), Solvers(1000, 100)]
        );
    }

    private static async Task<string[]> RowAsync(string name, string formula, string method, byte[] csv, double[]? peer)
    {
        double[] figures = await LargeFiles.MeasureAsync(
            $"/v1/fit?formula={Uri.EscapeDataString(formula)}&method={method}",
            csv
        );
        string[] own = [name, $"`{method}`", $"{figures[0]:0.00}", $"{figures[1]:0.00}", $"{figures[2]:0}"];
        if (peer is null)
        {
            return [.. own, "", "", ""];
        }

        var request = new FitRequest
        {
            Formula = formula,
            Data = DataSource.FromBytes(csv),
            Estimator = new() { Method = Method.Ols },
        };
        var slope = method == "ols" ? Analysis.Fit(request, Library.Plain).Coefficients[1] : null;
        return
        [
            .. own,
            $"{peer[0]:0.0}",
            $"{peer[0] / figures[0]:0.0}; {peer[0] / figures[1]:0.0}",
            $"{Math.Abs(slope?.Estimate - peer[1] ?? 0) / slope?.StandardError:0.0e0}",
        ];
    }

    // The same level and slope for each group, by turns.
    private static string[] Solvers(int groups, int size)
    {
        var random = new RandomStream(1, 0);
        double[] levels = [.. Enumerable.Range(0, 2 * groups).Select(_ => random.NextNormal())];
        double[] x = [.. Enumerable.Range(0, groups * size).Select(_ => random.NextNormal())];
        double[] y =
        [
            .. x.Select(
                (value, row) => levels[row / size] + (levels[groups + (row / size)] * value) + random.NextNormal()
            ),
        ];
        var plain = Core.DataSet.Linear(y, [("x", x)], [.. x.Select((_, row) => $"{row / size}")]);
        var terms = new EffectTerms(
            [new("g", 0..2)],
            [EffectTerms.Intercept, "x"],
            [Array.ConvertAll(x, _ => 1.0), x],
            Partition.OfSizes([2])
        );
        Core.DataSet[] both =
        [
            plain.WithEffects(terms),
            plain.WithEffects(terms with { Nesting = new(terms.Groupings, [plain.GroupLevels()]) }),
        ];
        double[] best = [double.PositiveInfinity, double.PositiveInfinity];
        for (int round = 0; round < 2_000_000 / (200 + x.Length); round++)
        {
            long started = System.Diagnostics.Stopwatch.GetTimestamp();
            FittedModel.Fit(both[round % 2], new OrdinaryLeastSquares());
            best[round % 2] = Math.Min(
                best[round % 2],
                System.Diagnostics.Stopwatch.GetElapsedTime(started).TotalSeconds
            );
        }

        return [$"{x.Length:N0}", $"{groups:N0}", $"{best[1] / best[0]:0.0}"];
    }

    // Each site has 10 days of 10 rows.
    private static byte[] Csv(int sites)
    {
        var random = new RandomStream(1, 0);
        var text = new StringBuilder("site,day,x,y\n");
        for (int site = 0; site < sites; site++)
        {
            double level = 50 + (2 * random.NextNormal());
            double deviation = 1 / Math.Sqrt(random.NextMeanSquare(4));
            for (int day = 0; day < 10; day++)
            {
                double own = level + random.NextNormal();
                for (int row = 0; row < 10; row++)
                {
                    double x = Math.Round(random.NextNormal(), 5);
                    text.AppendJoin(',', site, day, x, Math.Round(own + x + (deviation * random.NextNormal()), 5))
                        .Append('\n');
                }
            }
        }

        return Encoding.ASCII.GetBytes(text.ToString());
    }
}
