namespace Hwls.Service.Tests;

/// <summary>What results say when part of the answer does not exist.</summary>
public sealed class ResultTests(InProcess service) : IClassFixture<InProcess>
{
    private const string Classical = """ "estimator": {"method": "ols"}, "covariance": "model" """;

    [Fact]
    public async Task A_drawn_seed_is_returned_and_repeats_the_bootstrap()
    {
        var first = await service.Client.FitAsync(
            Repository.Assay(
                """ "bootstrap": {"replicates": 3e2}, "targets": {"twice": "2 * x"}, "include": ["replicates"] """
            )
        );
        var again = await service.Client.FitAsync(
            Repository.Assay($$""" "bootstrap": {"replicates": 300, "seed": {{first.Text("bootstrap.seed")}}} """)
        );
        Assert.InRange(first.Number("bootstrap.seed"), 0, 1L << 53);
        Assert.Equal(first.Texts("bootstrap.coefficients"), again.Texts("bootstrap.coefficients"));
        Assert.Equal(
            first.Numbers("bootstrap.draws.*.1").Select(slope => 2 * slope),
            first.Numbers("bootstrap.draws.*.2")
        );
        Assert.Equal(
            2 * first.Number("bootstrap.coefficients.1.upper"),
            first.Number("bootstrap.targets.0.upper"),
            1e-12
        );
    }

    [Fact]
    public async Task An_undefined_value_is_null_with_a_warning()
    {
        var fit = await service.Client.FitAsync(Repository.Assay(""" "targets": {"bad": "log(-x)"} """));
        Assert.Null(fit.At("targets.0.estimate"));
        Assert.Contains("undefined-value", fit.WarningCodes());
    }

    [Fact]
    public async Task One_estimator_that_cannot_run_does_not_fail_the_rest()
    {
        const string Pairs = """{"formula": "y ~ 1", "groups": [{"y": [1]}, {"y": [3]}]}""";
        var fits = await service.Client.ComputeAsync("/v1/compare", Pairs);
        Assert.Equal(
            ["empirical-bayes", "ols", "fuller-rao", "iterated", "maximum-likelihood", "adaptive", "plug-in", "gls"],
            fits.Texts("fits.*.estimator.method")
        );
        Assert.Equal(
            ("small-groups", 2),
            (fits.Text("fits.5.error.code"), Math.Round(fits.Number("fits.0.result.coefficients.0.estimate"), 12))
        );

        var variances = await service.Client.ComputeAsync("/v1/variances", Pairs);
        Assert.Equal(["variance-undefined", "minque-undefined"], variances.WarningCodes());
        Assert.Equal(
            [2, 2],
            variances.Numbers("estimates.rebe-bootstrap.variances").Select(variance => Math.Round(variance, 12))
        );
    }

    [Fact]
    public async Task Groups_are_listed_above_ten_thousand_only_on_request()
    {
        string Request(string include) =>
            $$"""{"formula": "y ~ 1", "group": "y", "data": {"y": [{{string.Join(',', Enumerable.Range(0, 10_001))}}]}, "include": [{{include}}]}""";
        Assert.Empty((await service.Client.FitAsync(Request(""))).All("groups"));
        Assert.Equal(10_001, (await service.Client.FitAsync(Request("\"groups\""))).All("groups").Length);
    }

    [Fact]
    public async Task A_new_observation_has_its_own_variance_or_the_reason_why_none_is_known()
    {
        const string NewRows = """ "predict": {"data": {"x": [10, 10, 10, 99], "day": [5, 1, 16, null]}} """;
        var bayes = await service.Client.FitAsync(Repository.Assay(NewRows));
        double[] upper = bayes.Numbers("predictions.*.predictionUpper");
        Assert.True(
            bayes.Number("predictions.0.upper") < upper[0] && upper[0] < upper[1] && double.IsFinite(upper[2]),
            "Day 5 is the quietest, and day 1 the noisiest."
        );
        Assert.Equal(
            ["extrapolation", "unseen-group"],
            bayes.WarningCodes().Except((await service.Client.FitAsync(Repository.Assay())).WarningCodes())
        );

        var stepped = await service.Client.FitAsync(
            Repository.Assay(NewRows + """, "estimator": {"method": "iterated"} """)
        );
        Assert.Equal(
            [true, true, false, false],
            stepped.Numbers("predictions.*.predictionUpper").Select(double.IsFinite)
        );
        Assert.Contains("variance-unknown", stepped.WarningCodes());
    }

