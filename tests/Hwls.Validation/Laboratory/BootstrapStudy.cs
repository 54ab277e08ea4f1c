using Hwls.Core.Execution;
using Hwls.Core.Fitting;
using Hwls.Core.Resampling;

namespace Hwls.Validation.Laboratory;

/// <summary>The default bootstrap where residuals are few or say nothing.</summary>
internal static class BootstrapStudy
{
    private const int DataSets = 2000;
    private const int Replicates = 400;

    /// <summary>Twelve rows in three groups. One alone has a level of its own.</summary>
    public static Experiment LeverageOne { get; } =
        new(
            "leverage",
            "a level with one row, among 12",
            [.. Enumerable.Range(0, 12).Select(row => new Reading([row == 11 ? 1 : 0], $"{row / 4}", 1))],
            [2, 1],
            new([0], "0", 1)
        );

    /// <summary>The last coefficient's coverage, and the share of its intervals that are null.</summary>
    public static double[] Shares(Experiment experiment, int dataSets) => Replication.Shares(dataSets, replicate =>
        {
            var fit = FittedModel.Fit(experiment.Draw(new(Scenario.Seed, replicate)).Data);
            var options = new BootstrapOptions { Replicates = Replicates, Seed = replicate };
            var found = new Bootstrap(fit, options, []).Run(new Workers(1)).Coefficients[^1];
            return
            [
                found.Lower <= experiment.Truth[^1] && experiment.Truth[^1] <= found.Upper,
                double.IsNaN(found.Upper),
            ];
        });

    public static void Print()
    {
        Experiment[] experiments =
        [
            LeverageOne,
            Experiments.TwoArms(2, 2, 1),
            Experiments.TwoArms(3, 3, 3),
            Experiments.TwoArms(10, 2, 3),
            Experiments.TwoArms(4, 4, 1),
            Experiments.Dilution(8, 1, 1000, 0),
            Experiments.Dilution(8, 1, 1000, 1),
            Experiments.Dilution(6, 2, 100, 1),
            Experiments.Dilution(6, 4, 100, 1),
            Experiments.CommonMean(2, 2, 2, 2, 2).Rounded(1),
        ];
        Page.Text("# The bootstrap in small designs");
        Page.Text(
            "The default `wild`, `studentized` 95% interval of the last coefficient, "
                + $"in % of {DataSets:N0} data sets (Monte Carlo "
                + $"error 0.5 points) with {Replicates} replicates each. An interval that is null counts as a miss."
        );
        Page.Table(
            ["design", "coverage", "null"],
            experiments.Select(experiment => Shares(experiment, DataSets).Select(Page.Percent).Prepend(experiment.Name))
        );
    }
}
