using Hwls.Core.Fitting;
using Hwls.Core.Inference;

namespace Hwls.Validation;

/// <summary>
/// How often the default 95% intervals hold the truth, over a full grid of layouts, variances and errors.
/// </summary>
internal static class CoverageStudy
{
    public const int Replicates = 10_000;

    public static Layout[] Layouts { get; } =
    [
        new(Shape.Mean, 6, 2),
        new(Shape.Mean, 6, 9),
        new(Shape.Mean, 12, 1),
        new(Shape.Mean, 9, 0),
        new(Shape.Mean, 30, 3),
        new(Shape.Mean, 100, 1),
        new(Shape.Line, 6, 2),
        new(Shape.Line, 6, 4),
        new(Shape.Line, 8, 3),
        new(Shape.Line, 10, 9),
        new(Shape.Line, 15, 2),
        new(Shape.Line, 20, 1),
        new(Shape.Line, 18, 0),
        new(Shape.Line, 100, 2),
        new(Shape.Assay, 15, 4),
        new(Shape.Within, 6, 5),
        new(Shape.Within, 12, 0),
        new(Shape.Within, 40, 3),
        new(Shape.Quadratic, 8, 3),
        new(Shape.Quadratic, 12, 0),
        new(Shape.Quadratic, 20, 2),
        new(Shape.Quadratic, 25, 6),
        new(Shape.Quadratic, 50, 1),
    ];

    public static Scenario[] Grid { get; } =
    [
        .. from heavy in new[] { false, true }
        from layout in Layouts
        from spread in Enum.GetValues<Spread>()
        select new Scenario(layout, spread, heavy),
    ];

    public static void Print()
    {
        var bayes = Grid.ToDictionary(
            scenario => scenario,
            scenario => scenario.Study(new EmpiricalBayes(), Replicates)
        );
        var peer = Grid.ToDictionary(
            scenario => scenario,
            scenario => scenario.Study(new OrdinaryLeastSquares(), Replicates, CovarianceType.Hc3)
        );
        double WidthRatio(Scenario scenario) =>
            bayes[scenario]
                .Coefficients.Zip(peer[scenario].Coefficients, (ours, theirs) =>
                    ours.MeanWidth.Value / theirs.MeanWidth.Value
                )
                .Average();

        Page.Text("# Coverage of 95% intervals");
        Page.Text(
            $"{Grid.Length} designs, each with {Replicates:N0} replicates, "
                + "so a figure's Monte Carlo error is about 0.2 points. "
                + "[Validation](../validation.md) describes the designs. A range runs over the coefficients."
        );
        Page.Text("## Every method");
        Page.Text(
            "A design counts as below or above if any coefficient does. "
                + "Designs in which a method refuses, or warns of `small-groups`, `few-groups` or `few-rows`, "
                + "are left out."
        );
        Page.Table(
            ["method", "covariance", "designs", "coverage, %", "below 92", "below 93", "above 97", "lowest in"],
            [
                Summary("empirical-bayes", "corrected", bayes),
                .. new Estimator[]
                {
                    new OrdinaryLeastSquares(),
                    new FullerRao(),
                    new Iterated(),
                    new MaximumLikelihood(),
                    new Adaptive(),
                    new PlugIn(),
                    new GeneralisedLeastSquares(),
                }.Select(estimator =>
                    Summary(
                        estimator.Method,
                        "corrected",
                        Grid.Where(scenario => Suits(estimator, scenario.Layout))
                            .ToDictionary(scenario => scenario, scenario => scenario.Study(estimator, Replicates))
                    )
                ),
                Summary(
                    "empirical-bayes",
                    "model",
                    Grid.ToDictionary(
                        scenario => scenario,
                        scenario => scenario.Study(new EmpiricalBayes(), Replicates, CovarianceType.Model)
                    )
                ),
                Summary("ols", "hc3", peer),
            ]
        );
        foreach (bool heavy in new[] { false, true })
        {
            Page.Text($"## The default method, with {(heavy ? "t errors on 5 df" : "normal errors")}");
            Page.Text(
                "Coverage in %, bold where it leaves 93 to 97. In brackets, the mean width over that of OLS with `hc3`."
            );
            Page.Table(
                ["groups × size", .. Enum.GetValues<Spread>().Select(Scenario.Name)],
                Layouts.Select(layout =>
                    Enum.GetValues<Spread>()
                        .Select(spread => new Scenario(layout, spread, heavy))
                        .Select(scenario => $"{Cell(bayes[scenario])} ({WidthRatio(scenario):0.00})")
                        .Prepend($"{layout}")
                )
            );
        }

        Page.Text("## Width");
        Page.Text(
            "The default interval's mean width over that of OLS with `hc3`: "
                + "the median over the layouts and both kinds of error."
        );
        Page.Table(
            Enum.GetValues<Spread>().Select(Scenario.Name),
            [
                Grid.GroupBy(scenario => scenario.Spread)
                    .Select(same => $"{Core.Numerics.OrderStatistics.Median([.. same.Select(WidthRatio)]):0.00}"),
            ]
        );
    }

    private static double[] Coverages(EstimatorPerformance found) =>
        [.. found.Coefficients.Select(coefficient => coefficient.Coverage.Value)];

    private static string Cell(EstimatorPerformance found) =>
        Array.TrueForAll(Coverages(found), share => share is >= 0.93 and <= 0.97)
            ? Page.Range(Coverages(found))
            : $"**{Page.Range(Coverages(found))}**";

    private static string[] Summary(
        string method,
        string covariance,
        Dictionary<Scenario, EstimatorPerformance> results
    )
    {
        var all = results.Values.Select(Coverages).ToArray();
        return
        [
            $"`{method}`",
            $"`{covariance}`",
            $"{all.Length}",
            Page.Range(all.SelectMany(shares => shares)),
            $"{all.Count(shares => shares.Min() < 0.92)}",
            $"{all.Count(shares => shares.Min() < 0.93)}",
            $"{all.Count(shares => shares.Max() > 0.97)}",
            $"{results.MinBy(result => Coverages(result.Value).Min()).Key}",
        ];
    }

    // These warnings depend on the layout alone, so one fit shows them.
    private static bool Suits(Estimator estimator, Layout layout)
    {
        try
        {
            var data = layout.Data(new Scenario(layout, Spread.Equal).Plan(2).Response(0));
            return !FittedModel
                .Fit(data, estimator)
                .Warnings.Any(warning => warning.Code is "small-groups" or "few-groups" or "few-rows");
        }
        catch (RefusalException)
        {
            return false;
        }
    }
}
