using System.Text.Json;
using System.Text.Json.Nodes;

namespace Hwls.Tests;

public sealed class AutoTests
{
    private const string ByDay = """ "group": "day" """;
    private const string Curve = """ "start": {"a": 10, "b": 0.5} """;

    private static readonly Dictionary<string, Study> Studies = new()
    {
        ["days"] = new(),
        ["two days"] = new(Days: 2),
        ["one day"] = new(Days: 1),
        ["pairs"] = new() { Doses = [1, 5] },
        ["singles"] = new() { Doses = [1] },
    };

    [Theory]
    [InlineData("days", "y ~ x", ByDay, " + (x | day)", "empirical-bayes trend x True", "cautious")]
    [InlineData("days", "y ~ log(x) * site", ByDay, " + (log(x) | day)", "empirical-bayes trend True", "cautious")]
    [InlineData("days", "y ~ x + kind + z", ByDay, " + (x + kind | day)", "gls trend True", "cautious")]
    [InlineData("days", "y ~ kind", ByDay, " + (kind | day)", "empirical-bayes", "cautious")]
    [InlineData("days", "y ~ 1", ByDay, " + (1 | day)", "empirical-bayes", "cautious")]
    [InlineData("days", "y ~ x + (1 | day)", """ "level": 0.9 """, "", "empirical-bayes trend x True", "cautious")]
    [InlineData("two days", "y ~ x", ByDay, " + (1 | day)", "gls trend x True", "cautious")]
    [InlineData("pairs", "y ~ x", ByDay, " + (1 | day)", "ols", "cautious")]
    [InlineData("singles", "y ~ 1", ByDay, "", "empirical-bayes", "corrected")]
    [InlineData("singles", "y ~ 1", ByDay + """, "standardErrors": "u" """, " + (1 | day)", "ols", "corrected")]
    [InlineData("one day", "y ~ x", ByDay, "", "gls averaged x", "corrected")]
    [InlineData("one day", "y ~ 1", """ "level": 0.9 """, "", "ols", "corrected")]
    [InlineData("days", "y ~ x", """ "group": "x" """, "", "gls averaged x", "corrected")]
    [InlineData("days", "y ~ x", """ "weights": "x" """, "", "gls averaged x", "corrected")]
    [InlineData("days", "y ~ x + day", ByDay, "", "gls averaged", "corrected")]
    [InlineData("two days", "y ~ site", ByDay + """, "standardErrors": "u" """, "", "ols", "corrected")]
    [InlineData("days", "y ~ day", ByDay, "", "empirical-bayes", "moderated")]
    [InlineData("days", "y ~ a * x^b", Curve, "", "gls averaged", "corrected")]
    [InlineData("days", "y ~ a * x^b", Curve + "," + ByDay, "", "empirical-bayes linear-deviation", "corrected")]
    [InlineData("days", "y ~ x", ByDay + """, "covariance": "hc3" """, "", "gls averaged x", "hc3")]
    [InlineData(
        "two days",
        "y ~ x + z",
        ByDay + """, "tests": {"all": ["x = 0", "z = 0", "`(Intercept)` = 0"]} """,
        " + (1 | day)",
        "ols",
        "model"
    )]
    public void The_design_decides_and_what_was_chosen_repeats_the_result(
        string study,
        string formula,
        string fields,
        string added,
        string estimator,
        string covariance
    )
    {
        JsonObject Request(Study design) =>
            Requests.Of(
                design.Rows(),
                formula,
                $$"""{{fields}}, {{Requests.Auto}}, "bootstrap": {"replicates": 20, "seed": 1}"""
            );
        var request = Request(Studies[study]);

        var fit = request.Fit();
        var chosen = Assert.IsType<ChosenResponse>(fit.Chosen);
        var quiet = Request(Studies[study] with { Levels = 0, Slopes = 0, Spread = 0, Seed = 2 }).Fit();
        request["formula"] = chosen.Formula;
        request["estimator"] = JsonNode.Parse(chosen.Estimator.GetRawText());
        request["covariance"] = covariance;
        request["curveEffects"] = System.Text.Json.JsonSerializer.SerializeToNode(chosen.CurveEffects);

        Assert.Equal(
            (formula + added, estimator),
            (chosen.Formula, string.Join(' ', chosen.Estimator.EnumerateObject().Select(field => field.Value)))
        );
        Assert.Equal(covariance, Phrases.Kebab(chosen.Covariance));
        Assert.Equal(chosen.Reasons, quiet.Chosen?.Reasons);
        Assert.Equal(WithoutChoice(fit), WithoutChoice(request.Fit()));
    }

    [Fact]
    public void A_step_down_is_explained_in_both_reports()
    {
        var fit = Requests.Of(Studies["two days"].Rows(), "y ~ x", $"{ByDay}, {Requests.Auto}").Fit();

        Assert.All([fit.ToText(), fit.ToHtml()], report =>
            Assert.Contains("are too few to support a random slope", report)
        );
    }

