using Hwls.Reports;
using static Hwls.Reports.Summary;

namespace Hwls.Potency;

/// <summary>A report's words, tables and figure of potency.</summary>
internal static class PotencySections
{
    private const int MostLines = 60;

    public static IEnumerable<string> Answers(FitResponse fit, Wording words) =>
        from each in fit.Potencies?.Take(Wording.MostNamed + 1) ?? []
        let level = $"'{Printable.Text(each.Level)}'"
        let reference = $"'{Printable.Text(each.Reference)}'"
        select each.Parallel
            ? $"{level} is {words.Quote(Figures.Of(each), after: $" times as potent as {reference}")}, and is parallel to it."
            : $"{level} is NOT shown to be parallel to {reference}, so its potency may not be quoted.";

    public static Section[] Of(FitResponse fit, string[] ends) =>
        fit.Potencies is { } all ? [Potencies(all, ends), Likeness(all), ByGroup(all, fit.GroupColumn, ends)] : [];

    public static IEnumerable<Plot> Plots(FitResponse fit)
    {
        (string Name, double Estimate, double Lower, double Upper, Colour Colour)[] lines =
        [
            .. (fit.Potencies ?? [])
                .SelectMany(each =>
                    each.ByGroup.Select(own =>
                            ($"{each.Level}, {own.Id}", own.Estimate, own.Lower, own.Upper, Colour.Ink)
                        )
                        .Append((each.Level, each.Estimate, each.Lower, each.Upper, Colour.Blue))
                )
                .Take(MostLines),
        ];
        var plot = new Plot(
            "potency",
            "Potency",
            new("potency") { IsLogarithmic = true },
            new("") { Categories = [.. lines.Select(line => line.Name).Reverse()], LeastRange = lines.Length },
            "Each preparation's potency with its interval in blue, below those of its groups alone. The reference has 1.",
            IsWide: true
        ).Line([(0, -0.5), (0, lines.Length - 0.5)], Colour.Ink, dashed: true);
        foreach (var (height, (_, estimate, lower, upper, colour)) in lines.Reverse().Index())
        {
            plot = plot.Line([(Math.Log10(lower), height), (Math.Log10(upper), height)], colour)
                .Points([(Math.Log10(estimate), height)], colour);
        }

        return lines is [] ? [] : [plot];
    }

    private static Section Potencies(IReadOnlyList<PotencyResponse> all, string[] ends) =>
        Table("Potency", ["", "Estimate", "Parallel", .. ends, "df"], all, Figures.Of, (each, figures) =>
            [
                each.Level,
                figures.Estimate,
                each.Parallel ? "yes" : "NOT shown",
                figures.Lower,
                figures.Upper,
                Number(each.Df, 3),
            ]
        ) with
        {
            Topics = ["potency"],
            Note = all.Any(each => each.Basis == PotencyBasis.Groups)
                ? "From the mean and the scatter of the groups' own log potencies."
                : null,
            Guide =
                "A preparation that needs half the reference's dose has the potency 2. Quote it only if it is parallel.",
        };

    private static Section Likeness(IReadOnlyList<PotencyResponse> all) =>
        Table(
            "Parallelism",
            ["", "Ratio of", "Estimate", "Lower 90%", "Upper 90%"],
            [
                .. all.SelectMany(each =>
                        new[]
                        {
                            (
                                each.Level,
                                What: "slopes",
                                Ratio: each.SlopeRatio,
                                Lower: each.SlopeRatioLower,
                                Upper: each.SlopeRatioUpper
                            ),
                            (
                                each.Level,
                                What: "ranges",
                                Ratio: each.RangeRatio,
                                Lower: each.RangeRatioLower,
                                Upper: each.RangeRatioUpper
                            ),
                        }
                    )
                    .Where(line => !double.IsNaN(line.Ratio)),
            ],
            line => new(line.Ratio, line.Lower, line.Upper),
            (line, figures) => [line.Level, line.What, figures.Estimate, figures.Lower, figures.Upper]
        ) with
        {
            Topics = [Plot.OfData],
            Guide =
                "From a separate curve for each preparation, over the reference's. They are parallel if the whole intervals lie inside the margins.",
        };

    private static Section ByGroup(IReadOnlyList<PotencyResponse> all, string? group, string[] ends) =>
        Table(
            $"Potency by {Printable.Name(group ?? "")}",
            ["", "Group", "Estimate", .. ends],
            [.. all.SelectMany(each => each.ByGroup, (each, own) => (each.Level, Own: own))],
            line => new(line.Own.Estimate, line.Own.Lower, line.Own.Upper),
            (line, figures) => [line.Level, line.Own.Id, figures.Estimate, figures.Lower, figures.Upper]
        ) with
        {
            Guide = "From each group's rows alone. Such an interval leaves out how the groups differ.",
        };
}
