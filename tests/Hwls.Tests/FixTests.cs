using System.Text.Json;
using System.Text.Json.Nodes;

namespace Hwls.Tests;

/// <summary>Every kind of fix, applied to a request that earns its warning.</summary>
public sealed class FixTests
{
    private const string ByDay = """ "group": "day" """;

    private static readonly Study Calm = new(Levels: 0, Slopes: 0);
    private static readonly Study Series = Calm with
    {
        Days = 3,
        Doses = [1, 3, 10, 30, 100, 300, 1000],
        Deviation = x => 0.1 * x,
        Spread = 0,
    };

    private static readonly Dictionary<string, Row[]> Tables = new()
    {
        ["calm"] = Calm.Rows(),
        ["shifted"] = new Study().Rows(),
        ["spread"] = (Calm with { Spread = 1.5 }).Rows(),
        ["series"] = Series.Rows(),
        ["one series"] = (Series with { Days = 1 }).Rows(),
        ["series by day"] = (Series with { Days = 10 }).Rows(),
        ["bent"] = (Calm with { Mean = x => x * x }).Rows(),
        ["crossing"] = (Calm with { Mean = x => x - 3.5 }).Rows(),
        ["pairs"] = (Calm with { Doses = [1, 5] }).Rows(),
        ["singles"] = (Calm with { Doses = [1] }).Rows(),
        ["ragged"] = Calm.Rows()[1..],
        ["skewed"] =
        [
            .. (Calm with { Days = 200, Spread = 0 }).Rows().Select(row => row with { Y = row.X + Math.Exp(row.Z) }),
        ],
        ["units"] = [.. Calm.Rows().Select(row => row with { Kind = $"{row.X} mg" })],
        ["rare"] = [.. Calm.Rows().Select(row => row with { Site = row.Day is "d0" or "d1" or "d2" ? 1 : 0 })],
    };

    [Theory]
    [InlineData("group-shift", "shifted", "y ~ x", ByDay)]
    [InlineData(
        "group-shift",
        "shifted",
        "y ~ x",
        ByDay
            + """, "estimator": {"method": "iterated", "steps": 3}, "covariance": "hc3", "bootstrap": {"scheme": "wild", "replicates": 200} """
    )]
    [InlineData(
        "group-shift",
        "shifted",
        "y ~ x",
        ByDay + """, "estimator": {"method": "gls", "varianceFunction": "averaged"} """
    )]
    [InlineData(
        "group-shift",
        "shifted",
        "y ~ x",
        ByDay + """, "estimator": {"method": "auto"}, "covariance": "hc1" """
    )]
    [InlineData("group-shift", "shifted", "y ~ a + b * x", ByDay + """, "start": {"a": 1, "b": 1} """)]
    [InlineData("excess-scatter", "shifted", "y ~ x", ByDay + """, "standardErrors": "u" """)]
    [InlineData("excess-scatter", "shifted", "y ~ x + z", """ "standardErrors": "u" """)]
    [InlineData("variance-trend", "series", "y ~ x", "")]
    [InlineData("variance-trend", "series by day", "y ~ x", ByDay)]
    [InlineData("variance-trend", "series by day", "y ~ x + (1 | day)", "")]
    [InlineData(
        "unequal-variances",
        "spread",
        "y ~ x",
        ByDay + """, "estimator": {"method": "ols"}, "covariance": "model" """
    )]
    [InlineData("skewed-errors", "skewed", "y ~ x", ByDay)]
    [InlineData("lack-of-fit", "bent", "y ~ x", ByDay + "," + Requests.Auto)]
    [InlineData("small-groups", "pairs", "y ~ x", ByDay + """, "estimator": {"method": "iterated", "steps": 3} """)]
    [InlineData("small-groups", "calm", "y ~ x", ByDay + """, "bootstrap": {"scheme": "pairs", "replicates": 200} """)]
    [InlineData("unequal-groups", "ragged", "y ~ x", ByDay + """, "estimator": {"method": "adaptive"} """)]
    [InlineData(
        "variance-collapsed",
        "singles",
        "y ~ 1",
        ByDay + """, "estimator": {"method": "maximum-likelihood"}, "covariance": "model" """
    )]
    [InlineData(
        "covariance-replaced",
        "pairs",
        "y ~ x",
        ByDay + """, "estimator": {"method": "maximum-likelihood"}, "covariance": "asymptotic" """
    )]
    [InlineData("not-converged", "calm", "y ~ x", ByDay + """, "estimator": {"maxIterations": 2} """)]
    [InlineData("few-groups", "calm", "y ~ 1", "")]
    [InlineData("few-groups", "calm", "y ~ x", ByDay + """, "bootstrap": {"scheme": "group", "replicates": 200} """)]
    [InlineData("few-rows", "one series", "y ~ x", """ "estimator": {"method": "gls", "thetaMethod": "reml"} """)]
    [InlineData(
        "few-rows",
        "one series",
        "y ~ x",
        """ "estimator": {"varianceFunction": "trend", "priorUpdates": 2} """
    )]
    [InlineData("few-replicates", "calm", "y ~ x", """ "level": 0.999, "bootstrap": {"replicates": 50} """)]
    [InlineData(
        "replicates-failed",
        "rare",
        "y ~ site",
        ByDay + """, "bootstrap": {"scheme": "group", "replicates": 400, "seed": 1} """
    )]
    [InlineData("mean-floored", "crossing", "y ~ x", """ "estimator": {"varianceModel": "power-of-mean"} """)]
    [InlineData("mean-near-zero", "crossing", "y ~ x", """ "estimator": {"method": "gls"} """)]
    [InlineData(
        "variance-model-reduced",
        "calm",
        "y ~ x",
        ByDay + """, "estimator": {"varianceModel": "power-of-mean"} """
    )]
    [InlineData("variance-model-reduced", "calm", "y ~ 1", ByDay + """, "estimator": {"method": "gls"} """)]
    [InlineData("variance-model-reduced", "pairs", "y ~ x + (1 | day)", "")]
    [InlineData(
        "variance-unknown",
        "calm",
        "y ~ x",
        ByDay + """, "estimator": {"method": "fuller-rao"}, "predict": {"data": {"x": [2]}} """
    )]
    [InlineData(
        "variance-unknown",
        "series",
        "y ~ x",
        """ "estimator": {"method": "gls", "of": "x", "fixed": {"power": 1}}, "predict": {"data": {"x": [0]}} """
    )]
    [InlineData("read-as-factor", "units", "y ~ kind + z:I(kind == '1 mg') + (1 | day)", "")]
    public void A_fix_gives_a_request_that_succeeds_without_the_warning(
        string code,
        string table,
        string formula,
        string fields
    )
    {
        var request = Requests.Of(Tables[table], formula, fields);

        var mended = request.Patched(FixOf(request.Fit().Warnings, code)).Fit();

        Assert.DoesNotContain(code, mended.Codes());
    }