    [Fact]
    public void A_trend_on_its_bound_still_counts_in_the_errors()
    {
        // A line through a hump follows its weights, whether or not the steepest are reached.
        FitResponse Fit(double growth)
        {
            var random = new Random(1);
            var rows =
                from day in Enumerable.Range(0, 12)
                from x in Enumerable.Range(0, 12)
                select new
                {
                    day,
                    x,
                    y = (3 * Math.Sin(x / 3.5)) + (random.NextDouble() * Math.Exp(growth * (x - 11))),
                };
            return Requests.Of(rows, "y ~ x", $"{ByDay}, {Requests.Auto}").Fit();
        }

        FitResponse[] fits = [.. Enumerable.Range(0, 30).Select(step => Fit(0.1 + (0.01 * step)))];
        int bound = Array.FindIndex(fits, fit => fit.VarianceModel.Parameters?["trend"] > 4 - 1e-9);

        Assert.InRange(bound, 1, fits.Length);
        Assert.InRange(
            fits[bound].Coefficients[1].StandardError / fits[bound - 1].Coefficients[1].StandardError,
            0.7,
            1.4
        );
    }

    [Fact]
    public void Cautious_errors_need_effects() =>
        Reading.Refuses(
            () => Requests.Of(Studies["days"].Rows(), "y ~ x", """ "covariance": "cautious" """).Fit(),
            "invalid-option",
            "(1 | day)"
        );

    [Fact]
    public void It_refuses_only_what_ols_would()
    {
        var random = new Random(1);
        string[] formulas =
        [
            "y ~ 1",
            "y ~ x",
            "y ~ 0 + x",
            "y ~ x * kind",
            "y ~ x + site + z",
            "y ~ x > 1",
            "y ~ x + I(x^2)",
            "y ~ day",
        ];
        double[][] doses =
        [
            [1],
            [0, 0],
            [0, 1],
            [-2, 0, 2],
            [0, 1, 10, 1000],
            [3, 3, 3, 7, 7, 7],
        ];
        string[] fields =
        [
            ByDay,
            """ "level": 0.9 """,
            ByDay + """, "bootstrap": {"replicates": 10, "scheme": "wild"} """,
            ByDay + """, "covariance": "cluster" """,
        ];
        int fitted = 0;
        for (int seed = 0; seed < 400; seed++)
        {
            var study = new Study(1 + random.Next(6), 100 * random.Next(2), Seed: seed)
            {
                Doses = random.GetItems(doses, 1)[0],
            };
            var rows = study
                .Rows()
                .Where(_ => random.Next(8) > 0)
                .Select(row => row with { Y = Math.Round(-row.Y, seed % 3) });
            var request = Requests.Of(
                rows,
                random.GetItems(formulas, 1)[0],
                $"{random.GetItems(fields, 1)[0]}, {Requests.Auto}"
            );
            var ofAuto = Record.Exception(() => request.Fit());
            request["estimator"] = new JsonObject { ["method"] = "ols" };
            var ofOls = Record.Exception(() => request.Fit());

            Assert.True(
                ofAuto is null || (ofAuto is RefusalException && ofOls is RefusalException),
                $"Seed {seed}: {ofAuto}"
            );
            fitted += ofAuto is null ? 1 : 0;
        }

        Assert.InRange(fitted, 200, 400);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(-1, 0)]
    [InlineData(1, -500)]
    [InlineData(-1, 3000)]
    public void Blanks_negative_responses_and_falling_lines_get_the_same_relative_widths(double sign, double offset)
    {
        var series = new Study(2, 0, 0)
        {
            Doses = [0, 1, 3, 10, 30, 100, 300, 1000],
            Deviation = x => 0.02 + (0.1 * x),
            Spread = 0,
        };
        var rows = series.Rows().Select(row => row with { Y = offset + (sign * row.Y) });

        var predicted = Requests
            .Of(rows, "y ~ x", $$$""" {{{Requests.Auto}}}, "predict": {"data": {"x": [3, 800]}} """)
            .Fit()
            .Predictions;

        // The true errors there are 0.32 and 80.
        Assert.InRange(predicted[0].PredictionUpper - predicted[0].Estimate, 0.32, 4 * 0.32);
        Assert.InRange(predicted[1].PredictionUpper - predicted[1].Estimate, 80, 4 * 80);
    }

    [Fact]
    public void Comparisons_and_simulations_run_it_only_when_it_is_named()
    {
        var rows = Studies["days"].Rows();
        const string Named = """ "group": "day", "estimators": [{"method": "auto"}, {"method": "ols"}] """;
        const string Truth =
            """ "coefficients": [1, 2], "effects": {"standardDeviations": [3, 0]}, "variances": {"model": "inverse-gamma", "gamma": 5}, "replicates": 500, "seed": 1 """;

        var every = Analysis.Compare(Requests.Of(rows, "y ~ x", ByDay).As<CompareRequest>());
        var compared = Analysis.Compare(Requests.Of(rows, "y ~ x", Named).As<CompareRequest>());
        var study = Analysis.Simulate(Requests.Of(rows, "y ~ x", $"{Named}, {Truth}").As<SimulationRequest>());

        Assert.All(every.Fits, fit => Assert.Null(fit.Result?.Chosen));
        Assert.Equal(["y ~ x + (x | day)", null], compared.Fits.Select(fit => fit.Result?.Chosen?.Formula));
        Assert.Equal(["y ~ x + (x | day)", null], study.Estimators.Select(method => method.Chosen?.Formula));
        Assert.InRange(study.Estimators[0].Coefficients[0].Coverage, 0.92, 0.99);
        Assert.InRange(study.Estimators[1].Coefficients[0].Coverage, 0, 0.9);
    }

    private static string WithoutChoice(FitResponse fit)
    {
        var json = JsonSerializer.SerializeToNode(fit, ContractJson.Options)?.AsObject() ?? [];
        json.Remove("chosen");
        json["warnings"] = string.Join(' ', fit.Warnings.Select(warning => warning.Message));
        return json.ToJsonString();
    }
}
