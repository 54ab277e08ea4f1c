using Hwls.Core.Numerics;
using Hwls.Core.Resampling;

namespace Hwls.Tests;

/// <summary>
/// Random effects against closed forms and their own invariances. R's answers are in tests/reference.
/// </summary>
public sealed class EffectsTests
{
    private const string Ols = """ "estimator": {"method": "ols"} """;

    private static readonly Row[] Days = new Study().Rows();

    public static TheoryData<string, string> Analyses =>
        new()
        {
            { "y ~ x + site + (1 | day)", "" },
            { "y ~ x + site + (x | day)", "" },
            { "y ~ x + (x | day)", Ols },
            {
                "y ~ x + (x | day)",
                """ "estimator": {"method": "gls", "varianceFunction": "exponential", "of": "x"} """
            },
            { "y ~ x + kind + (x | day)", """ "estimator": {"varianceFunction": "trend"} """ },
            { "y ~ x", """ "group": "day", "estimator": {"varianceFunction": "trend"} """ },
            { "y ~ x", $""" "group": "day", "covariance": "cluster", {Ols} """ },
            { "y ~ x", $""" "group": "day", {Requests.Auto} """ },
            { "y ~ x", Requests.Auto },
        };

    [Theory]
    [MemberData(nameof(Analyses))]
    public void Units_offsets_row_order_and_group_names_change_nothing(string formula, string fields)
    {
        Row[] ragged = [.. Days.Where((_, row) => row % 7 != 3)];
        Row[] changed =
        [
            .. ragged.Select(row =>
                row with
                {
                    Day = $"<{row.Day}>",
                    X = 1e3 * (row.X + 1e4),
                    Y = -1e-6 * (row.Y + 1e5),
                }
            ),
        ];
        new Random(1).Shuffle(changed);

        var plain = Requests.Of(ragged, formula, fields).Fit();
        var other = Requests.Of(changed, formula, fields).Fit();

        Requests.AssertSame(plain.Coefficients[1], other.Coefficients[1], scale: -1e-9);
        Assert.Equal(plain.GroupEffects?.ShareBetween ?? 0, other.GroupEffects?.ShareBetween ?? 0, 1e-6);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(1e3)]
    [InlineData(1e7)]
    public void Balanced_days_give_the_t_test_of_their_own_slopes_however_far_they_differ(double size)
    {
        var rows = new Study(Levels: size, Slopes: size).Rows();
        double[] slopes = [.. rows.GroupBy(row => row.Day, (_, own) => own.Sum(row => (row.X - 3.5) * row.Y) / 17.5)];
        var moments = Moments.Of(slopes);

        var slope = Requests.Of(rows, "y ~ x + (x | day)", $""" "covariance": "model", {Ols} """).Fit().Coefficients[1];

        Assert.Equal(moments.Mean, slope.Estimate, 1e-9 * size);
        Assert.Equal(moments.Deviation / Math.Sqrt(8), slope.StandardError, 1e-7 * size);
        Assert.Equal(7, slope.Df, 1e-6);
    }

    [Fact]
    public void Replicates_average_a_known_days_error_away_but_not_a_new_days_effect()
    {
        var rows = new Study(Days: 30, Levels: 5, Slopes: 0).Rows();
        string many = string.Join(", ", Enumerable.Repeat("17", 100));
        var fit = Requests
            .Of(
                rows,
                "y ~ x + (1 | day)",
                $$"""
                {{Ols}}, "calibrate": {"samples": [{"responses": [17]}, {"responses": [{{many}}]},
                    {"responses": [17], "group": "d3"}, {"responses": [{{many}}], "group": "d3"}]}
                """
            )
            .Fit();
        double between = fit.GroupEffects?.StandardDeviations[0] ?? double.NaN;
        double within = fit.VarianceModel.Sigma ?? double.NaN;
        double slope = fit.Coefficients[1].Estimate;
        double Variance(int sample) => Math.Pow(slope * fit.Calibrations[sample].StandardError, 2);

        Assert.Equal(0.99 * within * within, Variance(0) - Variance(1), 1e-6);
        Assert.Equal(0.99 * within * within, Variance(2) - Variance(3), 1e-6);
        Assert.InRange(Variance(1) / between / between, 1, 1.1);
        Assert.InRange(Variance(3) / within / within, 1.0 / 6, 0.25);
        Assert.Equal(
            fit.Groups[3].Effects?[0] / slope ?? 0,
            fit.Calibrations[0].Estimate - fit.Calibrations[2].Estimate,
            1e-8
        );
    }

