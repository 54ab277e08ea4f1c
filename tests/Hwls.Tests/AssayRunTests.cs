using static Hwls.Tests.Doses;

namespace Hwls.Tests;

/// <summary>Samples in the table, standards, acceptance and limits. Figures are from closed forms, or from curves.R.</summary>
public sealed class AssayRunTests
{
    private const string Samples = """ "calibrate": {"where": "role == 's'", "id": "id", "dilution": "f"} """;

    // Each level's two rows lie equally far either side of y = 2 + 8x, so that is the fit.
    private static readonly (double Level, double Miss)[] Levels =
    [
        (0, 0.02),
        (1, 0.18),
        (2, 0.1),
        (5, 0.1),
        (10, 0.2),
        (20, 0.2),
        (50, 0.3),
        (100, 0.2),
    ];

    [Fact]
    public void Rows_of_one_id_are_one_sample_and_match_a_listed_one()
    {
        var listed = Fit("", """ "calibrate": {"samples": [{"responses": [42, 44]}]} """).Calibrations[0];

        var fit = Fit("?,42,s,A,10\n,82,s,B,1\n,44,s,A,10\n", Samples);

        var sample = fit.Calibrations[0];
        Assert.Equal((16, "A", "B"), (fit.Observations, sample.Id, fit.Calibrations[1].Id));
        AssertNear(
            [51.25, 10 * listed.Lower, 10 * listed.Upper, 10 * listed.StandardError],
            [sample.Estimate, sample.Lower, sample.Upper, sample.StandardError],
            1e-9
        );
        Assert.Equal(0.25 / Math.Sqrt(2) / 5.125, sample.Cv, 1e-9);
        Assert.Equal([42, 44], sample.Responses);
        Assert.Equal([18, 20], sample.Rows);
    }

    [Fact]
    public void Nothing_unlike_is_averaged_and_nothing_is_assumed_without_a_word()
    {
        var fit = Fit(",42,s,A,2\n,22,s,A,4\n,10,s,,\n,10,s,,1\n,,s,B,1\n", Samples);

        Assert.Equal(["A", "A", "row 20", "row 21"], fit.Calibrations.Select(sample => sample.Id));
        AssertNear([10, 10, 1, 1], fit.Calibrations.Select(sample => sample.Estimate), 1e-9);
        Assert.Equal([2, 4], Assert.Single(fit.Combined ?? []).Dilutions);
        Assert.Contains("row 20", fit.Message("dilution-assumed"), StringComparison.Ordinal);
        Assert.Contains("row 22", fit.Message("rows-dropped"), StringComparison.Ordinal);
    }

    [Fact]
    public void Each_reading_has_its_own_internal_standard()
    {
        var fit = Reading.Fit(
            Sheet(",84,s,A,2\n,126,s,A,3\n"),
            "y / f ~ x",
            """ "calibrate": {"where": "is.na(x)", "id": "id"} """
        );

        Assert.Equal(5, Assert.Single(fit.Calibrations).Estimate, 1e-9);
    }

    [Fact]
    public void A_sample_is_flagged_as_it_was_measured_whatever_its_dilution()
    {
        var fit = Fit(
            ",3,s,A,1000\n,9,s,B,1000\n,402,s,C,1000\n,900,s,D,0.1\n",
            $$""" {{Samples}}, "detection": {} """
        );

        Assert.Equal(
            [
                "below-detection below-quantification below-standards",
                "below-quantification below-standards",
                "",
                "above-standards",
            ],
            fit.Calibrations.Select(sample => string.Join(' ', sample.Flags))
        );
    }

    [Fact]
    public void Beyond_a_plateau_a_sample_has_no_root_and_is_flagged_and_near_a_blank_its_interval_ends_at_0()
    {
        var fit = Request(
                Curve,
                """ "detection": {}, "calibrate": {"samples": [{"responses": [0.05]}, {"responses": [3]}, {"responses": [0.12]}]} """
            )
            .Fit();

        Assert.Equal(
            ["below-detection", "above-standards", "below-detection"],
            fit.Calibrations.Select(sample => sample.Flags[0])
        );
        Assert.Equal(
            (0, Core.Prediction.CalibrationStatus.Ok),
            (fit.Calibrations[2].Lower, fit.Calibrations[2].Status)
        );
    }

    [Fact]
    public void Under_by_each_analyte_gets_its_own_samples_and_verdict()
    {
        var request = Analysis.ParseRequest<FitsRequest>(File.ReadAllText(Example("chromatography.json"))) with
        {
            Data = DataSource.FromFile(Example("chromatography.csv")),
        };

        var fits = Analysis.Fits(request).Fits;

        Assert.Equal(
            [
                [21, 22],
                [43, 44],
            ],
            fits.Select(fit => fit.Result?.Calibrations[0].Rows)
        );
        Assert.All(fits, fit =>
            Assert.True(fit.Result is { Observations: 16, Calibrations.Count: 3, Acceptance.Passed: true })
        );
    }

