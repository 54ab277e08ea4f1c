using System.Text.Json;
using System.Text.Json.Nodes;

namespace Hwls.Tests;

/// <summary>Features crossed at random, on data that are too small or too regular to be fitted well.</summary>
public sealed class DegenerateRequestTests
{
    private static readonly string[] Formulas =
    [
        "y ~ 1",
        "y ~ x",
        "y ~ x + kind",
        "y ~ x + I(x^2)",
        "log(y) ~ x",
        "y ~ 1 + (1 | day)",
        "y ~ x + (1 | day)",
        "y ~ x + (x | day)",
        "y ~ saturation(x)",
        "y ~ decay(x)",
        "y ~ logistic4(x)",
        "y ~ logistic5(x)",
    ];

    private static readonly string[] Options =
    [
        """ "group": "day" """,
        """ "weights": "1/u^2" """,
        """ "standardErrors": "u" """,
        """ "predict": {"data": {"x": [0, 1.5], "kind": ["a", "a"], "day": ["d0", "new"], "u": [1, 1]}} """,
        """ "calibrate": {"samples": [{"responses": [1, 1.2]}]} """,
        """ "detection": {} """,
        """ "acceptance": {} """,
        """ "bootstrap": {"replicates": 20, "seed": 1} """,
        """ "include": ["rows", "groups"] """,
    ];

    [Fact]
    public void Each_is_refused_or_has_only_figures_that_mean_something() => Writing.ForSeeds(1500, random =>
        {
            var request = Request(random);
            double[] y = [.. request["data"]?.AsArray().Select(row => row?["y"]?.GetValue<double>() ?? 0) ?? []];
            double noWidth = 1e-9 * (y.Max() - y.Min());
            try
            {
                if (random.Next(5) == 0)
                {
                    request["by"] = new JsonArray("kind");
                    var fits = Analysis.Fits(request.As<FitsRequest>(), new() { Threads = 1 });
                    Assert.All(fits.Fits, fit => Assert.NotEqual("fit-failed", fit.Error?.Code));
                    Assert.All(fits.Fits.Select(fit => fit.Result).OfType<FitResponse>(), fit => AssertSound(fit, 0));
                    AssertPrintable(fits);
                }
                else
                {
                    var fit = Analysis.Fit(request.As<FitRequest>(), new() { Threads = 1 });
                    AssertSound(fit, noWidth);
                    AssertPrintable(fit);
                }
            }
            catch (RefusalException refusal)
            {
                Assert.DoesNotContain("NaN", refusal.Message);
            }
            catch (Exception fault)
            {
                Assert.Fail($"{request.ToJsonString()}\n{fault}");
            }
        });

    [Theory]
    [InlineData("saturation")]
    [InlineData("decay")]
    public void Three_rows_of_a_curve_under_auto_cost_no_other_analyte_its_fit(string curve)
    {
        (double, double)[] few = [(0, 0), (2, 0.1), (10, 2)];
        var rows = few.Select(row => new Dose(row.Item1, row.Item2, "few")).Concat(Doses.OneLot);

        var fits = Analysis.Fits(
            Requests.Of(rows, $"y ~ {curve}(x)", Requests.Auto + """, "by": ["lot"] """).As<FitsRequest>()
        );

        Assert.NotEqual("fit-failed", fits.Fits[0].Error?.Code);
        Assert.NotNull(fits.Fits[1].Result);
    }

    [Fact]
    public void One_second_reading_among_ten_groups_gives_no_error_of_nearly_zero() => Writing.ForSeeds(100, random =>
        {
            var rows = Enumerable
                .Range(0, 11)
                .Select(row => (Day: row % 10, X: 10 * random.NextDouble()))
                .Select(row => new
                {
                    row.Day,
                    row.X,
                    Y = row.X + random.Normal(),
                })
                .ToArray();

            var fit = Requests.Of(rows, "y ~ x", Requests.Auto + """, "group": "day" """).Fit();

            // The true error is about 0.1.
            Assert.InRange(fit.Coefficients[1].StandardError, 0.01, 1);
            Reading.Refuses(() => Requests.Of(rows, "y ~ x + (1 | day)").Fit(), "inseparable-effects");
        });

    [Fact]
    public void A_sample_on_a_step_between_two_doses_has_no_estimate_in_any_order_of_rows() =>
        Writing.ForSeeds(30, random =>
        {
            Dose[] rows =
            [
                .. from x in new[] { 0.1, 1, 10, 100 }
                from replicate in Enumerable.Range(0, 2)
                select new Dose(x, (x > 3 ? 1 : 0) + (x is 1 or 100 ? -0.01 : 0.01) + (0.001 * replicate), "a"),
            ];
            random.Shuffle(rows);

            var fit = Doses.Request(Doses.Curve, """ "calibrate": {"samples": [{"responses": [0.4]}]} """, rows).Fit();

            Assert.Equal(double.NaN, fit.Calibrations[0].Estimate);
            Assert.Contains("reading-unsettled", fit.Codes());
        });

    [Fact]
    public void Rows_that_lie_on_a_curve_exactly_are_a_perfect_fit()
    {
        var rows = new[] { 1, 0, 10, 2, 1, 2, 2, 1, 10 }.Select(x => new { x, y = 3.0 * x / (2 + x) });

        Assert.Contains("perfect-fit", Requests.Of(rows, "y ~ saturation(x)", Requests.Auto).Fit().Codes());
    }

    private static void AssertSound(FitResponse fit, double noWidth)
    {
        (double Lower, double Upper)[] intervals =
        [
            .. fit.Coefficients.Select(each => (each.Lower, each.Upper)),
            .. fit.Predictions.Select(each => (each.PredictionLower, each.PredictionUpper)),
            .. fit.Calibrations.Select(each => (each.Lower, each.Upper)),
        ];
        Assert.True(
            fit.Warnings.Count > 0 || intervals.All(each => each.Upper - each.Lower > noWidth),
            $"An interval is undefined or has no width, and nothing warns: {fit.ToText()}"
        );
    }

    private static void AssertPrintable(Response result)
    {
        JsonDocument.Parse(result.ToJson()).Dispose();
        string[] forms = [result.ToJson(), result.ToText(), result.ToHtml(), Encoding.UTF8.GetString(result.ToCsv())];
        Assert.All(forms, form => Assert.DoesNotMatch(@"\bNaN\b|Infinity", form));
    }

    private static JsonObject Request(Random random)
    {
        int days = random.Next(1, 5);
        double noise = random.Pick(0, 1e-15, 0.01, 1);
        int digits = random.Pick(0, 1, 15);
        var mean = random.Pick<Func<double, double>>(_ => 1, x => 1 + x, x => 3 * x / (2 + x), x => x > 1 ? 2 : 0);
        var rows =
            from row in Enumerable.Range(0, random.Next(1, 13))
            let x = random.Pick(0, 1, 1, 2, 5, 10)
            let y = Math.Round(mean(x) + (noise * random.Normal()), digits)
            select new
            {
                x,
                y,
                day = $"d{random.Next(days)}",
                kind = random.Pick("a", "a", "b"),
                u = random.Pick(0.1, 1),
            };
        string method = random.Pick("auto", "auto", "auto", "ols", "empirical-bayes", "gls");
        string covariance = random.Pick("model", "corrected", "hc3", "jackknife", "cluster");
        string[] fields =
        [
            $$""" "estimator": {"method": "{{method}}"} """,
            .. Options.Append($""" "covariance": "{covariance}" """).Where(_ => random.Next(5) == 0),
        ];
        return Requests.Of(rows.ToArray(), random.Pick(Formulas), string.Join(',', fields));
    }
}