    [Theory]
    [InlineData("y ~ x", "1, 2.1, 2.9, 4.2, 4.9, 6", 9, "extrapolation", 1)]
    [InlineData("y ~ x + I(x^2)", "1, 4.1, 5.9, 6.1, 4, 0.9", 4, "multiple-roots", 2)]
    [InlineData("y ~ x + I(x^2)", "1, 4.1, 5.9, 6.1, 4, 0.9", 9, "no-root", 0)]
    [InlineData("y ~ x", "1, 5, 2, 6, 1, 5", 3.3, "unbounded-interval", 1)]
    public async Task A_calibration_that_is_not_plain_says_how(
        string formula,
        string y,
        double response,
        string status,
        int roots
    )
    {
        var fit = await service.Client.FitAsync(
            FormattableString.Invariant(
                $$"""{"formula": "{{formula}}", "data": {"x": [1, 2, 3, 4, 5, 6], "y": [{{y}}]}, {{Classical}}, "calibrate": {"samples": [{"responses": [{{response}}]}]} }"""
            )
        );
        Assert.Equal((status, roots), (fit.Text("calibrations.0.status"), fit.All("calibrations.0.roots").Length));
        Assert.Contains(status, fit.WarningCodes());
    }

    [Theory]
    [InlineData("empirical-bayes")]
    [InlineData("ols")]
    [InlineData("iterated")]
    [InlineData("maximum-likelihood")]
    [InlineData("adaptive")]
    [InlineData("plug-in")]
    [InlineData("gls")]
    public async Task A_line_written_as_a_curve_gives_the_same_fit_and_bootstrap(string method)
    {
        foreach (
            var (covariance, scheme) in new[] { ("corrected", "wild"), ("jackknife", "group"), ("hc3", "residual") }
        )
        {
            string fields =
                $$""" "estimator": {"method": "{{method}}"}, "covariance": "{{covariance}}", "bootstrap": {"replicates": 50, "seed": 1, "scheme": "{{scheme}}"} """;
            var line = await service.Client.FitAsync(Repository.Assay(fields));
            var curve = await service.Client.FitAsync(
                Repository.Assay(fields + """, "formula": "y ~ a + b * x", "start": {"a": 5, "b": -1} """)
            );
            Assert.All(
                new[]
                {
                    "coefficients.*.estimate",
                    "coefficients.*.upper",
                    "bootstrap.coefficients.*.upper",
                }.SelectMany(path => line.Numbers(path).Zip(curve.Numbers(path))),
                pair => Assert.Equal(pair.First, pair.Second, 1e-7)
            );
        }
    }

    [Fact]
    public async Task The_theory_routes_follow_the_papers_formulas()
    {
        var heavy = await service.Client.ComputeAsync("/v1/theory/efficiency", """{"groupSize": 2, "gamma": 2}""");
        Assert.Equal(
            ("null", 1.5, "infinite-variance"),
            (
                heavy.Text("varianceRatios.ols"),
                heavy.Number("varianceRatios.empirical-bayes"),
                heavy.Text("warnings.0.code")
            )
        );

        var skew = await service.Client.ComputeAsync(
            "/v1/theory/skew-bias",
            """{"groupSize": 2, "gamma": 3, "shape": 1, "design": [[1, 0], [1, 1], [1, 5]], "tau": [4, 4, 4], "seed": 1}"""
        );
        Assert.Equal([2, 0], skew.Numbers("a").Select(a => Math.Round(a, 12) + 0.0));
        Assert.Equal(2 * -0.228, skew.Number("bias.0"), 2 * 3 * 0.008);
    }
}
