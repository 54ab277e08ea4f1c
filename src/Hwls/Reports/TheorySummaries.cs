namespace Hwls.Reports;

internal sealed class EfficiencySummary(EfficiencyResponse result) : Summary("Large-sample variances", result.Warnings)
{
    public override IEnumerable<Section> Results() =>
        [
            Table(
                "Over that of weighting by the true variances",
                ["Method", "Ratio"],
                result.VarianceRatios.ToArray(),
                (method, _) => [method.Key, Number(method.Value, 4)]
            ),
            Table("Method iterated", ["Steps", "Ratio"], result.ByStep, (ratio, steps) =>
                [$"{steps}", Number(ratio, 4)]
            ),
        ];
}

internal sealed class SkewBiasSummary(SkewBiasResponse result) : Summary("Bias from skewed errors", result.Warnings)
{
    public override IEnumerable<(string Label, string Value)> Facts() =>
        [
            ("Xi0", $"{Number(result.Xi0, 4)}, with Monte Carlo error {Number(result.MonteCarloError, 2)}"),
            ("Seed", $"{result.Seed}"),
        ];

    public override IEnumerable<Section> Results() =>
        result.Bias is null
            ? []
            : [Table("Bias", ["Coefficient", "Bias"], result.Bias, (bias, j) => [$"{j + 1}", Number(bias, 4)])];
}
