using System.Text;
using Hwls.Core;
using Hwls.Core.Resampling;

namespace Hwls.Tests;

/// <summary>
/// Nested and crossed groupings against closed forms and their own invariances. R's answers are in tests/reference.
/// </summary>
public sealed class GroupingsTests
{
    private const string Nested = "signal ~ x + (1 | site/day)";
    private const string Crossed = "signal ~ x + (1 | site) + (1 | day) + (1 | site:day)";
    private const string Textbook = """ "estimator": {"method": "ols"}, "covariance": "model" """;
    private const string Bootstrap = """ "bootstrap": {"replicates": 200, "seed": 1} """;

    private static readonly TrialRow[] Rows = new Trial { OfDays = 2, Spread = 0.5 }.Rows();

    [Theory]
    [InlineData(Nested, "")]
    [InlineData(Nested, Requests.Auto)]
    [InlineData(Nested, """ "group": "kind", "covariance": "jackknife" """)]
    [InlineData("signal ~ x + (x | site) + (1 | site:day)", Textbook)]
    [InlineData(Crossed, "")]
    [InlineData(Crossed, """ "estimator": {"method": "gls", "varianceFunction": "exponential", "of": "x"} """)]
    [InlineData("signal ~ x + (1 | site) + (1 | day) + (1 | kind)", """ "group": "run" """)]
    public void Units_offsets_row_order_and_names_change_nothing(string formula, string fields)
    {
        TrialRow[] ragged = [.. Rows.Where((_, row) => row % 7 != 3)];
        TrialRow[] changed =
        [
            .. ragged.Select(row =>
                row with
                {
                    Site = $"<{row.Site}>",
                    X = 1e3 * (row.X + 1e4),
                    Signal = -1e-6 * (row.Signal + 1e5),
                }
            ),
        ];
        new Random(1).Shuffle(changed);

        var expected = Requests.Of(ragged, formula, fields).Fit().Coefficients[1];
        Requests.AssertSame(expected, Requests.Of(changed, formula, fields).Fit().Coefficients[1], -1e-9);
    }

    [Theory]
    [InlineData("signal ~ x + (1 | site) + (1 | day:site)")]
    [InlineData("signal ~ x + (1 | site) + (1 | run)")]
    [InlineData("signal ~ (1 | factor(site)/(day)) + x")]
    public void Nesting_is_read_from_the_data_however_it_is_spelt(string formula)
    {
        var fit = Requests.Of(Rows, formula).Fit();

        Requests.AssertSame(Requests.Of(Rows, Nested).Fit().Coefficients[0], fit.Coefficients[0]);
        Assert.Equal([6, 24], fit.Groupings?.Select(each => each.Count));
        Assert.Equal(["site"], fit.Groupings?[1].Within);
    }

    [Fact]
    public void A_balanced_crossed_mean_has_the_error_and_df_of_its_mean_squares()
    {
        double mean = Rows.Average(row => row.Y);
        double Squares(Func<TrialRow, string> by) =>
            Rows.GroupBy(by).Sum(level => level.Count() * Math.Pow(level.Average(row => row.Y) - mean, 2));

        double sites = Squares(row => row.Site) / 5;
        double days = Squares(row => row.Day) / 3;
        double cells = (Squares(row => row.Run) - (5 * sites) - (3 * days)) / 15;
        double sum = sites + days - cells;

        foreach (string fields in (string[])[Textbook, """ "estimator": {"method": "ols"} """])
        {
            var found = Requests.Of(Rows, "y ~ 1 + (1 | site) + (1 | day) + (1 | site:day)", fields).Fit().Coefficients[
                0
            ];
            Assert.Equal(Math.Sqrt(sum / Rows.Length), found.StandardError, 1e-7);
            Assert.Equal(sum * sum / ((sites * sites / 5) + (days * days / 3) + (cells * cells / 15)), found.Df, 1e-5);
        }
    }

    [Fact]
    public void Under_model_a_contrast_within_groups_has_the_residual_df_in_any_spelling()
    {
        const string Tests =
            """ "tests": {"a": ["kindk1 = 0", "kindk2 = 0"], "b": ["kindk1 = kindk2", "kindk1 + 9*kindk2 = 0"]} """;
        var fit = Requests.Of(new Trial(3, 7).Rows(), "y ~ kind + (1 | site)", $"{Textbook}, {Tests}").Fit();

        Assert.Equal(63 - 3 - 2, fit.Coefficients[1].Df, 1e-6);
        Assert.All(fit.Tests, test => Assert.Equal(58, test.Df2, 1e-6));
        Assert.Equal(fit.Tests[0].PValue, fit.Tests[1].PValue, 1e-9);
    }