    [Fact]
    public void Slopes_that_the_formula_leaves_out_still_count_in_a_new_observation()
    {
        var rows = new Study(Days: 40, Levels: 0, Slopes: 1, Seed: 2)
        {
            Doses = [-3, -2, -1, 1, 2, 3],
            Deviation = _ => 0.01,
        }.Rows();

        var predicted = Requests
            .Of(rows, "y ~ x + (1 | day)", """ "predict": {"data": {"x": [2]}} """)
            .Fit()
            .Predictions[0];

        // The slopes alone give it a standard deviation of 2.
        Assert.InRange(predicted.PredictionUpper - predicted.Estimate, 3, 8);
    }

    [Theory]
    [InlineData("", BootstrapScheme.WildGroup)]
    [InlineData(""", "scheme": "group" """, BootstrapScheme.Group)]
    [InlineData(""", "interval": "bca" """, BootstrapScheme.WildGroup)]
    public void A_bootstrap_of_whole_days_finds_the_cluster_error_on_any_number_of_threads(
        string options,
        BootstrapScheme scheme
    )
    {
        var request = Requests
            .Of(
                new Study(Days: 40).Rows(),
                "y ~ x + (x | day)",
                $$""" "covariance": "cluster", "bootstrap": {"seed": 1{{options}}} """
            )
            .As<FitRequest>();

        var fit = Analysis.Fit(request, new() { Threads = 3 });
        var alone = Analysis.Fit(request, new() { Threads = 1 });

        Assert.Equal(scheme, fit.Bootstrap?.Scheme);
        Assert.Equal(fit.Bootstrap?.Coefficients[1].Upper, alone.Bootstrap?.Coefficients[1].Upper);
        Assert.Equal(1, fit.Bootstrap?.Coefficients[1].StandardError / fit.Coefficients[1].StandardError ?? 0, 0.06);
    }

    [Theory]
    [InlineData(5, 6 * 6)]
    [InlineData(12, 2 * 2)]
    public void Under_twelve_groups_the_wild_multipliers_take_six_values(int days, int mostDistinct)
    {
        // Only the first two days depart from the mean.
        var rows = Enumerable
            .Range(0, days)
            .SelectMany(day => Enumerable.Repeat(new { day, y = day < 2 ? 1.0 - (2 * day) : 0 }, 2));
        string fields =
            $$""" "group": "day", {{Ols}}, "covariance": "cluster", "bootstrap": {"seed": 1}, "include": ["replicates"] """;

        var draws = Requests.Of(rows, "y ~ 1", fields).Fit().Bootstrap?.Draws ?? [];

        Assert.InRange(draws.DistinctBy(draw => Math.Round(draw[0], 9) + 0.0).Count(), mostDistinct / 2, mostDistinct);
    }

    [Fact]
    public void A_simulation_draws_effects_and_compares_with_the_best_fit_that_knows_them()
    {
        var study = Analysis.Simulate(
            Requests
                .Of(
                    Days,
                    "y ~ x + (x | day)",
                    """
                    "coefficients": [1, 2], "effects": {"standardDeviations": [2, 0.5]}, "seed": 1, "replicates": 4000,
                    "variances": {"model": "fixed", "values": [1, 1, 1, 1, 1, 1, 1, 1]}, "estimators": [{"method": "ols"}]
                    """
                )
                .As<SimulationRequest>()
        );
        var slope = study.Estimators[0].Coefficients[1];

        Assert.Equal(Math.Sqrt((0.25 + (1 / 17.5)) / 8), slope.Rmse, 3 * slope.RmseMonteCarloError);
        Assert.Equal(1, slope.VarianceRatio, 3 * slope.VarianceRatioMonteCarloError);
    }

    [Fact]
    public void A_comparison_runs_the_methods_that_have_effects_and_says_why_not_of_the_rest()
    {
        var fits = Analysis.Compare(Requests.Of(Days, "y ~ x + (1 | day)").As<CompareRequest>()).Fits;

        Assert.Equal(["empirical-bayes", "ols", "gls"], fits.Select(fit => fit.Result?.Method).OfType<string>());
        Assert.All(fits.Select(fit => fit.Error).OfType<Problem>(), error =>
            Assert.Contains("no random effects", error.Detail)
        );
    }

