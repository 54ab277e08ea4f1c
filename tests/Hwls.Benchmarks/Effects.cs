using System.Text;
using Hwls.Core.Numerics;

namespace Hwls.Benchmarks;

/// <summary>A million rows with a level and a slope for each of 10,000 groups, beside R's lmer.</summary>
internal static class Effects
{
    private const string Fit = "/v1/fit?formula=y~x%2B(x|g)";

    public static async Task RunAsync()
    {
        using var folder = new Scratch();
        string file = Path.Combine(folder.Path, "effects.csv");
        byte[] csv = Csv(groups: 10_000, size: 100);
        await File.WriteAllBytesAsync(file, csv);
        double[] peer = await Tools.AskPeerAsync("effects.R", oneCore: false, file);
        List<string[]> rows = [];
        foreach (string method in new[] { "empirical-bayes", "ols" })
        {
            double[] figures = await LargeFiles.MeasureAsync($"{Fit}&method={method}", csv);
            rows.Add([
                $"`{method}`",
                $"{figures[0]:0.00}",
                $"{figures[1]:0.00}",
                $"{figures[3]:0}",
                $"{peer[0] / figures[0]:0.0}",
                $"{peer[0] / figures[1]:0.0}",
            ]);
        }

        Page.Table(
            ["method", "first call, s", "best of 5, s", "peak MB in all 5", "times as fast as lmer, first", "best"],
            rows
        );
        var request = new FitRequest
        {
            Formula = "y ~ x + (x | g)",
            Data = DataSource.FromBytes(csv),
            Estimator = new() { Method = Method.Ols },
        };
        var slope = Analysis.Fit(request, Library.Plain).Coefficients[1];
        double gap = Math.Abs(slope.Estimate - peer[1]) / slope.StandardError;
        Page.Text($"lmer takes {peer[0]:0.0} s. Its slope and that of `ols` differ by {gap:0.0e0} standard errors.");
    }

    private static byte[] Csv(int groups, int size)
    {
        var random = new RandomStream(1, 0);
        var text = new StringBuilder("g,x,y\n");
        for (int group = 0; group < groups; group++)
        {
            double level = 50 + (2 * random.NextNormal());
            double slope = 1 + (0.5 * random.NextNormal());
            double deviation = 1 / Math.Sqrt(random.NextMeanSquare(4));
            for (int row = 0; row < size; row++)
            {
                double x = Math.Round(random.NextNormal(), 5);
                double y = Math.Round(level + (slope * x) + (deviation * random.NextNormal()), 5);
                text.Append(group).Append(',').Append(x).Append(',').Append(y).Append('\n');
            }
        }

        return Encoding.ASCII.GetBytes(text.ToString());
    }
}
