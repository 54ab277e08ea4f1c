using System.Text;
using Hwls.Core.Numerics;

namespace Hwls.Benchmarks;

/// <summary>Large uploads to a fresh process each, timed from the first byte sent to the result.</summary>
internal static class LargeFiles
{
    private const int Rounds = 7;

    public static byte[] Csv(int rows, int groupSize, int predictors)
    {
        var random = new RandomStream(1, 0);
        var text = new StringBuilder($"g,{string.Concat(Enumerable.Range(1, predictors).Select(j => $"x{j},"))}y\n");
        double deviation = 1;
        for (int row = 0; row < rows; row++)
        {
            deviation = row % groupSize == 0 ? 1 / Math.Sqrt(random.NextMeanSquare(4)) : deviation;
            double y = 50 + (deviation * random.NextNormal());
            text.Append(row / groupSize).Append(',');
            for (int j = 0; j < predictors; j++)
            {
                double x = Math.Round(random.NextNormal(), 5);
                text.Append(x).Append(',');
                y += x;
            }

            text.Append(Math.Round(y, 5)).Append('\n');
        }

        return Encoding.ASCII.GetBytes(text.ToString());
    }

    public static string Formula(int predictors) =>
        $"y~1{string.Concat(Enumerable.Range(1, predictors).Select(j => $"%2Bx{j}"))}";

    public static async Task RunAsync()
    {
        using var folder = new Scratch();
        string file = Path.Combine(folder.Path, "large.csv");
        string fit = $"/v1/fit?formula={Formula(9)}&group=g";
        byte[] million = Csv(1_000_000, 100, 9);
        byte[] inFours = Csv(1_000_000, 4, 9);
        await File.WriteAllBytesAsync(file, million);

        // A first call can be timed only once in a process. The peer and we take turns, so that a slow spell falls on
        // both.
        List<double[]> peerRounds = [];
        List<double[]> ourRounds = [];
        List<double[]> roundsInFours = [];
        for (int round = 0; round < Rounds; round++)
        {
            double[] seconds = await Tools.AskPeerAsync("large.py", oneCore: false, file);
            peerRounds.Add([seconds[0], seconds.Min()]);
            ourRounds.Add(await MeasureAsync(fit, million));
            roundsInFours.Add(await MeasureAsync(fit, inFours, "Hwls:Inline:BudgetSeconds=10"));
        }

        double[] peer = Medians(peerRounds);
        double[] whole = Medians(ourRounds);
        double[] fours = Medians(roundsInFours);
        double[] tenth = await MeasureAsync(fit, Csv(100_000, 100, 9));
        double[] variances = await MeasureAsync("/v1/variances?formula=y~x1&group=g", Csv(300_000, 3, 1));
        Page.Table(
            ["work", "first call, s", "best of 5, s", "peak MB in the first", "peak MB in all 5"],
            [
                Row("fit: 100,000 rows, 10 coefficients, 1,000 groups", tenth),
                Row($"fit: 1,000,000 rows, 10 coefficients, 10,000 groups; median of {Rounds} processes", whole),
                Row("the same in groups of 4, inline", fours),
                Row("the same as the job that it is by default, with its reports", await MeasureAsync(fit, inFours)),
                Row("variances: 100,000 groups of 3", variances),
            ]
        );
        Page.Text(
            $"pandas and one OLS with HC1 take {peer[0]:0.00} s on the million rows at first, "
                + $"and {peer[1]:0.00} s at best: our whole fit is {Ratio(0)} and {Ratio(1)} times as fast. "
                + $"Its highest peak is {ourRounds.Max(round => round[3]):0} MB. "
                + $"Ten times the rows take {whole[1] / tenth[1]:0.0} times the "
                + $"time and {whole[2] / tenth[2]:0.0} times the peak memory."
        );

        Page.Text(
            $"Groups of 4 take {fours[1] / whole[1]:0.0} times the time and "
                + $"{fours[3] / whole[3]:0.0} times the memory. "
                + $"The requests claim {ClaimedMegabytes(million):0} MB, and "
                + $"{ClaimedMegabytes(inFours):0} MB in groups of 4."
        );

        string Ratio(int figure)
        {
            double[] ratios = [.. peerRounds.Zip(ourRounds, (theirs, ours) => theirs[figure] / ours[figure])];
            return $"{peer[figure] / whole[figure]:0.00} (by round, {ratios.Min():0.00} to {ratios.Max():0.00})";
        }

        static string[] Row(string work, double[] figures) =>
            [work, $"{figures[0]:0.00}", $"{figures[1]:0.00}", $"{figures[2]:0}", $"{figures[3]:0}"];
    }

    /// <summary>The first and the best seconds, and the peak megabytes after the first call and after all.</summary>
    public static async Task<double[]> MeasureAsync(string path, byte[] body, params string[] settings)
    {
        using var site = new Site(postgres: false);
        using var node = await Node.StartAsync([.. site.Settings, .. settings]);
        Task<double> CallAsync() => Tools.SecondsAsync(() => node.Client.ComputeAsync(path, body));
        double first = await CallAsync(),
            firstPeak = node.Megabytes();
        return
        [
            first,
            new[] { first, await CallAsync(), await CallAsync(), await CallAsync(), await CallAsync() }.Min(),
            firstPeak,
            node.Megabytes(),
        ];
    }

    private static double ClaimedMegabytes(byte[] csv)
    {
        var request = new FitRequest
        {
            Formula = Uri.UnescapeDataString(Formula(9)),
            Group = "g",
            Data = DataSource.FromBytes(csv),
        };
        long claimed = csv.Length;
        Hosting.Operation.Fit.Prepare(
            Hosting.Submission.Of(request),
            new() { Claim = bytes => claimed += bytes },
            default
        );
        return claimed / 1e6;
    }

    private static double[] Medians(List<double[]> rounds) =>
        [.. rounds[0].Select((_, figure) => OrderStatistics.Median(rounds.Select(round => round[figure]).ToArray()))];
}