    [Fact]
    public void Few_groups_and_groups_without_a_variance_of_their_own_are_answered_with_a_warning()
    {
        var pairs = new Study { Doses = [1, 5] }.Rows();
        var pooled = Requests.Of(pairs, "y ~ x + (1 | day)").Fit();

        Assert.Equal(["few-groups"], Requests.Of(new Study(Days: 4).Rows(), "y ~ x + (1 | day)").Fit().Codes());
        Assert.Empty(Requests.Of(new Study(Days: 5).Rows(), "y ~ x + (1 | day)").Fit().Codes());
        Assert.Equal(["variance-model-reduced"], pooled.Codes());
        Requests.AssertSame(Requests.Of(pairs, "y ~ x + (1 | day)", Ols).Fit().Coefficients[1], pooled.Coefficients[1]);
    }

    [Theory]
    [InlineData("")]
    [InlineData(Ols)]
    public void Laboratories_whose_replicates_tie_keep_the_error_of_rounding(string fields)
    {
        var rows = new[] { 7.2, 7.2, 7.2, 7.2, 7.2, 7.3 }.SelectMany((y, lab) => Enumerable.Repeat(new { lab, y }, 2));

        var fit = Requests.Of(rows, "y ~ 1 + (1 | lab)", fields).Fit();

        Assert.Contains("tied-readings", fit.Codes());
        Assert.InRange(fit.Coefficients[0].StandardError, 0.1 / Math.Sqrt(12), 0.1);
    }

    // The laboratories' readings are the same whole numbers, which no mean of 12 knows better than to 1/12.
    [Theory]
    [InlineData("(1 | lab)", "")]
    [InlineData("(1 | lab)", Ols)]
    [InlineData("(1 | lab/run)", "")]
    [InlineData("(1 | lab/run)", Ols)]
    [InlineData("(1 | lab)", """ "weights": "w" """)]
    public void Laboratories_that_agree_exactly_keep_the_error_of_rounding(string effects, string fields)
    {
        int[] readings = [50, 52, 51, 55];
        var rows = Enumerable
            .Range(0, 12)
            .Select(row => new
            {
                lab = row / 4,
                run = row / 2 % 2,
                y = readings[row % 4],
                w = 40,
            });

        var mean = Requests.Of(rows, $"y ~ 1 + {effects}", fields).Fit().Coefficients[0];

        Assert.Equal(52, mean.Estimate, 1e-9);
        Assert.Equal(1.0 / 12, mean.StandardError, 1e-9);
    }

    [Fact]
    public void Slopes_that_agree_exactly_keep_the_error_of_rounding()
    {
        int[] readings = [10, 11, 14, 13, 15, 17];
        var rows = Enumerable
            .Range(0, 18)
            .Select(row => new
            {
                lab = row / 6,
                x = row / 2 % 3,
                y = readings[row % 6],
            });

        var fit = Requests.Of(rows, "y ~ x + (1 | lab)", Ols).Fit();

        // Σ(x − 1)² = 12.
        Assert.Equal(Math.Sqrt(((1.0 / 18) + (1.0 / 12)) / 12), fit.Coefficients[0].StandardError, 1e-9);
        Assert.Equal(1.0 / 12, fit.Coefficients[1].StandardError, 1e-9);
    }

    [Theory]
    [InlineData("corrected")]
    [InlineData("cautious")]
    public void A_joint_test_of_as_many_constraints_as_groups_is_refused(string covariance)
    {
        var random = new Random(1);
        foreach (int labs in (int[])[2, 3, 4, 5, 6])
        {
            var rows =
                from lab in Enumerable.Range(0, labs)
                from lot in Enumerable.Range(0, labs + 1)
                from replicate in Enumerable.Range(0, 3)
                select new
                {
                    lab,
                    lot = $"L{lot}",
                    y = random.Next(10),
                };
            var constraints = Enumerable.Range(1, labs).Select(lot => $"\"lotL{lot} = 0\"");
            string fields =
                $$""" "covariance": "{{covariance}}", "tests": {"lots": [{{string.Join(',', constraints)}}]}, {{Ols}} """;

            Reading.Refuses(() => Requests.Of(rows, "y ~ lot + (1 | lab)", fields).Fit(), "few-groups", "'lots'");
        }
    }

    [Fact]
    public void A_term_that_one_group_alone_decides_borrows_the_others_variance_and_says_so()
    {
        const string Formula = "y ~ x + I(day == 'd0') + (1 | day)";

        var corrected = Requests.Of(Days, Formula, Ols).Fit();
        var model = Requests.Of(Days, Formula, $""" "covariance": "model", {Ols} """).Fit();

        Assert.Equal(1, corrected.Coefficients[2].StandardError / model.Coefficients[2].StandardError, 1e-6);
        Assert.Contains(
            "group 'd0' alone",
            Assert.Single(corrected.Warnings, warning => warning.Code == "high-leverage").Message
        );
    }

