namespace Hwls.Tests;

/// <summary>A clean table, laid out in each untidy way and written in any form, gives the clean table's fit.</summary>
[Trait("Speed", "Slow")]
public sealed class SheetPropertyTests
{
    private const string ByRun = """ "group": "run" """;

    private static readonly object?[] Names = ["run", "conc", "signal"];
    private static readonly object?[][] Title =
    [
        ["Prüfung 7"],
        [],
    ];

    private static readonly Dictionary<string, Func<Well[][], Layout>> Layouts = new()
    {
        ["notes below"] = runs =>
            new([.. Title, Names, .. Rows(runs), [], ["Reviewed and released"], ["Analyst", "none"]]),
        ["second table"] = runs =>
            new([.. Title, Names, .. Rows(runs), [], ["Second analyte"], Names, ["R9", 1.0, 7.5]]),
        ["other table"] = runs =>
            new([Names, .. Rows(runs), [], ["id", "found", "recovery", "flag"], ["Q1", 5.5, 99.5, "ok"]]),
        ["footer"] = runs => new([Names, .. Rows(runs), [], .. Summaries([.. runs.SelectMany(run => run)])]),
        ["summaries between"] = runs => new([Names, .. runs.SelectMany(run => Rows([run]).Concat(Summaries(run)))]),
        ["header again"] = runs =>
            new([.. runs.SelectMany(run => (object?[][])[Names, [null, "µg/L", "mAU"], .. Rows([run])])]),
        ["range"] = runs =>
            new(
                [
                    Names,
                    ["R9", 1.5, 2.5],
                    [],
                    [null, .. Names, "conc"],
                    .. Rows(runs).Select(row => (object?[])["x", .. row, 7.5]),
                    [null, "R9", 1.5, 2.5, 1.0],
                ],
                $$""" "table": {"range": "B4:D{{4 + Rows(runs).Length}}"} """
            ),
        ["two header rows"] = runs =>
            new(
                [
                    .. Title,
                    [null, "Zinc", null, "Lead"],
                    [.. Names, "conc"],
                    .. Rows(runs).Select(row => (object?[])[.. row, 7.5]),
                ],
                """ "table": {"headerRows": 2} """,
                "`Zinc signal` ~ `Zinc conc`"
            ),
        ["letters"] = runs =>
            new(
                [
                    ["run", "value", "value"],
                    .. Rows(runs),
                ],
                Formula: "$C ~ $B"
            ),
        ["where"] = runs =>
            new(
                [
                    [.. Names, "Task"],
                    ["R1", "none", "1.2.3", "NTC"],
                    .. Rows(runs).Select(row => (object?[])[.. row, "STANDARD"]),
                    ["R1", 0.0, 1.5, "STANDARD"],
                ],
                """ "where": "Task == 'STANDARD' & conc > 0" """
            ),
        ["missing marks"] = runs =>
            new(
                [Names, ["R1", 1.5, "n.d."], .. Rows(runs), ["R1", 1.5, -999.0], ["R2", "#DIV/0!", 1.5]],
                """ "table": {"missingValues": ["n.d.", "-999"]} """
            ),
        ["fill down"] = runs =>
            new(
                [
                    Names,
                    .. runs.SelectMany(run =>
                        Rows([run]).Select((row, index) => index == 0 ? row : [null, .. row[1..]])
                    ),
                ],
                """ "table": {"fillDown": ["run"]} """
            ),
        ["stack"] = runs =>
            new(
                [
                    ["conc", .. runs.Select(run => run[0].Run)],
                    .. runs[0]
                        .Select(
                            (well, level) => (object?[])[well.Conc, .. runs.Select(run => (object)run[level].Signal)]
                        ),
                ],
                $$$""" "table": {"stack": {"signal": [{{{string.Join(", ", runs.Select(run => $"\"{run[0].Run}\""))}}}]}} """,
                Group: """ "group": "replicate" """
            ),
        ["grids"] = runs =>
            new(
                [.. Grid(runs, well => well.Run), .. Grid(runs, well => well.Conc), .. Grid(runs, well => well.Signal)],
                $$$""" "table": {"grids": {"run": "{{{GridRange(runs, 0)}}}", "conc": "{{{GridRange(runs, 1)}}}", "signal": "{{{GridRange(runs, 2)}}}"}} """
            ),
        ["amounts in labels"] = runs =>
            new(
                [
                    Names,
                    .. runs.SelectMany(run => run)
                        .Select(well => new object?[] { well.Run, $"Std {well.Conc} µg/L", well.Signal }),
                ],
                Formula: "signal ~ number(conc)"
            ),
        ["dates"] = runs =>
            new(
                [
                    Names,
                    .. runs.SelectMany(run => run)
                        .Select(well =>
                            new object?[] { well.Run, Date(well.Conc - runs[0][0].Conc, runs.Length), well.Signal }
                        ),
                ],
                Formula: FormattableString.Invariant($"signal ~ I(days(conc) + {runs[0][0].Conc})")
            ),
    };

    public static TheoryData<string> LayoutNames => [.. Layouts.Keys];