    [Theory]
    [InlineData("variance-trend", "group-shift")]
    [InlineData("group-shift", "variance-trend")]
    public void The_assays_fixes_lead_to_effects_in_either_order_and_hide_nothing(string first, string second)
    {
        string[][] lines =
        [
            .. File.ReadLines(Path.Combine(AppContext.BaseDirectory, "examples", "assay.csv"))
                .Skip(1)
                .Select(line => line.Split(',')),
        ];
        var request = Requests.Of(
            lines.Select(cells => new
            {
                day = cells[0],
                x = cells[1],
                y = cells[2],
            }),
            "y ~ x",
            ByDay
        );
        var ofGls = request.Patched(JsonElement.Parse("""{"estimator": {"method": "gls"}}""")).Fit();

        request = request.Patched(FixOf(request.Fit().Warnings, first));
        if (request.Fit().Codes().Contains(second))
        {
            request = request.Patched(FixOf(request.Fit().Warnings, second));
        }

        Assert.Contains("group-shift", ofGls.Codes());
        Assert.Empty(request.Fit().Warnings);
        Assert.NotNull(request.Fit().GroupEffects);
    }

    [Fact]
    public void Mending_a_trend_brings_the_bottom_interval_to_the_size_of_the_error_there()
    {
        var request = Requests.Of(Tables["series"], "y ~ x", """ "predict": {"data": {"x": [2]}} """);

        var predicted = request.Patched(FixOf(request.Fit().Warnings, "variance-trend")).Fit().Predictions[0];

        Assert.InRange(predicted.PredictionUpper - predicted.Estimate, 0.2, 4 * 0.2);
    }

    [Fact]
    public void In_a_comparison_a_fix_changes_its_own_estimator_alone()
    {
        var request = Requests.Of(
            Tables["pairs"],
            "y ~ x",
            ByDay + """, "estimators": [{"method": "ols"}, {"method": "iterated", "steps": 3}] """
        );
        var fix = FixOf(Analysis.Compare(request.As<CompareRequest>()).Fits[1].Result?.Warnings ?? [], "small-groups");

        var mended = Analysis.Compare(request.Patched(fix).As<CompareRequest>());

        Assert.Equal(["ols", "empirical-bayes"], mended.Fits.Select(fit => fit.Result?.Method));
    }

    [Fact]
    public void A_variance_estimate_that_fails_gives_way_to_one_that_cannot()
    {
        var request = Requests.Of(Tables["pairs"], "y ~ x", ByDay);
        var fix = FixOf(Analysis.Variances(request.As<VariancesRequest>()).Warnings, "variance-undefined");

        Assert.Empty(Analysis.Variances(request.Patched(fix).As<VariancesRequest>()).Warnings);
    }

    [Fact]
    public void What_was_assumed_of_a_file_can_be_settled()
    {
        var request = new JsonObject { ["formula"] = "y ~ x" };
        FitResponse Fit(JsonObject fields) =>
            Analysis.Fit(
                fields.As<FitRequest>() with
                {
                    Data = DataSource.FromBytes("x\ty\n1\t1.234\n2\t2.468\n3\t3.579\n4\t5.012\n"u8),
                }
            );
        var assumed = Fit(request);

        var settled = Fit(request.Patched(FixOf(assumed.Warnings, "decimal-assumed")));

        Assert.DoesNotContain("decimal-assumed", settled.Codes());
        Assert.Equal(assumed.Coefficients[1].Estimate, settled.Coefficients[1].Estimate);
    }

    [Fact]
    public void Intervals_that_disagree_are_named_with_the_one_to_quote()
    {
        var assay = new FitRequest
        {
            Formula = "y ~ x",
            Group = "day",
            Data = DataSource.FromFile(Path.Combine(AppContext.BaseDirectory, "examples", "assay.csv")),
            Bootstrap = new() { Seed = 1 },
        };

        // These standard errors take the estimated weights as known.
        var naive = assay with { Covariance = Core.Inference.CovarianceType.Model };

        Assert.All(["For 'x'", "Quote the bootstrap's"], words =>
            Assert.Contains(words, Analysis.Fit(naive).Message("intervals-disagree"))
        );
        Assert.Empty(Analysis.Fit(assay with { Estimator = new() { Method = Method.Auto } }).Warnings);
    }

    private static JsonElement FixOf(IEnumerable<WarningResponse> warnings, string code) =>
        Assert.NotNull(warnings.FirstOrDefault(warning => warning.Code == code)?.Fix);
}
