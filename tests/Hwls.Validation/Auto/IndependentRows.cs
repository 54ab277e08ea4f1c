namespace Hwls.Validation.Auto;

/// <summary>Auto beside the default in the papers' setting, where no group is shifted.</summary>
internal static class IndependentRows
{
    public static (SimulatedEstimatorResponse Auto, SimulatedEstimatorResponse Default) Study(
        Scenario scenario,
        int replicates
    )
    {
        var layout = scenario.Layout;
        var law = scenario.Plan(2).Variances;
        var study = Analysis.Simulate(
            new()
            {
                Formula = layout.Shape switch
                {
                    Shape.Mean => "y ~ 1",
                    Shape.Quadratic => "y ~ x + I(x^2)",
                    _ => "y ~ x",
                },
                Group = "g",
                Data = DataSource.FromColumns(
                    ("g", layout.Rows.Select(row => row.Group)),
                    ("x", layout.Rows.Select(row => row.X))
                ),
                Coefficients = layout.Truth,
                Variances = law.Gamma is null
                    ? new() { Model = VarianceLawKind.Fixed, Values = law.Scales }
                    : new() { Model = VarianceLawKind.InverseGamma, Gamma = law.Gamma },
                Errors = scenario.HeavyTails
                    ? new() { Distribution = ErrorDistribution.T, Df = Scenario.TailDf }
                    : null,
                Estimators = [new() { Method = Method.Auto }, new()],
                Replicates = replicates,
                Seed = Scenario.Seed,
            }
        );
        return (study.Estimators[0], study.Estimators[1]);
    }
}
