using Hwls.Validation.Studies;

namespace Hwls.Benchmarks;

/// <summary>A whole request for all pairs of 50 groups, beside Games and Howell's method in R.</summary>
internal static class AllPairs
{
    private const int Groups = 50;

    public static async Task RunAsync()
    {
        var cells = Enumerable.Range(0, Groups);
        var layout = new OneWay(
            "",
            [.. cells.Select(cell => 3 + (cell % 4))],
            [.. cells.Select(cell => 1.0 + (cell % 3))]
        );
        var request = ComparisonStudy.Auto with { Data = layout.Draw(0) };
        List<double> calls = [];
        while (calls.Count < 10)
        {
            calls.Add(await Tools.SecondsAsync(() => Task.FromResult(Analysis.Fit(request, Library.Plain))));
        }

        double[] peer = await Tools.AskPeerAsync("pairs.R", oneCore: true, $"{Groups}");
        Page.Table(
            ["first call, s", "best of 10, s", "R, s", "times as fast: first call; best"],
            [
                [
                    $"{calls[0]:0.00}",
                    $"{calls.Min():0.00}",
                    $"{peer[0]:0.00}",
                    $"{peer[0] / calls[0]:0.0}; {peer[0] / calls.Min():0.0}",
                ],
            ]
        );
    }
}
