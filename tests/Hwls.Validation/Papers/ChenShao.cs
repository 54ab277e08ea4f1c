using Hwls.Core.Numerics;

namespace Hwls.Validation.Papers;

internal static class ChenShao
{
    public static void Print()
    {
        // The paper does not print its draws of Models 4 and 5, so these are our own from the same law.
        var random = new RandomStream(Scenario.Seed, 0);
        double[] Arcsine() =>
            [
                .. Enumerable
                    .Range(0, 40)
                    .Select(_ => 0.1 + Math.Pow(Math.Sin(Math.PI / 2 * random.NextUniform()), 2))
                    .Order(),
            ];
        double[] Blocks(params double[] deviations) =>
            [.. deviations.SelectMany(deviation => Enumerable.Repeat(deviation, 10))];
        double[][] models = [Blocks(1, 1, 1, 1), Blocks(1, 1.5, 2.25, 3.375), Blocks(0.5, 1, 2, 4), Arcsine()];
        double[] fifth = [.. Arcsine(), .. Arcsine()],
            shuffled = Array.ConvertAll(fifth, _ => random.NextUniform());
        (string Model, int Size, double[] Figures)[] rows =
        [
            .. models.SelectMany(
                (deviations, m) => new[] { 3, 4 }.Select(size => ($"{m + 1}", size, Study(deviations, size, null)))
            ),
            ("5", 2, Study(fifth, 2, null)),
            ("5-random", 2, Study(fifth, 2, shuffled)),
            ("5-matched", 2, Study(fifth, 2, [.. fifth.Select((_, group) => group % 40.0)])),
        ];

        Page.Text("## Chen and Shao (1993), Table 1");
        Page.Text(
            "A common mean: 100 × RMSE, and how often in 10,000 `adaptive` chose each number of steps. "
                + "Model 5's groups of 2 are left alone, combined at random, "
                + "or combined with their match in variance."
        );
        Page.Table(
            ["model", "size", "OLS", "one step", "two steps", "adaptive", "chose 0", "chose 1", "chose 2"],
            rows.Select(row =>
                (string[])
                    [
                        row.Model,
                        $"{row.Size}",
                        .. Printed.Beside(Key(row.Model, row.Size), row.Figures, "0.00").Take(4),
                        .. Printed.Beside(Key(row.Model, row.Size), row.Figures, "0").Skip(4),
                    ]
            )
        );
        Printed.PrintAgreement(
            "RMSEs of Models 1 to 3",
            rows[..6].Select(row => (Key(row.Model, row.Size), row.Figures[..4]))
        );
    }

    private static string Key(string model, int size) => $"chen-shao/{model}/{size}";

    private static double[] Study(double[] deviations, int size, double[]? combineBy)
    {
        int[] groupOfRow = [.. Enumerable.Range(0, deviations.Length * size).Select(row => row / size)];
        var design = DataSet.Linear(
            new double[groupOfRow.Length],
            [],
            Array.ConvertAll(groupOfRow, group => $"{group}"),
            covariates: [("key", Array.ConvertAll(groupOfRow, group => combineBy?[group] ?? 0))]
        );
        var combining = combineBy is null ? null : new GroupCombining("key");
        Estimator[] fixedSteps =
        [
            new OrdinaryLeastSquares(),
            new Combined(new FullerRao(), combining),
            new Combined(new Iterated(), combining),
        ];
        bool adapts = size > 2 || combining is not null;
        var found = Printed
            .Simulate(
                new(
                    design,
                    [0],
                    VarianceLaw.Fixed(design, Array.ConvertAll(deviations, deviation => deviation * deviation)),
                    Scenario.Seed
                )
                {
                    Estimators = adapts
                        ? [.. fixedSteps, new Adaptive { MaxSteps = 2, Combine = combining }]
                        : fixedSteps,
                }
            )
            .Estimators;
        double[] errors = [.. found.Select(estimator => 100 * estimator.Coefficients[0].Rmse.Value)];
        return adapts
            ? [.. errors, .. found[3].StepCounts.Select(count => 10_000.0 * count / Printed.Replicates)]
            : [.. errors, double.NaN, double.NaN, double.NaN, double.NaN];
    }

    /// <summary>A fixed number of steps on combined groups, which only this table needs.</summary>
    private sealed class Combined(Estimator inner, GroupCombining? combining) : Estimator
    {
        public override string Method => inner.Method;

        internal override double TypicalPasses => inner.TypicalPasses;

        internal override Arrangement Arrange(DataSet data) => combining?.Apply(data) ?? base.Arrange(data);

        private protected override Fitter WithoutEffects(DataSet data) => inner.CreateFitter(data);
    }
}
