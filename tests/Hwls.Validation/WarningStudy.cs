using Hwls.Core.Diagnostics;
using Hwls.Core.Fitting;
using Hwls.Core.Numerics;

namespace Hwls.Validation;

/// <summary>How often each diagnostic speaks, when it should not and when it should.</summary>
internal static class WarningStudy
{
    private const int DataSets = 4000;

    /// <summary>Three warnings, the test of equal variances at the same level, and lack of fit.</summary>
    public static double[] Rates(Layout layout, SimulationPlan plan, int dataSets, double shift = 0) =>
        Replication.Shares(dataSets, replicate =>
        {
            var random = new RandomStream(-Scenario.Seed, replicate);
            double[] shifts = [.. Enumerable.Range(0, layout.Groups).Select(_ => shift * random.NextNormal())];
            var found = new FitDiagnostics(
                FittedModel.Fit(
                    layout.Data([.. plan.Response(replicate).Zip(layout.Rows, (y, row) => y + shifts[row.Group])])
                )
            );
            var codes = found.Warnings().Select(warning => warning.Code).ToHashSet();
            return
            [
                codes.Contains("group-shift"),
                codes.Contains("skewed-errors"),
                codes.Contains("variance-trend"),
                found.EqualVariances?.PValue < FitDiagnostics.Alarm,
                codes.Contains("lack-of-fit"),
            ];
        });

    public static void Print()
    {
        Page.Text("# The warnings' false alarms and power");
        Page.Text(
            $"The share of {DataSets:N0} default fits in which each appears, in %. "
                + "A false alarm is the worst over equal variances and γ = 10, 3 and 1.5, "
                + "each with normal and t errors."
        );
        Page.Text(
            "Power is against: random effects as large as the errors' standard deviation; "
                + "exponential errors with γ = 3; a standard deviation that grows tenfold over the groups; "
                + "and γ = 3. "
                + "The test of equal variances raises no warning by default; it is counted at p < 0.02, "
                + "and its false alarms are for equal variances and normal errors. "
                + "A dash marks a layout in which there is nothing to detect."
        );
        Page.Table(
            [
                "groups × size",
                "`group-shift` false",
                "power",
                "`skewed-errors` false",
                "power",
                "`variance-trend` false",
                "power",
                "equal variances false",
                "power",
                "`lack-of-fit` false",
            ],
            CoverageStudy.Layouts.Select(Row)
        );
    }

    private static string[] Row(Layout layout)
    {
        SimulationPlan Plan(Spread spread, bool heavy = false) => new Scenario(layout, spread, heavy).Plan(DataSets);
        double[][] sound =
        [
            .. from heavy in new[] { false, true }
            from spread in Enum.GetValues<Spread>().Except([Spread.Trend])
            select Rates(layout, Plan(spread, heavy), DataSets),
        ];
        string Worst(int warning) => Page.Percent(sound.Max(rates => rates[warning]));
        return
        [
            $"{layout}",
            Worst(0),
            layout.Size == 1 ? "–" : Page.Percent(Rates(layout, Plan(Spread.Equal), DataSets, shift: 1)[0]),
            Worst(1),
            Page.Percent(Rates(layout, Plan(Spread.Gamma3) with { Errors = ErrorLaw.Gamma(1) }, DataSets)[1]),
            Worst(2),
            layout.Shape is Shape.Mean or Shape.Assay
                ? "–"
                : Page.Percent(Rates(layout, Plan(Spread.Trend), DataSets)[2]),
            Page.Percent(sound[0][3]),
            Page.Percent(sound[(int)Spread.Gamma3][3]),
            Worst(4),
        ];
    }
}
