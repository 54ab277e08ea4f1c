using Hwls.Core;
using Hwls.Core.Fitting;

namespace Hwls.Analyses;

/// <summary>One grouping's effects on one term, from the lowest to the highest.</summary>
internal static class EffectsPlot
{
    private const int MostShown = 150;
    private const int MostNamed = 30;

    public static IEnumerable<Func<Plot?>> Makers(FittedModel fit) =>
        from grouping in fit.Groupings.Index()
        from term in Enumerable.Range(0, grouping.Item.Terms.Length)
        select (Func<Plot?>)(() => Make($"effects{grouping.Index}-{term}", grouping.Item, term));

    private static Plot? Make(string name, GroupEffects grouping, int term)
    {
        double deviation = grouping.StandardDeviations[term];
        if (!(deviation > 0))
        {
            return null;
        }

        var sorted = grouping
            .LevelIds.Select((id, level) => (Id: id, Effect: grouping.EffectsOf(level)[term]))
            .OrderBy(each => each.Effect)
            .ToArray();
        var shown = PlottedRows.Evenly(sorted.Length, MostShown).Select(rank => sorted[rank]).ToArray();
        string thinned =
            shown.Length < sorted.Length ? $" {shown.Length} of the {Phrases.Count(sorted.Length)} are shown." : "";
        bool isNamed = shown.Length <= MostNamed;
        var levels = new Axis(isNamed ? "" : "levels, by effect")
        {
            Categories = isNamed ? [.. shown.Select(each => each.Id)] : [],
        };
        var plot = new Plot(
            name,
            $"Effects of {Printable.Text(grouping.Name, 40)}",
            new($"effect on {Printable.Name(grouping.Terms[term])}"),
            levels,
            "Each level's predicted effect, which is drawn towards 0. The shade is one standard deviation "
                + $"to either side.{thinned}"
        );
        return plot.Strip(-deviation, deviation, -0.5, shown.Length - 0.5)
            .Line([(0, -0.5), (0, shown.Length - 0.5)], Colour.Blue, dashed: true)
            .Points(shown.Select((each, rank) => (each.Effect, (double)rank)), Colour.Ink);
    }
}
