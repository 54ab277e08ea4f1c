namespace Hwls.Validation.Papers;

internal static class Hooper
{
    private static readonly double[] Gammas = [100, 20, 10, 5, 3, 2, 1.5, 1];

    public static void Print()
    {
        Estimator[] estimators = [new EmpiricalBayes(), new FullerRao(), new MaximumLikelihood()];
        var rows = new[] { 1, 2, 3, 4, 6, 9 }
            .SelectMany(size =>
            {
                var design = new Layout(Shape.Mean, 36 / size, size).Design();
                var results = Array.ConvertAll(Gammas, gamma =>
                    Printed.Simulate(
                        new(design, [0], VarianceLaw.InverseGamma(design, [0], gamma), Scenario.Seed)
                        {
                            Estimators = estimators,
                        }
                    )
                );
                return estimators.Select(
                    (estimator, e) =>
                        (
                            Size: size,
                            estimator.Method,
                            Key: $"hooper/{size}/{estimator.Method}",
                            Ratios: Array.ConvertAll(results, result =>
                                result.Estimators[e].Coefficients[0].VarianceRatio.Value
                            )
                        )
                );
            })
            .ToArray();

        Page.Text("## Hooper (1993), Table 1");
        Page.Text("A common mean of 36 rows: each method's variance over that of weighting by the true variances.");
        Page.Table(
            ["size", "method", .. Gammas.Select(gamma => $"γ = {gamma}")],
            rows.Select(row => (string[])[$"{row.Size}", row.Method, .. Printed.Beside(row.Key, row.Ratios, "0.00")])
        );
        Array.ForEach(estimators, estimator =>
            Printed.PrintAgreement(
                $"ratios of `{estimator.Method}`",
                rows.Where(row => row.Method == estimator.Method).Select(row => (row.Key, row.Ratios))
            )
        );
    }
}
