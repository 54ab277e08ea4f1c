namespace Hwls.Validation.Laboratory;

/// <summary>Prints how a set of experiments did: by family, and then one by one.</summary>
internal static class PerformancePage
{
    public static void Print(Performance[] results, int dataSets)
    {
        double error = 100 * Math.Sqrt(0.05 * 0.95 / dataSets);
        Page.Text(
            $"{results.Length} designs, each fitted to {dataSets:N0} data sets with every default, "
                + "so a figure's Monte Carlo "
                + $"error is about {error:0.0} points. "
                + "[Validation](../validation.md#laboratory-designs) explains the columns."
        );
        var families = results.GroupBy(result => result.Experiment.Family).ToArray();
        Page.Table(
            [
                "family",
                "designs",
                "coefficients, %",
                "within 93–97",
                "under 92",
                "new observation, %",
                "most silent misses, %",
                "most false alarms, %",
            ],
            [.. families.Select(family => Summary(family.Key, [.. family])), Summary("all", results)]
        );
        foreach (var family in families)
        {
            Page.Text($"## {char.ToUpperInvariant(family.Key[0])}{family.Key[1..]}");
            Page.Table(
                ["design", "coefficients", "mean", "new observation", "silent misses", "any warning", "width"],
                family.Select(Row)
            );
        }
    }

    private static string[] Summary(string family, Performance[] results) =>
        [
            family,
            $"{results.Length}",
            Page.Range(results.SelectMany(result => result.Coefficients)),
            $"{results.Count(result => result.Coefficients.All(share => share is >= 0.93 and <= 0.97))}",
            $"{results.Count(result => result.Coefficients.Min() < 0.92)}",
            Page.Range(results.Select(result => result.Observation)),
            Page.Percent(results.Max(result => result.SilentMisses)),
            Page.Percent(results.Max(result => result.Experiment.AllIsWell ? result.CommonestWarning : 0)),
        ];

    private static string[] Row(Performance result) =>
        [
            result.Experiment.Name,
            Page.Range(result.Coefficients),
            Page.Percent(result.Mean),
            Page.Percent(result.Observation),
            result.SilentMisses > 0.07 ? $"**{Page.Percent(result.SilentMisses)}**" : Page.Percent(result.SilentMisses),
            Page.Percent(result.AnyWarning),
            $"{result.RelativeWidth:0.0}",
        ];
}