    [Fact]
    public void A_new_row_gets_the_effects_of_the_levels_that_it_names_and_the_variance_of_the_rest()
    {
        const string Predict =
            """ "include": ["effects"], "predict": {"data": {"site": ["s1", "s1", null, null], "run": ["s1d2", null, null, "s1d2"]}} """;
        var fit = Requests.Of(Rows, "y ~ 1 + (1 | site) + (1 | run)", $"{Textbook}, {Predict}").Fit();
        double Effect(int grouping, string id) =>
            fit.Groupings?[grouping].Levels?.Single(level => level.Id == id).Effects[0] ?? double.NaN;

        double mean = fit.Coefficients[0].Estimate;
        double[] expected = [mean + Effect(0, "s1") + Effect(1, "s1d2"), mean + Effect(0, "s1"), mean];
        Assert.All(expected.Zip(fit.Predictions), pair => Assert.Equal(pair.First, pair.Second.Estimate, 1e-9));
        double[] widths = [.. fit.Predictions.Select(each => each.PredictionUpper - each.PredictionLower)];
        Assert.True(widths[0] < widths[1] && widths[1] < widths[2]);
        Assert.Equal(fit.Predictions[0].PredictionUpper, fit.Predictions[3].PredictionUpper, 1e-9);
        Assert.DoesNotContain("unseen-group", fit.Codes());
    }

    [Fact]
    public void A_sample_is_read_off_the_line_of_its_own_levels()
    {
        const string Samples = """
            "predict": {"data": {"x": 1.5, "site": "s2", "day": "d1"}},
            "calibrate": {"samples": [{"responses": [53], "group": "s2", "data": {"day": "d1"}}, {"responses": [53], "data": {"site": "s2", "day": "d9"}}]}
            """;
        var fit = Requests.Of(Rows, Crossed, Samples).Fit();

        Assert.Equal(
            1.5 + ((53 - fit.Predictions[0].Estimate) / fit.Coefficients[1].Estimate),
            fit.Calibrations[0].Estimate,
            1e-7
        );
        Assert.True(fit.Calibrations[1].StandardError > 2 * fit.Calibrations[0].StandardError);
        Assert.Contains(
            "sample '2'",
            Assert.Single(fit.Warnings, warning => warning.Code == "unseen-group").Message,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData(Nested, BootstrapScheme.WildGroup)]
    [InlineData(Crossed, BootstrapScheme.Parametric)]
    public void The_default_bootstrap_suits_the_design_and_ignores_the_order_of_rows(
        string formula,
        BootstrapScheme scheme
    )
    {
        var fit = Requests.Of(Rows, formula, Bootstrap).Fit();
        var reversed = Requests.Of(Rows.Reverse(), formula, Bootstrap).Fit();

        Assert.Equal(scheme, fit.Bootstrap?.Scheme);
        Assert.InRange(fit.Bootstrap?.Coefficients[0].StandardError / fit.Coefficients[0].StandardError ?? 0, 0.8, 1.2);
        Assert.Equal(fit.Bootstrap?.Coefficients[1].Upper ?? 0, reversed.Bootstrap?.Coefficients[1].Upper ?? 1, 1e-4);
    }

    [Fact]
    public void Repeated_labels_that_the_formula_crosses_are_said_to_be_crossed_and_warned_of_if_they_are_not()
    {
        const string Formula = "y ~ 1 + (1 | site) + (1 | day)";
        var misread = Requests.Of(new Trial().Rows(), Formula, Requests.Auto).Fit();

        Assert.Equal(["site"], misread.Groupings?[1].CrossedWith);
        Assert.Contains(misread.Chosen?.Reasons ?? [], reason =>
            reason.Contains("(1 | site/day)", StringComparison.Ordinal)
        );
        Assert.Contains("crossed-labels", misread.Codes());
        Assert.DoesNotContain(
            "crossed-labels",
            Requests.Of(new Trial { OfDays = 1, OfCells = 0 }.Rows(), Formula).Fit().Codes()
        );
    }

    [Theory]
    [InlineData("y ~ (1 | site/day/kind)", "", "inseparable-effects", "'site:day:kind'")]
    [InlineData("y ~ (1 | run) + (1 | site:day)", "", "inseparable-effects", "'run', 'site:day' cannot be told apart")]
    [InlineData("y ~ (kind | site) + (1 | site:kind)", "", "inseparable-effects", "cannot be told apart")]
    [InlineData("y ~ day + (1 | site) + (1 | day)", "", "inseparable-effects", "'day'")]
    [InlineData("y ~ (1 | site) + (1 | day)", """ "where": "day == 'd0'" """, "few-groups", "'day' has only one")]
    [InlineData("y ~ a + (1 | site/day)", """ "start": {"a": 1} """, "unsupported-formula", "'group' to 'site' and")]
    [InlineData("y ~ (1 | site*day)", "", "invalid-formula", "(1 | a) + (1 | b)")]
    [InlineData("y ~ (1 | site) + (1 | site/day)", "", "invalid-formula", "twice for 'site'")]
    [InlineData(Crossed, """ "covariance": "cluster" """, "invalid-option", "'corrected'")]
    [InlineData(Crossed, """ "covariance": "jackknife" """, "invalid-option", "'corrected'")]
    [InlineData(Crossed, """ "bootstrap": {"scheme": "wild-group"} """, "invalid-option", "'parametric'")]
    [InlineData(
        "y ~ (1 | site)",
        """ "group": "day", "standardErrors": "x", "effectsMethod": "paule-mandel" """,
        "invalid-option",
        "'reml'"
    )]
    [InlineData("y ~ x", """ "bootstrap": {"scheme": "parametric"} """, "invalid-option", "(1 | day)")]
    public void What_the_design_cannot_support_is_refused_by_name(
        string formula,
        string fields,
        string code,
        string mention
    )
    {
        var refusal = Assert.Throws<RefusalException>(() => Requests.Of(Rows, formula, fields).Fit());

        Assert.Equal(code, refusal.Code);
        Assert.Contains(mention, refusal.Message, StringComparison.Ordinal);
    }

    // In the first three [Z X] has as high a rank as there are rows. In the last one row is spare, and fits exactly.
    [Theory]
    [InlineData(
        "(1 | a) + (1 | b)",
        "0,1,2.081,103.153 0,2,2.315,102.671 1,1,3.621,101.942 1,2,2.706,101.247 1,3,1.183,101.103",
        "use every row"
    )]
    [InlineData("(1 | a/b)", "0,0,10,9.33 0,1,5,9.92 1,0,5,13.71 1,0,10,11.87 1,1,10,8.27", "use every row")]
    [InlineData(
        "(x | a) + (1 | b)",
        "0,1,1,14.8 1,1,10,38 2,0,2,1.4 2,1,5,44.4 3,0,2,-11.6 3,0,5,-12.3 3,1,5,21.3",
        "use every row"
    )]
    [InlineData(
        "(x | a) + (1 | b)",
        "0,0,2,60 0,1,10,63 0,2,5,65 0,3,10,60 1,0,10,94 1,1,5,99 1,2,10,99 1,3,10,94",
        "fit every row all but exactly"
    )]
    public void Effects_that_pass_through_every_row_are_refused(string effects, string rows, string mention) =>
        Assert.All(["ols", "empirical-bayes"], method =>
        {
            string csv = $"a,b,x,y {rows}".Replace(' ', '\n');
            string fields = $$""" "estimator": {"method": "{{method}}"} """;

            Reading.Refuses(() => Reading.Fit(csv, $"y ~ x + {effects}", fields), "inseparable-effects", mention);
        });

    [Fact]
    public void A_crossed_design_past_the_limit_is_refused_before_its_matrix_is_made()
    {
        var rows = Enumerable.Range(0, 30_000).Select(row => $"{row % 5003},{row % 4001},{Math.Sin(row)}");
        var request = new FitRequest
        {
            Formula = "y ~ (1 | a) + (1 | b)",
            Data = DataSource.FromBytes(Encoding.ASCII.GetBytes(string.Join('\n', rows.Prepend("a,b,y")))),
        };
        long before = GC.GetAllocatedBytesForCurrentThread();

        var refusal = Assert.Throws<RefusalException>(() => Analysis.Fit(request));

        Assert.Equal(RefusalKind.TooLarge, refusal.Kind);
        Assert.Contains("4,001 for grouping 'b'", refusal.Message, StringComparison.Ordinal);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 8L * 4001 * 4001 / 4);
    }

