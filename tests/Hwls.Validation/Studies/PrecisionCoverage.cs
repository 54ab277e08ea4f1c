using Hwls.Core.Fitting;
using Hwls.Core.Numerics;
using Hwls.Core.Precision;

namespace Hwls.Validation.Studies;

/// <param name="Width">The median of its width over the textbook's, in the same data set.</param>
/// <param name="MeanWidth">Its mean width over the textbook's.</param>
internal sealed record IntervalFigures(double Textbook, double Corrected, double Width, double MeanWidth);

/// <summary>The two intervals of a precision study, side by side.</summary>
internal static class PrecisionCoverage
{
    private const int DataSets = 3000;
    private const string Runs = "y ~ 1 + (1 | site/day/run)";
    private const string Days = "y ~ 1 + (1 | site/day)";

    public static StudyLayout[] Layouts { get; } =
    [
        StudyLayout.Of(Days, "site 0.7, site:day 0.7", ("site", 3), ("day", 5), ("rep", 2)),
        StudyLayout.Of(Days, "site 0.7, site:day 0.7", ("site", 3), ("day", 5), ("rep", 5)),
        StudyLayout
            .Of(Runs, "site 0.5, site:day 0.5, site:day:run 0.5", ("site", 4), ("day", 5), ("run", 2), ("rep", 2))
            .Losing(0.25),
        StudyLayout.Of(Runs, "site 1, site:day 0.7, site:day:run 0.5", ("site", 6), ("day", 5), ("run", 2), ("rep", 2)),
        StudyLayout.Of(Days, "site 0.3, site:day 0", ("site", 6), ("day", 3), ("rep", 3)).Losing(0.3),
        StudyLayout.Of("y ~ 1 + (1 | site)", "site 2", ("site", 8), ("rep", 4)),
        StudyLayout.Of(Days, "site 1, site:day 1", ("site", 10), ("day", 3), ("rep", 2)).Losing(0.2),
        StudyLayout.Of("y ~ 1 + (1 | site)", "site 0.5", ("site", 12), ("rep", 6)).Losing(0.4),
        StudyLayout.Of(Days, "site 0.7, site:day 0.5", ("site", 20), ("day", 2), ("rep", 2)),
        StudyLayout.Of(Days, "site 1, site:day 0.5", ("site", 20), ("day", 4), ("rep", 3)).Losing(0.2),
        StudyLayout
            .Of(
                "y ~ 1 + (1 | part) + (1 | operator) + (1 | part:operator)",
                "part 2, operator 0.7, part:operator 0.5",
                ("part", 10),
                ("operator", 3),
                ("rep", 3)
            )
            .Losing(0.1),
    ];

    /// <summary>By the name of each component and sum.</summary>
    public static Dictionary<string, IntervalFigures> Run(
        StudyLayout layout,
        double? gamma,
        int dataSets,
        double level = 0.95
    )
    {
        var design = layout.Design();
        var corrected = new PrecisionPlan(design, PrecisionInterval.Corrected, level);
        var textbook = new PrecisionPlan(design, PrecisionInterval.Satterthwaite, level);
        double[] variances = [.. layout.Effects.Values.Select(own => own[0] * own[0]), gamma / (gamma - 2) ?? 1];
        var found = Replication.Run(dataSets, index =>
        {
            var fitter = corrected.CreateFitter();
            fitter.Fit([0], layout.Response(gamma, Scenario.Seed, index));
            var components = VarianceComponents.Of(fitter);
            return (Textbook: textbook.Estimate(components), Corrected: corrected.Estimate(components));
        });
        return corrected
            .Reported.Index()
            .ToDictionary(
                sum => sum.Item.Name,
                sum =>
                {
                    double truth = Math.Sqrt(sum.Item.Components.Sum(k => variances[k]));
                    var pairs = Array.ConvertAll(found, each =>
                        (Textbook: each.Textbook[sum.Index], Corrected: each.Corrected[sum.Index])
                    );
                    double Holds(PrecisionEstimate each) => Library.Holds(each.Lower, each.Upper, truth) ? 1 : 0;

                    return new IntervalFigures(
                        pairs.Average(pair => Holds(pair.Textbook)),
                        pairs.Average(pair => Holds(pair.Corrected)),
                        OrderStatistics.Median([.. pairs.Select(pair => Width(pair.Corrected) / Width(pair.Textbook))]),
                        pairs.Sum(pair => Width(pair.Corrected)) / pairs.Sum(pair => Width(pair.Textbook))
                    );
                }
            );
    }

    public static void Print()
    {
        Page.Text("# Precision studies and laboratories");
        Page.Text(
            $"Each design has {DataSets:N0} data sets (error 0.4 points at 95%). The first factor's levels "
                + "share a variance, which is 1 or inverse-gamma, and the true repeatability is the root of its "
                + "mean over all sites that might be drawn. A cell has the coverage in % of the textbook's "
                + "interval, then that of `corrected`, and in brackets the median and the mean of its width "
                + "over the textbook's. "
                + "The last two columns are the range of `corrected` over the other sums and over the "
                + "groupings' components. "
                + "The form of repeatability's interval was chosen from three on balanced designs of these "
                + "sizes; it has no constant."
        );
        foreach (
            var (gamma, level) in new (double?, double)[]
            {
                (null, 0.95),
                (10, 0.95),
                (6, 0.95),
                (null, 0.8),
                (10, 0.8),
                (null, 0.99),
                (10, 0.99),
            }
        )
        {
            Page.Text($"## {(gamma is null ? "Equal variances" : $"γ = {gamma}")}, at {100 * level:0}%");
            Page.Table(
                ["design", "true effects", "repeatability", "total", "within", "components"],
                Layouts.Select(layout => Row(layout, Run(layout, gamma, DataSets, level)))
            );
        }
    }

    private static double Width(PrecisionEstimate estimate) => estimate.Upper - estimate.Lower;

    private static string[] Row(StudyLayout layout, Dictionary<string, IntervalFigures> figures)
    {
        static string Cell(IntervalFigures each) =>
            $"{Page.Percent(each.Textbook)}; {Page.Percent(each.Corrected)} ({each.Width:0.00}, {each.MeanWidth:0.00})";

        double[] within =
        [
            .. figures
                .Where(each => each.Key.StartsWith("within", StringComparison.Ordinal))
                .Select(each => each.Value.Corrected),
        ];
        return
        [
            layout.Name,
            string.Join(", ", layout.Effects.Values.Select(own => own[0])),
            Cell(figures[PrecisionPlan.Repeatability]),
            Cell(figures[PrecisionPlan.Total]),
            within is [] ? "" : Page.Range(within),
            Page.Range(layout.Effects.Keys.Select(name => figures[name].Corrected)),
        ];
    }
}