    [Theory]
    [MemberData(nameof(LayoutNames))]
    public void An_untidy_sheet_in_any_form_gives_the_fit_of_the_clean_table(string name) =>
        Writing.ForSeeds(120, random =>
        {
            var runs = Draw(random);
            var layout = Layouts[name](runs);
            string fields = layout.Fields.Length > 0 ? $"{layout.Group}, {layout.Fields}" : layout.Group;

            var fit = Reading.Fit(Writing.TextOrWorkbook(random, layout.Rows), layout.Formula, fields);

            var clean = Requests
                .Of(runs.SelectMany(run => run), "signal ~ conc", ByRun + """, "estimator": {"method": "ols"} """)
                .Fit();
            Assert.Equal((clean.Observations, clean.GroupCount), (fit.Observations, fit.GroupCount));
            Assert.All(clean.Coefficients.Zip(fit.Coefficients), pair => Requests.AssertSame(pair.First, pair.Second));
        });

    [Fact]
    public void Any_options_on_any_cells_give_a_result_or_a_refusal()
    {
        object?[] cells =
        [
            null,
            null,
            "x",
            "y",
            "Mean",
            "SD",
            "mg/L",
            "n.d.",
            "#",
            "5 ppb",
            "01/02/2024",
            1.0,
            2.0,
            3.0,
            2.5,
            7.25,
            -999.0,
        ];
        string[] options =
        [
            "",
            """ "range": "2:" """,
            """ "range": "B2:C9" """,
            """ "range": "A:B", "headerRows": 2 """,
            """ "headerRows": 0 """,
            """ "fillDown": ["x"], "missingValues": ["-999"] """,
            """ "stack": {"y": ["$B", "$C"]} """,
            """ "grids": {"x": "A2:B4", "y": "B3:C7 step 2"} """,
        ];
        int succeeded = 0;
        Writing.ForSeeds(4000, random =>
        {
            object?[][] tidy =
            [
                ["x", "y", null],
                [1.0, 2.5, 2.25],
                [2.0, 4.5, 4.25],
                [3.0, 5.5, 7.25],
            ];
            object?[] Junk(int _) => random.GetItems(cells, random.Next(5));
            byte[] file = Writing.TextOrWorkbook(
                random,
                [
                    .. Enumerable.Range(0, random.Next(3)).Select(Junk),
                    .. tidy,
                    .. Enumerable.Range(0, random.Next(6)).Select(Junk),
                ]
            );
            var request = Reading.Request(
                random.Pick("y ~ x", "y ~ x", "$B ~ $A", "y ~ number(x)", "y ~ days(x)"),
                $$""" "table": {{{random.Pick(options)}}} """
            );
            request["where"] = random.Pick(null, null, "x > 1", "!is.na($C) | x == 'SD'");
            try
            {
                Analysis
                    .Tables(new() { Data = DataSource.FromBytes(file), Table = request.As<FitRequest>().Table })
                    .ToText();
                succeeded += Reading.Fit(file, request).Observations > 0 ? 1 : 0;
            }
            catch (RefusalException refusal)
            {
                Assert.Matches("[.?]$", refusal.Message);
            }
        });
        Assert.InRange(succeeded, 400, 3600);
    }

    // No amount could be a number of thousands, so some cell always shows the decimal mark.
    private static Well[][] Draw(Random random)
    {
        double[] amounts = [.. Enumerable.Range(0, random.Next(3, 7)).Select(level => 0.5 + (level * level * 7))];
        double gain = random.Pick(0.2, 30);
        return
        [
            .. Enumerable
                .Range(1, random.Next(2, 6))
                .Select(run =>
                    Array.ConvertAll(amounts, conc => new Well(
                        $"R{run}",
                        conc,
                        Math.Round((gain * conc) + random.NextDouble(), 2)
                    ))
                ),
        ];
    }

    private static object?[][] Rows(Well[][] runs) =>
        [.. runs.SelectMany(run => run).Select(well => new object?[] { well.Run, well.Conc, well.Signal })];

    private static object?[][] Summaries(Well[] wells)
    {
        double mean = wells.Average(well => well.Signal);
        double deviation = Math.Sqrt(wells.Sum(well => Math.Pow(well.Signal - mean, 2)) / (wells.Length - 1));
        return
        [
            ["Mean", Math.Round(wells.Average(well => well.Conc), 1), Math.Round(mean, 2)],
            ["Std. dev.", null, Math.Round(deviation, 2)],
            ["%CV", null, Math.Round(100 * deviation / mean)],
            ["n", (double)wells.Length, (double)wells.Length],
        ];
    }

    private static object?[][] Grid(Well[][] runs, Func<Well, object> value) =>
        [
            ["Plate", .. runs[0].Select((_, column) => (object)(column + 1.0))],
            .. runs.Select((run, row) => (object?[])[$"{(char)('A' + row)}", .. run.Select(value)]),
            [],
        ];

    private static string GridRange(Well[][] runs, int index)
    {
        int top = 2 + (index * (runs.Length + 2));
        return $"B{top}:{(char)('A' + runs[0].Length)}{top + runs.Length - 1}";
    }

    private static string Date(double days, int style)
    {
        string[] formats = ["yyyy-MM-dd", "dd.MM.yyyy", "M/d/yyyy", "d-MMM-yy"];
        return new DateTime(2024, 2, 20)
            .AddDays(days)
            .ToString(formats[style % formats.Length], System.Globalization.CultureInfo.InvariantCulture);
    }

    private sealed record Well(string Run, double Conc, double Signal);

    private sealed record Layout(
        object?[][] Rows,
        string Fields = "",
        string Formula = "signal ~ conc",
        string Group = ByRun
    );
}
