namespace Hwls.Service.Tests;

/// <summary>
/// The mean of three groups of 4, where every figure has a closed form. Each may miss by four Monte Carlo errors.
/// </summary>
public sealed class SimulationTests(InProcess service) : IClassFixture<InProcess>
{
    private const int Replicates = 20_000;

    [Fact]
    public async Task OLS_has_the_error_and_the_inefficiency_of_theory()
    {
        var mean = (await SimulateAsync("[1, 4, 16]", """ "estimators": [{"method": "ols"}] """)).At(
            "estimators.0.coefficients.0"
        ) ?? new JsonObject();

        // Var = 4 × 21 / 12², and 1 / (4 × 21/16) under the true weights.
        double deviation = Math.Sqrt(84.0 / 144);
        double errorOfRmse = deviation / Math.Sqrt(2 * Replicates);
        Assert.Equal(0, mean.Number("bias"), 4 * deviation / Math.Sqrt(Replicates));
        Assert.Equal(deviation, mean.Number("rmse"), 4 * errorOfRmse);
        Assert.Equal(errorOfRmse, mean.Number("rmseMonteCarloError"), 0.1 * errorOfRmse);
        Assert.Equal(3.0625, mean.Number("varianceRatio"), 4 * 3.0625 * 2 / Math.Sqrt(Replicates));
    }

    [Fact]
    public async Task Students_interval_has_its_coverage_and_width()
    {
        var mean = (
            await SimulateAsync("[9, 9, 9]", """ "estimators": [{"method": "ols"}], "covariance": "model" """)
        ).At("estimators.0.coefficients.0") ?? new JsonObject();

        // R's qt(0.975, 11), and the mean of s/σ from 12 rows.
        const double Quantile = 2.200985,
            MeanOfS = 0.9775594;
        double width = 2 * Quantile * 3 / Math.Sqrt(12);
        Assert.Equal(0.95, mean.Number("coverage"), 4 * Math.Sqrt(0.95 * 0.05 / Replicates));
        Assert.Equal(
            width * MeanOfS,
            mean.Number("meanWidth"),
            4 * width * Math.Sqrt((1 - (MeanOfS * MeanOfS)) / Replicates)
        );
    }

    [Fact]
    public async Task The_sample_variance_is_unbiased_with_the_spread_of_a_chi_square()
    {
        double[] truth = [1, 4, 16];
        var study = await SimulateAsync("[1, 4, 16]", """ "varianceEstimators": ["sample"] """);

        // χ²₃/3 has variance 2/3 and kurtosis 7.
        Assert.All(truth.Index(), group =>
        {
            double deviation = group.Item * Math.Sqrt(2.0 / 3);
            Assert.Equal(
                0,
                study.Number($"varianceEstimators.sample.bias.{group.Index}"),
                4 * deviation / Math.Sqrt(Replicates)
            );
            Assert.Equal(
                deviation,
                study.Number($"varianceEstimators.sample.rmse.{group.Index}"),
                4 * deviation * Math.Sqrt(1.5 / Replicates)
            );
        });
    }

    private async Task<JsonNode> SimulateAsync(string variances, string fields) =>
        await service.Client.ComputeAsync(
            "/v1/simulations",
            Json.Parse(
                $$"""
                {"formula": "y ~ 1", "group": "g", "data": {"g": [1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3]}, "coefficients": [5],
                 "variances": {"model": "fixed", "values": {{variances}} }, "replicates": {{Replicates}}, "seed": 1, {{fields}} }
                """
            )
        );
}