    [Fact]
    public void The_ELISA_example_recovers_the_amounts_that_it_was_made_from()
    {
        double[] truth = [192, 820, 54, 1.2, 8400, 11_500, 3050, 150];
        var request = Analysis.ParseRequest<FitRequest>(File.ReadAllText(Example("elisa.json"))) with
        {
            Data = DataSource.FromFile(Example("elisa.xlsx")),
        };

        var fit = Analysis.Fit(request);

        Assert.Equal(truth.Length, fit.Calibrations.Count);
        Assert.All(fit.Calibrations.Zip(truth), pair =>
            Assert.InRange(pair.Second, pair.First.Lower, pair.First.Upper)
        );
        Assert.All(["Precision profile", "CV, %", "passed", "below-detection"], words =>
            Assert.Contains(words, fit.ToHtml(), StringComparison.Ordinal)
        );
    }

    [Fact]
    public void Standards_are_read_back_by_rising_level()
    {
        var standards = Fit("", """ "include": ["standards"] """).Standards;

        Assert.NotNull(standards);
        Assert.Equal(Levels.Select(level => level.Level), standards.Select(level => level.Level));
        AssertNear(
            [1.18, 0.82, 1, 0.18 * Math.Sqrt(2)],
            [.. standards[1].Values, standards[1].Recovery, standards[1].Cv],
            1e-9
        );
        Assert.True(double.IsNaN(standards[0].Recovery));
    }

    // The levels miss by 18%, 5%, 2%, 2%, 1%, 0.6% and 0.2%.
    [Theory]
    [InlineData("", "", true, 14, 7)]
    [InlineData(""" "lowestTolerance": 0.15 """, "", true, 12, 6)]
    [InlineData(""" "tolerance": 0.05, "lowestTolerance": 0.18 """, "", true, 14, 7)]
    [InlineData(""" "tolerance": 0.04, "lowestTolerance": 0.15 """, "", false, 10, 5)]
    [InlineData("", """ "where": "x < 50", """, false, 10, 5)]
    public void A_run_needs_three_quarters_of_its_standards_at_six_levels(
        string rule,
        string where,
        bool passed,
        int within,
        int levels
    )
    {
        var run = Fit("", $$""" {{where}} "acceptance": { {{rule}} } """).Acceptance;

        Assert.NotNull(run);
        Assert.Equal((passed, passed, within, levels), (run.Passed, run.Reasons.Count == 0, run.Within, run.Levels));
    }