    [Fact]
    public void The_shift_warning_gives_the_formula_and_the_ratio_that_it_leads_to()
    {
        var plain = Requests.Of(Days, "y ~ x", """ "group": "day" """).Fit();
        var withLevels = Requests.Of(Days, "y ~ x + (1 | day)").Fit();
        double ratio = withLevels
            .Coefficients.Zip(plain.Coefficients, (a, b) => a.StandardError / b.StandardError)
            .Max();

        string message = plain.Warnings.Single(warning => warning.Code == "group-shift").Message;

        Assert.Contains(FormattableString.Invariant($"about {ratio:0.#} times too small"), message);
        Assert.Contains("y ~ x + (1 | day)", message);
    }

    [Theory]
    [InlineData("y ~ x + (1 | u)", "", "few-groups", "only one group")]
    [InlineData("y ~ x + (1 | z)", "", "inseparable-effects", "'summary' or 'standardErrors'")]
    [InlineData("y ~ x + (factor(x) | day)", "", "inseparable-effects", "write (1 | day)")]
    [InlineData("y ~ x + day + (1 | day)", "", "inseparable-effects", "its own intercept")]
    [InlineData("y ~ x * day + (0 + x | day)", "", "inseparable-effects", "intercept or slope")]
    [InlineData("y ~ site + (site | day)", "", "inseparable-effects", "'site' is constant within every group")]
    [InlineData("y ~ x + (1 | day) + (x | day)", "", "invalid-formula", "twice")]
    [InlineData("y ~ x + (kind || day)", "", "unsupported-formula", "(kind | day)")]
    [InlineData("y ~ x + (0 | day)", "", "invalid-formula", "lets nothing vary")]
    [InlineData("y ~ x + 1 | day", "", "invalid-formula", "parentheses")]
    [InlineData("y ~ x * (1 | day)", "", "invalid-formula", "parentheses")]
    [InlineData("y ~ a * x + (1 | day)", """ "start": {"a": 1} """, "unsupported-formula", "'curveEffects'")]
    [InlineData("y ~ (a | day) * x", """ "start": {"a": 1} """, "unsupported-formula", "a curve's formula cannot hold")]
    [InlineData(
        "y ~ x + (1 | day)",
        """ "estimator": {"method": "iterated"} """,
        "invalid-option",
        "'iterated' has no random effects"
    )]
    [InlineData("y ~ x + (1 | day)", """ "estimator": {"priorUpdates": 5} """, "invalid-option", "fitted once")]
    [InlineData(
        "y ~ x + (1 | day)",
        """ "estimator": {"varianceFunction": "averaged"} """,
        "invalid-option",
        "Use 'trend'"
    )]
    [InlineData("y ~ x + (1 | day)", """ "covariance": "hc3" """, "invalid-option", "'cluster'")]
    [InlineData("y ~ x + (1 | day)", """ "bootstrap": {"scheme": "wild"} """, "invalid-option", "'wild-group'")]
    [InlineData("y ~ x + (1 | day)", """ "effectsMethod": "paule-mandel" """, "invalid-option", "'standardErrors'")]
    [InlineData("y ~ x", """ "group": "day", "covariance": "cluster" """, "invalid-option", "(1 | day)")]
    [InlineData("y ~ x", """ "estimator": {"of": "x"} """, "invalid-option", "'varianceFunction'")]
    public void What_cannot_be_fitted_is_refused_with_what_would_work(
        string formula,
        string fields,
        string code,
        string mention
    )
    {
        var refusal = Assert.Throws<RefusalException>(() => Requests.Of(Days, formula, fields).Fit());

        Assert.Equal(code, refusal.Code);
        Assert.Contains(mention, refusal.Message);
    }

    [Fact]
    public void A_prediction_among_many_has_the_interval_that_it_has_alone()
    {
        var rows = new Study(Days: 30).Rows().Where(row => row.Z > -1).ToArray();
        double[] doses = [.. Enumerable.Range(0, 40).Select(step => step / 4.0)];
        PredictionResponse[] Predict(double[] x) =>
            [
                .. Requests
                    .Of(
                        rows,
                        "y ~ x + I(x^2) + (x | day)",
                        $$""" "predict": {"data": {"x": {{System.Text.Json.JsonSerializer.Serialize(x)}} } } """
                    )
                    .Fit()
                    .Predictions,
            ];

        var together = Predict(doses);

        Assert.All([20, 39], index => Assert.Equal(Predict([doses[index]])[0].Upper, together[index].Upper, 1e-10));
    }
}
