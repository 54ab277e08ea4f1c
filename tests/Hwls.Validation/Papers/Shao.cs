using Hwls.Core.Fitting;
using Hwls.Core.Variances;

namespace Hwls.Validation.Papers;

internal static class Shao
{
    private static readonly double[] Levels =
    [
        0.4,
        0.5,
        0.6,
        0.7,
        0.8,
        1,
        1.5,
        2,
        2.5,
        3,
        3.5,
        4,
        5,
        6,
        7,
        8,
        10,
        12,
        15,
        18,
    ];
    private static readonly double[] Variances =
    [
        0.2,
        0.8,
        0.5,
        0.9,
        0.8,
        0.5,
        0.91,
        0.65,
        0.77,
        0.81,
        0.21,
        0.81,
        0.12,
        0.52,
        0.9,
        0.94,
        0.67,
        0.53,
        0.88,
        1,
    ];

    private static readonly (string Name, VarianceEstimate Kind, double Lambda)[] Estimates =
    [
        ("sample", VarianceEstimate.Sample, 1),
        ("minque", VarianceEstimate.Minque, 1),
        ("average-squared-residual", VarianceEstimate.AverageSquaredResidual, 1),
        ("rebe, λ = 0", VarianceEstimate.RebeBootstrap, 0),
        ("bootstrap, ½", VarianceEstimate.RebeBootstrap, 0.5),
        ("weighted, ½", VarianceEstimate.RebeWeighted, 0.5),
        ("bootstrap, 1", VarianceEstimate.RebeBootstrap, 1),
        ("weighted, 1", VarianceEstimate.RebeWeighted, 1),
    ];

    public static SimulationPlan Plan(int size)
    {
        double[] x = [.. Levels.SelectMany(level => Enumerable.Repeat(level, size))];
        var design = DataSet.Linear(
            new double[x.Length],
            [("x", x), ("x2", Array.ConvertAll(x, value => value * value))],
            Array.ConvertAll(x, value => $"{value}")
        );
        return new(design, [1, 4, -0.5], VarianceLaw.Fixed(design, Variances), Scenario.Seed);
    }

    public static void Print()
    {
        var found = Array.ConvertAll(Estimates, each => Printed
                .Simulate(
                    Plan(2) with
                    {
                        VarianceEstimates = [each.Kind],
                        VarianceOptions = new() { Lambda = each.Lambda },
                    }
                )
                .VarianceEstimates[0]);
        PrintTable(
            1,
            "estimates of each group's variance",
            Enumerable.Range(1, Levels.Length),
            ("rmse", (v, i) => v.Rmse[i - 1].Value),
            ("bias", (v, i) => v.Bias[i - 1].Value)
        );
        PrintTable(
            2,
            "100 × the estimates of each OLS coefficient's variance",
            [0, 1, 2],
            ("rmse", (v, j) => 100 * v.CoefficientVarianceRmse[j].Value),
            ("bias", (v, j) => 100 * v.CoefficientVarianceBias[j].Value)
        );
        PrintTable(
            3,
            "95% normal intervals for the OLS coefficients",
            [0, 1, 2],
            ("width", (v, j) => v.MeanWidth[j].Value),
            ("coverage", (v, j) => v.Coverage[j].Value)
        );
        PrintWeightedFits();
        PrintAssay();

        // The first figure is compared as a ratio, and the second as a difference.
        void PrintTable(
            int number,
            string title,
            IEnumerable<int> indices,
            params (string Name, Func<VariancePerformance, int, double> Value)[] figures
        )
        {
            var rows = (
                from index in indices
                from figure in figures
                select (
                    index,
                    figure.Name,
                    Key: $"shao/{number}/{figure.Name}/{index}",
                    Ours: Array.ConvertAll(found, v => figure.Value(v, index))
                )
            ).ToArray();
            Page.Text($"## Shao (1992), Table {number}: {title}");
            Page.Table(
                ["", "", .. Estimates.Select(each => each.Name)],
                rows.Select(row => (string[])[$"{row.index}", row.Name, .. Printed.Beside(row.Key, row.Ours, "0.0000")])
            );
            Array.ForEach(figures, figure =>
                Printed.PrintAgreement(
                    $"figures of {figure.Name}",
                    rows.Where(row => row.Name == figure.Name).Select(row => (row.Key, row.Ours)),
                    relative: figure == figures[0]
                )
            );
        }
    }

    private static void PrintWeightedFits()
    {
        Estimator[] estimators =
        [
            new OrdinaryLeastSquares(),
            .. Estimates.Select(each => new PlugIn
            {
                Variance = each.Kind,
                VarianceOptions = new() { Lambda = each.Lambda },
            }),
        ];
        var rows = new[] { 2, 3, 4 }
            .SelectMany(size =>
            {
                var plan = Plan(size);
                var found = Printed.Simulate(plan with { Estimators = estimators }).Estimators;
                double[] best = new double[3];
                new Core.Models.WhitenedDesign(plan.Design.Design.ByGroup)
                    .Reweight(Array.ConvertAll(Variances, variance => 1 / variance))
                    .ToCoefficients.SquaredRowNorms(best);
                return best.Select(
                    (variance, j) =>
                        (
                            size,
                            j,
                            Key: $"shao/4/{size}/{j}",
                            Ours: (double[])
                                [
                                    .. found.Select(estimator => estimator.Coefficients[j].Rmse.Value),
                                    Math.Sqrt(variance),
                                ]
                        )
                );
            })
            .ToArray();
        Page.Text("## Shao (1992), Table 4: RMSE of weighted fits");
        Page.Table(
            ["size", "coefficient", "OLS", .. Estimates.Select(each => each.Name), "true"],
            rows.Select(row => (string[])[$"{row.size}", $"{row.j}", .. Printed.Beside(row.Key, row.Ours, "0.0000")])
        );
        Printed.PrintAgreement(
            "RMSEs with 3 and 4 replicates",
            rows.Where(row => row.size > 2).Select(row => (row.Key, row.Ours))
        );
    }

    private static void PrintAssay()
    {
        var data = AssayData.ByDay;
        var weighted = FittedModel.Fit(data, new PlugIn());
        Page.Text("## Shao (1992), Table 5: the assay");
        Page.Text(
            "Variances by day: "
                + $"{string.Join(", ", Printed.Beside("shao/5", weighted.Groups.Select(group => group.Variance), "0.0000"))}."
        );
        Page.Table(
            ["OLS intercept", "OLS slope", "weighted intercept", "weighted slope"],
            [
                Printed.Beside(
                    "shao/fits",
                    FittedModel
                        .Fit(data, new OrdinaryLeastSquares())
                        .Coefficients.Concat(weighted.Coefficients)
                        .Select(coefficient => coefficient.Value),
                    "0.0000"
                ),
            ]
        );
    }
}
