using Hwls.Studies;

namespace Hwls.Reports;

internal sealed class SimulationSummary(SimulationResponse study) : Summary(study.Formula, study.Warnings)
{
    public override string Heading => $"A simulation of {Title}";

    public override IEnumerable<string> Answers => OfMethods.Concat(OfPrecision);

    private IEnumerable<string> OfPrecision =>
        from sum in study.Precision?.Sums.Take(8) ?? []
        select $"The interval of the {Printable.Text(sum.Name)} SD, {Number(sum.StandardDeviation, 3)}, "
            + $"was {Number(sum.MeanWidth, 2)} wide on average, "
            + $"and held it in {Number(Math.Round(100 * sum.Coverage, 1))}% of the data sets.";

    private IEnumerable<string> OfMethods =>
        from method in study.Estimators
        let lowest = method.Coefficients.Min(coefficient => coefficient.Coverage)
        where double.IsFinite(lowest)
        select $"By {(method.Chosen is null ? method.Method : "auto")}, every coefficient's interval "
            + $"held the truth in at least {100 * lowest:0.0}% of the data sets.";

    public override IEnumerable<(string Label, string Value)> Facts() =>
        [("Study", $"{Phrases.Count(study.Replicates)} simulated data sets, seed {study.Seed}")];

    public override IEnumerable<string> Reasons =>
        study.Estimators.Select(method => method.Chosen).OfType<ChosenResponse>().Take(1).SelectMany(Describe);

    public override IEnumerable<Section> Results() =>
        study
            .Estimators.Select(OfMethod)
            .Concat(study.VarianceEstimators.SelectMany(each => OfVariances(each.Key, each.Value)))
            .Concat(study.Precision is { } precision ? [PrecisionSections.OfSimulation(precision)] : []);

    private static Section OfMethod(SimulatedEstimatorResponse method) =>
        Table(
            $"Method {(method.Chosen is null ? method.Method : "auto")}: "
                + $"{method.Failed} failed, {method.NotConverged} not converged",
            ["", "Bias", "RMSE", "Variance ratio", "Coverage", "Give or take", "Mean width"],
            method.Coefficients,
            (c, _) =>
                [
                    c.Name,
                    Number(c.Bias, 3),
                    Number(c.Rmse, 4),
                    Number(c.VarianceRatio, 3),
                    Number(c.Coverage, 3),
                    Number(c.CoverageMonteCarloError, 2),
                    Number(c.MeanWidth, 4),
                ]
        );

    private static Section[] OfVariances(string name, SimulatedVarianceResponse found) =>
        [
            Table(
                $"Variance estimate {name}: {found.Failed} failed",
                ["Group", "Bias", "RMSE"],
                found.Bias,
                (bias, i) => [$"{i + 1}", Number(bias, 3), Number(found.Rmse[i], 4)]
            ),
            Table(
                $"OLS intervals from {name}",
                ["Coefficient", "Coverage", "Give or take", "Mean width"],
                found.Coverage,
                (coverage, j) =>
                    [
                        $"{j + 1}",
                        Number(coverage, 3),
                        Number(found.CoverageMonteCarloError[j], 2),
                        Number(found.MeanWidth[j], 4),
                    ]
            ),
        ];
}
