namespace Hwls.Tests;

/// <summary>The intervals, p-values and joint tests of one fit tell one story.</summary>
public sealed class ReferenceDistributionTests
{
    private static readonly double[] Series = [1, 2, 5, 20, 50, 200, 400, 500];

    [Fact]
    public void No_recoding_changes_a_joint_test_under_auto() => Writing.ForSeeds(20, random =>
        {
            const string Tests = """
                "tests": {"plain": ["`(Intercept)` = 0", "x = 0.99"], "recoded": ["`(Intercept)` + 100*x = 99", "x = 0.99"]}
                """;

            var tests = Requests.Of(Rows(random), "y ~ x", $"{Requests.Auto}, {Tests}").Fit().Tests;

            Assert.Equal(1, tests[1].PValue / tests[0].PValue, 1e-6);
        });

    [Fact]
    public void A_joint_test_under_auto_keeps_its_size()
    {
        const string Tests = """ "tests": {"true": ["`(Intercept)` = 0", "x = 1"]} """;
        int rejected = 0;

        Writing.ForSeeds(1000, random =>
            rejected +=
                Requests.Of(Rows(random), "y ~ x", $"{Requests.Auto}, {Tests}").Fit().Tests[0].PValue < 0.05 ? 1 : 0
        );

        Assert.InRange(rejected, 15, 75);
    }

    [Theory]
    [InlineData(0.8)]
    [InlineData(0.999)]
    public void The_end_of_an_interval_has_the_p_value_of_its_level_and_its_df_give_it(double level) =>
        Writing.ForSeeds(10, random =>
        {
            var request = Requests.Of(Rows(random), "y ~ x", Requests.Auto);
            request["level"] = level;
            var slope = request.Fit().Coefficients[1];
            request["tests"] = System.Text.Json.Nodes.JsonNode.Parse(
                FormattableString.Invariant($$"""{"end": ["x = {{slope.Upper}}"]}""")
            );

            Assert.Equal(1 - level, request.Fit().Tests[0].PValue, 1e-7);
            double errors = (slope.Upper - slope.Estimate) / slope.StandardError;
            double inside = (2 * MathNet.Numerics.Distributions.StudentT.CDF(0, 1, slope.Df, errors)) - 1;
            Assert.True(slope.Df == 6 ? inside <= level + 1e-7 : Math.Abs(inside - level) < 1e-7);
        });

    [Theory]
    [InlineData(""" "method": "empirical-bayes" """)]
    [InlineData(""" "method": "gls", "varianceFunction": "trend", "smooth": true """)]
    public void A_fit_with_effects_says_when_it_was_stopped(string method)
    {
        FitResponse Fit(string more) =>
            Requests.Of(new Study().Rows(), "y ~ x + (x | day)", $$""" "estimator": { {{method}} {{more}} } """).Fit();

        var stopped = Fit(""", "maxIterations": 1 """);

        Assert.Equal((true, false), (Fit("").Converged, stopped.Converged));
        Assert.Contains("not-converged", stopped.Codes());
    }

    [Fact]
    public void Smooth_is_refused_without_a_trend() =>
        Reading.Refuses(
            () =>
                Requests.Of(new Study().Rows(), "y ~ x", """ "estimator": {"method": "gls", "smooth": true} """).Fit(),
            "invalid-option",
            "'trend'"
        );

    private static Dose[] Rows(Random random) =>
        Array.ConvertAll(Series, x => new Dose(x, x * (1 + (0.03 * random.Normal())), "a"));
}
