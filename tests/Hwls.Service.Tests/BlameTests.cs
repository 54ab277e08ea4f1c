using System.Text.Json;

namespace Hwls.Service.Tests;

/// <summary>A refusal or a warning names the true cause, and sound requests are not refused.</summary>
public sealed class BlameTests(InProcess service) : IClassFixture<InProcess>
{
    private const string Doses = """ "data": {"dose": [0, 1, 2, 3, 4], "y": [0, 1, 1.4, 1.8, 2]} """;
    private const string Logistic =
        """ "formula": "y ~ lo + (hi - lo) / (1 + (x / e)^h)", "start": {"lo": 0, "hi": 100, "e": 3, "h": 1} """;

    [Theory]
    [InlineData("a + b * log(dose)", "non-finite-term", "'log(dose)' is not finite at row 1")]
    [InlineData("a + log(b * dose)", "non-finite-term", "'log(b * dose)' is not finite at row 1")]
    [InlineData("a + b / (dose - 2)", "non-finite-term", "at row 3")]
    [InlineData("a * log(dose - b)", "bad-start", "'start'")]
    public async Task A_curve_that_is_undefined_blames_the_data_only_if_no_start_would_help(
        string curve,
        string code,
        string mention
    ) =>
        (
            await service.Client.PostAsync(
                "/v1/fit",
                $$"""{"formula": "y ~ {{curve}}", "start": {"a": 1, "b": 1}, {{Doses}} }""",
                []
            )
        ).ExpectProblem(422, code, mention);

    [Fact]
    public async Task A_variance_power_that_runs_away_is_blamed_and_the_start_is_not()
    {
        const string Data =
            """ "data": {"x": [0, 0.1, 0.3, 1, 3, 10, 30, 100], "y": [97, 99.6, 94.3, 79.1, 49.6, 24.7, 11.9, 6]} """;
        string detail = (
            await service.Client.PostAsync(
                "/v1/fit",
                $$"""{ {{Logistic}}, {{Data}}, "estimator": {"method": "gls"} }""",
                []
            )
        )
            .Expect(422)
            .Text("detail");
        Assert.Contains("The variance function has run to power", detail, StringComparison.Ordinal);
        Assert.DoesNotContain("'start'", detail, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Constant_plus_power_converges_on_logistic_curves()
    {
        var random = new MathNet.Numerics.Distributions.Normal(new Random(1));
        double[] x = [.. new[] { 0, 0.1, 0.3, 1, 3, 10, 30, 100 }.SelectMany(dose => new[] { dose, dose, dose })];
        for (int curve = 0; curve < 60; curve++)
        {
            double[] y =
            [
                .. x.Select(dose => 5 + (95 / (1 + (dose / 3))))
                    .Select(mean => mean + ((1 + (0.03 * mean)) * random.Sample())),
            ];
            var fit = await service.Client.FitAsync(
                $$"""{ {{Logistic}}, "data": {{JsonSerializer.Serialize(new { x, y })}}, "estimator": {"method": "gls", "varianceFunction": "constant-plus-power"} }"""
            );
            Assert.Equal("true", fit.Text("converged"));
        }
    }

    [Theory]
    [InlineData(0.9, 100, false)]
    [InlineData(0.9, 99, true)]
    [InlineData(0.95, 200, false)]
    public async Task The_number_of_replicates_that_is_advised_is_enough(double level, int replicates, bool warns)
    {
        var fit = await service.Client.FitAsync(
            Repository.Assay(
                FormattableString.Invariant($$""" "level": {{level}}, "bootstrap": {"replicates": {{replicates}} } """)
            )
        );
        Assert.Equal(warns, fit.WarningCodes().Contains("few-replicates"));
    }

    // The slope, 0.103, has an error of 0.0015, so the first target is undefined in a quarter of the draws and the
    // second in about 1%.
    [Fact]
    public async Task Draws_in_which_a_target_is_undefined_are_counted_and_never_narrow_its_interval()
    {
        var fit = await service.Client.FitAsync(
            Repository.Assay(
                """
                "targets": {"often": "log(x - 0.1024)", "seldom": "sqrt(x - 0.1)"}, "bootstrap": {"seed": 1, "interval": "percentile"}
                """
            )
        );
        Assert.Null(fit.At("bootstrap.targets.0.lower"));
        Assert.InRange(
            fit.Number("bootstrap.targets.1.lower"),
            0,
            Math.Sqrt(fit.Number("bootstrap.coefficients.1.lower") - 0.1) + 1e-4
        );
        Assert.Equal(2, fit.WarningCodes().Count(code => code == "undefined-value"));
    }
}
