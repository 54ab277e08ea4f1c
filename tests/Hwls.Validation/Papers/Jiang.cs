using Hwls.Core.Theory;

namespace Hwls.Validation.Papers;

internal static class Jiang
{
    private static readonly double[] Gammas = [1, 2, 3, 5, 10, 100];
    private static readonly double[] Shapes = [0.5, 1, 2, 3, 5, 10, 100];

    private sealed record Row(double Gamma, int Size, string Key, double[] Ours);

    public static void Print()
    {
        var xi = Rows(2, [1, 2, 3, 5, 10], (gamma, size, shape) =>
            new SkewBias(size, gamma, shape).Xi0(Scenario.Seed).Value
        );
        PrintRows("Tables 2.1 to 2.6: ξ₀", xi);
        PrintAnalysisOfVariance(xi);
        PrintDirections();

        int[] sizes = [1, 2, 3, 4, 6, 8];
        PrintRows(
            "Tables 3.1 to 3.6: the bias of a common mean of 24 rows",
            Rows(3, sizes, (gamma, size, shape) => MeanBias(gamma, size, shape, new EmpiricalBayes()))
        );
        var updated = Rows(3, sizes, (gamma, size, shape) =>
            MeanBias(gamma, size, shape, new EmpiricalBayes { PriorUpdates = 500 })
        );
        Printed.PrintAgreement(
            "figures with the prior updated in every pass, as Jiang did",
            updated.Select(row => (row.Key, row.Ours)),
            relative: false
        );
        PrintSlopeBias();
    }

    private static Row[] Rows(int chapter, int[] sizes, Func<double, int, double, double> figure) =>
        [
            .. from gamma in Gammas
            from size in sizes
            select new Row(
                gamma,
                size,
                $"jiang/{chapter}/{gamma}/{size}",
                Array.ConvertAll(Shapes, shape => figure(gamma, size, shape))
            ),
        ];

    private static void PrintRows(string title, Row[] rows)
    {
        Page.Text($"## Jiang (1994), {title}");
        Page.Table(
            ["γ", "size", .. Shapes.Select(shape => $"shape {shape}")],
            rows.Select(row => (string[])[$"{row.Gamma}", $"{row.Size}", .. Printed.Beside(row.Key, row.Ours, "0.000")])
        );
        Printed.PrintAgreement("figures", rows.Select(row => (row.Key, row.Ours)), relative: false);
    }

    private static double MeanBias(double gamma, int size, double shape, Estimator estimator)
    {
        var design = new Layout(Shape.Mean, 24 / size, size).Design();
        return Printed
            .Simulate(
                new(design, [0], VarianceLaw.InverseGamma(design, [0], gamma), Scenario.Seed)
                {
                    Errors = ErrorLaw.Gamma(shape),
                    Estimators = [estimator],
                }
            )
            .Estimators[0]
            .Coefficients[0]
            .Bias.Value;
    }

    // Every γ has the same values of size × shape, so the sums of squares are orthogonal.
    private static void PrintAnalysisOfVariance(Row[] rows)
    {
        var ours = Sums(row => row.Ours);
        var theirs = Sums(row => Printed.Row(row.Key));
        string[] sources = ["size × shape", "γ", "their interaction", "error", "total"];
        double[] printed = Printed.Row("jiang/anova");
        Page.Text("## Jiang (1994), Table 2.7: sums of squares of ξ₀");
        Page.Table(
            ["source", "of our ξ₀", "of the printed ξ₀", "printed"],
            sources.Select(
                (source, s) => new[] { source, $"{ours[s]:0.000}", $"{theirs[s]:0.000}", $"{printed[s]:0.000}" }
            )
        );

        double[] Sums(Func<Row, double[]> figures)
        {
            var cells = rows.SelectMany(row =>
                    figures(row).Zip(Shapes, (value, shape) => (row.Gamma, Product: row.Size * shape, Value: value))
                )
                .ToArray();
            double mean = cells.Average(cell => cell.Value),
                total = cells.Sum(cell => Math.Pow(cell.Value - mean, 2));
            double Between<T>(Func<(double Gamma, double Product, double Value), T> key) =>
                cells.GroupBy(key).Sum(same => same.Count() * Math.Pow(same.Average(cell => cell.Value) - mean, 2));
            double product = Between(cell => cell.Product),
                gamma = Between(cell => cell.Gamma),
                both = Between(cell => (cell.Gamma, cell.Product));
            return [product, gamma, both - product - gamma, total - both, total];
        }
    }

    private static void PrintDirections()
    {
        double[] x = [.. Enumerable.Range(0, 10_000).Select(i => (i + 0.5) / 10_000)];
        Page.Text("## Jiang (1994), Table 2.8: the direction a");
        Page.Table(
            ["slope", "intercept's a", "slope's a"],
            new[] { 0, 1, 2, 3, 5, 10 }.Select(slope =>
                Printed
                    .Beside(
                        $"jiang/a/{slope}",
                        SkewBias
                            .Direction(
                                [.. x.Select(value => new[] { 1, value })],
                                [.. x.Select(value => Math.Pow(1 + (slope * value), 2))]
                            )
                            .Select(a => Math.Round(a, 9) + 0.0),
                        "0.000"
                    )
                    .Prepend($"{slope}")
            )
        );
    }

    private static void PrintSlopeBias()
    {
        double[] shapes = [0.5, 2, 10, 100];
        Page.Text("## Jiang (1994), section 3.3: the bias of a slope");
        Page.Text(
            "24 rows, with x spread over (0, 1), τ = (1 + slope × x)² and a `power-of-mean` prior. "
                + "The thesis has plots and no figures, so the brackets hold the large-sample bias, ξ₀ × slope."
        );
        Page.Table(
            ["slope", "γ", "size", .. shapes.Select(shape => $"shape {shape}")],
            from slope in new[] { 1, 2 }
            from gamma in new[] { 2, 5, 100 }
            from size in new[] { 1, 3, 6 }
            select Cells(slope, gamma, size)
        );

        string[] Cells(int slope, int gamma, int size)
        {
            double[] x = [.. Enumerable.Range(0, 24).Select(row => ((row / size) + 1.0) / ((24 / size) + 1))],
                truth = [1, slope];
            var design = DataSet.Linear(new double[x.Length], [("x", x)], Array.ConvertAll(x, value => $"{value}"));
            var plan = new SimulationPlan(
                design,
                truth,
                VarianceLaw.InverseGamma(design, truth, gamma, meanPower: 2),
                Scenario.Seed
            )
            {
                Estimators = [new EmpiricalBayes { VarianceModel = PriorModel.PowerOfMean }],
            };
            return
            [
                $"{slope}",
                $"{gamma}",
                $"{size}",
                .. shapes.Select(shape =>
                    $"{Printed.Simulate(plan with { Errors = ErrorLaw.Gamma(shape) }).Estimators[0].Coefficients[1].Bias.Value:0.00} "
                    + $"({slope * new SkewBias(size, gamma, shape).Xi0(Scenario.Seed).Value:0.00})"
                ),
            ];
        }
    }
}
