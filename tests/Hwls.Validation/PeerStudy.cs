using Hwls.Core.Execution;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Resampling;

namespace Hwls.Validation;

/// <summary>
/// The default interval, the default bootstrap interval and R's gls, on the very same simulated data sets.
/// </summary>
internal static class PeerStudy
{
    private const int DataSets = 4000;
    private const int DataSetsForR = 1000;

    private static readonly Scenario[] Scenarios =
    [
        new(new(Shape.Assay, 15, 4), Spread.Gamma3),
        new(new(Shape.Assay, 15, 4), Spread.Equal),
        new(new(Shape.Mean, 6, 9), Spread.Gamma3),
        new(new(Shape.Mean, 6, 2), Spread.Gamma3),
        new(new(Shape.Line, 6, 4), Spread.Trend),
        new(new(Shape.Line, 15, 2), Spread.Gamma3),
        new(new(Shape.Quadratic, 8, 3), Spread.Gamma3),
    ];

    public static void Print()
    {
        Page.Text("# The bootstrap and R's gls");
        Page.Text(
            "Coverage of 95% intervals in %, from the least to the greatest over the coefficients. "
                + $"Ours use {DataSets:N0} data sets (Monte Carlo error 0.3 points), "
                + "each with a bootstrap of 2,000 replicates. "
                + $"R's `gls` with `varIdent` uses the first {DataSetsForR:N0} of them (error about 1 point), "
                + "and those that it fails to fit are left out."
        );
        Page.Table(
            ["design", "`corrected`", "`studentized` (default)", "`percentile`", "R's `gls`", "R failed, %"],
            Scenarios.Select(Row)
        );
    }

    private static string[] Row(Scenario scenario)
    {
        var plan = scenario.Plan(DataSets);
        double[] truth = plan.Coefficients;
        double[] shares = Replication.Shares(DataSets, replicate =>
        {
            var fit = new FittedModel(
                scenario.Layout.Data(plan.Response(replicate)),
                new EmpiricalBayes(),
                CovarianceType.Corrected,
                0.95,
                new Workers(1)
            );
            var intervals = new[] { BootstrapInterval.Studentized, BootstrapInterval.Percentile }
                .SelectMany(interval =>
                    new Bootstrap(fit, new() { Seed = replicate, Interval = interval }, [])
                        .Run(new Workers(1))
                        .Coefficients
                )
                .Select(found => (found.Lower, found.Upper));
            return
            [
                .. fit
                    .Coefficients.Select(found => (found.Lower, found.Upper))
                    .Concat(intervals)
                    .Select(
                        (ends, index) =>
                            ends.Lower <= truth[index % truth.Length] && truth[index % truth.Length] <= ends.Upper
                    ),
            ];
        });
        double[] fromR = AskR(scenario.Layout, plan);
        return
        [
            $"{scenario}",
            .. shares.Chunk(truth.Length).Select(Page.Range),
            Page.Range(fromR[1..]),
            Page.Percent(fromR[0]),
        ];
    }

    private static double[] AskR(Layout layout, SimulationPlan plan)
    {
        IEnumerable<double>[] lines =
        [
            plan.Coefficients,
            layout.Rows.Select(row => (double)row.Group),
            layout.Rows.Select(row => row.X),
            .. Enumerable.Range(0, DataSetsForR).Select(replicate => plan.Response(replicate)),
        ];
        return Rscript.Numbers("gls-coverage.R", lines.Select(line => string.Join(' ', line)))[0];
    }
}