    [Fact]
    public void Enough_levels_do_not_make_up_for_too_many_misses_and_no_point_is_removed()
    {
        var fit = Fit(string.Concat(Enumerable.Repeat("3,34,std,,1\n3,18,std,,1\n", 3)), """ "acceptance": {} """);

        Assert.Equal((22, false, 7), (fit.Observations, fit.Acceptance?.Passed, fit.Acceptance?.Levels));
        Assert.Equal([18, 19, 20, 21, 22, 23], fit.Acceptance?.RowsOutside);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1e-9, -1e4)]
    public void A_curves_limits_are_Rs_in_any_units_rising_or_falling(double dose, double gain)
    {
        var rows = OneLot.Select(row => row with { X = dose * row.X, Y = gain * row.Y });

        var limits = Request(Curve, """ "detection": {} """, rows).Fit().Detection;

        Assert.NotNull(limits);
        AssertNear(
            [0.6180040482, 1.1219791, 1.9427468705],
            [limits.CriticalValue / dose, limits.DetectionLimit / dose, limits.QuantificationLimit / dose]
        );
    }

    [Fact]
    public void Known_weights_give_the_limits_of_the_variance_function_that_they_follow()
    {
        string[] lines = Sheet("").Split('\n', StringSplitOptions.RemoveEmptyEntries);
        string weighted = string.Join(
            '\n',
            lines.Select(
                (line, row) =>
                    row == 0
                        ? $"{line},w"
                        : FormattableString.Invariant($"{line},{Math.Pow(3 + Levels[(row - 1) / 2].Level, -2)}")
            )
        );
        const string Function =
            """ "estimator": {"method": "gls", "varianceFunction": "constant-plus-power", "of": "x", "fixed": {"constant": 3, "power": 1}} """;

        var byWeights = Reading
            .Fit(weighted, "y ~ x", """ "weights": "w", "covariance": "model", "detection": {} """)
            .Detection;
        var byFunction = Reading
            .Fit(weighted, "y ~ x", $$""" {{Function}}, "covariance": "model", "detection": {} """)
            .Detection;

        Assert.True(byWeights is not null && byFunction is not null);
        AssertNear(
            [byFunction.CriticalValue, byFunction.DetectionLimit, byFunction.QuantificationLimit],
            [byWeights.CriticalValue, byWeights.DetectionLimit, byWeights.QuantificationLimit]
        );
    }

    [Fact]
    public void A_limit_that_does_not_exist_is_null_with_a_warning()
    {
        var fit = Request("log(y) ~ log(x)", """ "where": "x > 0", "detection": {} """).Fit();

        Assert.True(fit.Detection is { CriticalValue: double.NaN, DetectionLimit: double.NaN });
        Assert.Contains("blank", fit.Message("limit-undefined"), StringComparison.Ordinal);
    }

    [Fact]
    public void R_squared_and_lack_of_fit_are_Rs()
    {
        var weighted = Request("y ~ x", """ "weights": "w", "group": "lot" """).Fit().Diagnostics;

        AssertNear(
            [0.5992703858, 87.6386475464, 0.7490330298, 0.9932392871],
            [
                weighted.RSquared,
                weighted.LackOfFit?.Statistic ?? 0,
                Request("y ~ 0 + x").Fit().Diagnostics.RSquared,
                Request().Fit().Diagnostics.LackOfFit?.PValue ?? 0,
            ]
        );
        Assert.Null(Request(rows: OneLot.DistinctBy(row => row.X)).Fit().Diagnostics.LackOfFit);
    }

    [Theory]
    [InlineData("log(y)")]
    [InlineData("log(y / (3 - y))")]
    [InlineData("sqrt(y)")]
    [InlineData("1 / (y + 2)")]
    [InlineData("y / w")]
    public void A_prediction_is_taken_back_through_the_transform(string response)
    {
        double Inverse(double value) =>
            response switch
            {
                "log(y)" => Math.Exp(value),
                "sqrt(y)" => Math.Pow(Math.Max(0, value), 2),
                "1 / (y + 2)" => (1 / value) - 2,
                "y / w" => 4 * value,
                _ => 3 / (1 + Math.Exp(-value)),
            };

        var found = Request($"{response} ~ x", """ "predict": {"data": {"x": [0], "w": [4]}} """).Fit().Predictions[0];

        Assert.NotNull(found.Original);
        AssertNear(
            [
                Inverse(found.Estimate),
                .. new[] { Inverse(found.Lower), Inverse(found.Upper) }.Order(),
                .. new[] { Inverse(found.PredictionLower), Inverse(found.PredictionUpper) }.Order(),
            ],
            [
                found.Original.Estimate,
                found.Original.Lower,
                found.Original.Upper,
                found.Original.PredictionLower,
                found.Original.PredictionUpper,
            ],
            1e-10
        );
    }

    [Theory]
    [InlineData("y")]
    [InlineData("(y - 1)^2")]
    public void A_response_with_no_inverse_or_no_need_of_one_has_no_original(string response) =>
        Assert.Null(Request($"{response} ~ x", """ "predict": {"data": {"x": [5]}} """).Fit().Predictions[0].Original);

    [Theory]
    [InlineData(",42,s,A,0\n", Samples, "invalid-dilution", "row 18")]
    [InlineData(",42,s,A,-2\n", Samples, "invalid-dilution", "'f'")]
    [InlineData(",high,s,A,1\n", Samples, "not-a-number", "row 18")]
    [InlineData(
        ",42,s,A,1\n",
        $$""" {{Samples}}, "where": "role == 'std'" """,
        "too-few-rows",
        "let that keep them too"
    )]
    [InlineData("", """ "calibrate": {"where": "y > 0"} """, "too-few-rows", "no standards")]
    [InlineData("", """ "calibrate": {"where": "x > 60", "id": "name"} """, "unknown-column", "calibrate.id")]
    [InlineData("", """ "calibrate": {"id": "id"} """, "invalid-option", "calibrate.where")]
    [InlineData("", """ "calibrate": {} """, "missing-field", "calibrate.samples")]
    [InlineData(
        "",
        """ "calibrate": {"samples": [{"responses": [9], "dilution": 0}]} """,
        "invalid-option",
        "dilution"
    )]
    [InlineData("", """ "detection": {"alpha": 0.5} """, "invalid-option", "detection.alpha")]
    [InlineData("", """ "acceptance": {"tolerance": 15} """, "invalid-option", "0.15 for 15%")]
    public void A_run_that_cannot_be_read_is_refused_by_name(string rows, string fields, string code, string mention) =>
        Reading.Refuses(() => Fit(rows, fields), code, mention);

    private static string Example(string name) => Path.Combine(AppContext.BaseDirectory, "examples", name);

    private static string Sheet(string rows) =>
        "x,y,role,id,f\n"
        + string.Concat(
            from level in Levels
            from sign in new[] { 1, -1 }
            select FormattableString.Invariant(
                $"{level.Level},{2 + (8 * (level.Level + (sign * level.Miss)))},std,,1\n"
            )
        )
        + rows;

    private static FitResponse Fit(string rows, string fields) =>
        Analysis.Fit(
            Analysis.ParseRequest<FitRequest>($$"""{"formula": "y ~ x", {{Plain}}, {{fields}} }""") with
            {
                Data = DataSource.FromBytes(Encoding.UTF8.GetBytes(Sheet(rows))),
            }
        );
}