    [Fact]
    public void A_simulation_draws_each_groupings_effects()
    {
        const string Study = """
            "coefficients": [1], "variances": {"model": "fixed", "values": [4, 4, 4, 4, 4, 4]}, "effects": {"groupings": {"site": [1], "Day:Site": [3]}},
            "estimators": [{"method": "ols"}], "replicates": 2000, "seed": 1
            """;
        var found = Analysis
            .Simulate(Requests.Of(Rows, "y ~ (1 | site/day)", Study).As<SimulationRequest>())
            .Estimators[0]
            .Coefficients[0];

        Assert.Equal(Math.Sqrt((1.0 / 6) + (9.0 / 24) + (4.0 / 72)), found.Rmse, 4 * found.RmseMonteCarloError);
        Assert.Equal(1, found.VarianceRatio, 4 * found.VarianceRatioMonteCarloError);
    }

    [Fact]
    public void The_reports_show_each_grouping()
    {
        var fit = Requests.Of(Rows, Crossed, """ "include": ["effects"] """).Fit();

        Assert.All((string[])["site", "day", "site:day"], name =>
            Assert.Contains($"Effects of {name}<", fit.ToHtml(), StringComparison.Ordinal)
        );
        Assert.Contains("site:day (Intercept)", fit.ToText(), StringComparison.Ordinal);
        Assert.Contains("effects,s5:d3,", Encoding.UTF8.GetString(fit.ToCsv()), StringComparison.Ordinal);
    }
}
