using Hwls.Core.Numerics;

namespace Hwls.Validation.Auto;

/// <summary>Method auto on dilution series, and in the papers' setting.</summary>
internal static class AutoStudy
{
    private const int DataSets = 1500;
    private const int RandomSeries = 60;
    private const int Replicates = 3000;

    // Fixed before the random series were first run. Tuning again needs a new one.
    private const long RandomSeed = 20_261_225;

    private static readonly Series[] Named =
    [
        .. from layout in new Series[]
        {
            new(SeriesShape.Line, default, 8, 1),
            new(SeriesShape.Line, default, 6, 1),
            new(SeriesShape.Line, default, 7, 1, HasBlank: true),
            new(SeriesShape.Line, default, 8, 2),
            new(SeriesShape.Line, default, 6, 3),
            new(SeriesShape.Line, default, 5, 2, HasBlank: true),
            new(SeriesShape.Logistic, default, 8, 1),
            new(SeriesShape.FallingLogistic, default, 9, 1, HasBlank: true),
            new(SeriesShape.Logistic, default, 8, 2),
            new(SeriesShape.FallingLogistic, default, 7, 3, HasBlank: true),
        }
        from noise in Enum.GetValues<Noise>()
        select layout with
        {
            Noise = noise,
        },
    ];

    private static readonly Series[] ByDay =
    [
        .. from layout in new Series[]
        {
            new(SeriesShape.Line, default, 6, 1, Days: 3),
            new(SeriesShape.Line, default, 6, 2, Days: 5),
            new(SeriesShape.Line, default, 4, 1, HasBlank: true, Days: 15),
            new(SeriesShape.Logistic, default, 8, 2, Days: 6),
        }
        from noise in Enum.GetValues<Noise>()
        select layout with
        {
            Noise = noise,
        },
    ];

    public static void Print()
    {
        Page.Text("# Method `auto`");
        Page.Text(
            "Coverage of 95% intervals in %. A series has levels × replicates, evenly spread on a log "
                + $"scale from 1, and {DataSets:N0} data sets "
                + "(error 0.6 points). Its errors follow the response: constant, counting (as its root), "
                + "relative, or relative above a floor. "
                + "Ranges run over the coefficients, or over unknowns at the bottom, middle and top: 3, 32 "
                + "and 813 on a line to 1,000, and 3, 32 and 331 "
                + "on a logistic. A reading beyond a plateau gets `no-root`, and is left out of the "
                + "calibrations. Widths are the median of a "
                + "new observation's, over that with all variances known. The last column is the share of "
                + "fits with a warning about the model."
        );
        PrintSeries("Series that were in view while tuning", Named);
        PrintSeries("Series drawn at random after all tuning", [.. Enumerable.Range(0, RandomSeries).Select(Draw)]);
        Page.Text("## Series run on several days");
        Page.Text(
            "Each day has its own baseline and gain, and the unknowns are read on a new day. The ideal "
                + "width has no days, so widths are left out."
        );
        Page.Table(
            SeriesPerformance.Header[..5].Append("warned"),
            ByDay.Select(series => SeriesPerformance.Of(series, DataSets).Row()).Select(row => row[..5].Append(row[^1]))
        );
        PrintIndependentRows();
    }

    private static void PrintSeries(string title, Series[] all)
    {
        var results = Array.ConvertAll(all, series => SeriesPerformance.Of(series, DataSets));
        Page.Text($"## {title}");
        Page.Table(
            [
                "standards",
                "series",
                "lowest coverage",
                "below the aim",
                "widest at the bottom",
                "above the aim",
                "refused, %",
            ],
            results.GroupBy(result => result.Series.Replicates == 1).Select(kind => Summarise(kind.Key, [.. kind]))
        );
        Page.Table(SeriesPerformance.Header, results.Select(result => result.Row()));
    }

    private static string[] Summarise(bool single, SeriesPerformance[] results)
    {
        var (coverage, width) = single ? (0.9, 3.0) : (0.92, 1.6);
        return
        [
            $"{(single ? "single" : "replicated")}: aims of {100 * coverage:0}% and {width}",
            $"{results.Length}",
            Page.Percent(results.Min(result => result.Worst)),
            $"{results.Count(result => result.Worst < coverage)}",
            $"{results.Max(result => result.Widths[0]):0.00}",
            $"{results.Count(result => result.Widths[0] > width)}",
            $"{100.0 * results.Sum(result => result.Refused) / results.Length / DataSets:0.00}",
        ];
    }

    private static Series Draw(int index)
    {
        var random = new RandomStream(RandomSeed, index);
        var shape = random.NextIndex(2) == 0 ? SeriesShape.Line : (SeriesShape)(1 + random.NextIndex(2));
        int replicates = 1 + random.NextIndex(4) * random.NextIndex(2);
        int levels = (replicates == 1 ? 7 : 5) + (shape == SeriesShape.Line ? 0 : 2) + random.NextIndex(4);
        return new(
            shape,
            (Noise)random.NextIndex(4),
            levels,
            replicates,
            Math.Round(Math.Pow(10, 2 + (2 * random.NextUniform()))),
            random.NextIndex(2) == 0
        )
        {
            Size = Math.Pow(4, random.NextUniform() - 0.5),
            Baseline = Math.Pow(10, random.NextUniform() - 0.3),
        };
    }

    private static void PrintIndependentRows()
    {
        var results = CoverageStudy.Grid.ToDictionary(
            scenario => scenario,
            scenario => IndependentRows.Study(scenario, Replicates)
        );
        double[] Coverages(Scenario scenario) => [.. results[scenario].Auto.Coefficients.Select(each => each.Coverage)];
        double Width(Scenario scenario) =>
            results[scenario]
                .Auto.Coefficients.Zip(results[scenario].Default.Coefficients, (auto, plain) =>
                    auto.MeanWidth / plain.MeanWidth
                )
                .Average();
        string Cell(Layout layout, Spread spread)
        {
            Scenario[] both = [new(layout, spread), new(layout, spread, HeavyTails: true)];
            return $"{Page.Range(both.SelectMany(Coverages))} ({both.Average(Width):0.00})";
        }

        var spreads = Enum.GetValues<Spread>();
        Page.Text("## Independent rows");
        Page.Text(
            $"The {results.Count} designs of the [coverage grid](coverage.md), with {Replicates:N0} "
                + "replicates (error 0.4 points). They were in view while tuning. "
                + $"`auto` covers {Page.Range(results.Keys.SelectMany(Coverages))}%, and under 93% in "
                + $"{results.Keys.Count(scenario => Coverages(scenario).Min() < 0.93)}. "
                + "A cell joins normal and t errors. In brackets is the mean width over that of the default method."
        );
        Page.Table(
            ["groups × size", .. spreads.Select(Scenario.Name)],
            [
                .. CoverageStudy.Layouts.Select(layout =>
                    spreads.Select(spread => Cell(layout, spread)).Prepend($"{layout}")
                ),
                spreads
                    .Select(spread =>
                        $"{OrderStatistics.Median([.. results.Keys.Where(each => each.Spread == spread).Select(Width)]):0.00}"
                    )
                    .Prepend("**median width**"),
            ]
        );
    }
}
