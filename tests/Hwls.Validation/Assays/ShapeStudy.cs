using Hwls.Core.Numerics;

namespace Hwls.Validation.Assays;

/// <summary>How often a plate with a fault in its shape is warned of, and how often a sound one is.</summary>
internal static class ShapeStudy
{
    private const int Runs = 1000;

    private static readonly string[] Alarms = ["lack-of-fit", "outlier", "no-response"];

    public enum Fault
    {
        None,
        Hook,
        Hormesis,
        FarWell,
        InactiveLot,
    }

    /// <summary>Plates of rising and falling logistics, with a constant or a growing error.</summary>
    public static AssayDesign[] Designs { get; } =
    [
        .. from relative in new[] { 0, 0.04 }
        from design in new AssayDesign[]
        {
            new(1.1, 8, 2, true, 1000, relative),
            new(-1.4, 8, 3, true, 1000, relative),
            new(0.9, 11, 2, false, 10_000, relative),
            new(1.4, 12, 1, false, 3000, relative),
        }
        select design with
        {
            Floor = relative == 0 ? 2 : 0.6,
        },
    ];

    /// <summary>The share of plates with the fault's warning or a refusal; without a fault, with any of them.</summary>
    public static double Rate(AssayDesign design, Fault fault, int runs, bool hasLots = false)
    {
        string[] sought = fault switch
        {
            Fault.None => Alarms,
            Fault.FarWell => ["outlier"],
            Fault.InactiveLot => ["no-response"],
            _ => ["lack-of-fit", "outlier"],
        };
        return Enumerable
            .Range(0, runs)
            .AsParallel()
            .Select(run => Library.TryFit(Request(design, fault, run, hasLots || fault == Fault.InactiveLot)))
            .Average(fit => fit?.Warnings.Any(warning => sought.Contains(warning.Code)) == false ? 0 : 1);
    }

    public static void Print()
    {
        Page.Text("# Warnings about a plate's shape");
        Page.Text(
            $"The share of {Runs:N0} fits under `auto` that warn or are refused, in %. A sound plate, of "
                + "one lot or of two "
                + "under `vary`, counts any of `lack-of-fit`, `outlier` and `no-response`; a far well "
                + "counts the second, an inactive lot the third, and the others either of the first two. "
                + "The curve spans 100 units, and the constant error is 2."
        );
        Page.Text(
            "A hook moves the top standard back from the one before it by 30% of that one's response over the blank. "
                + "Hormesis moves the second and third doses by 30 units against the curve. "
                + "A far well is a random one, 30 deviations off. An inactive lot reads as a blank at every dose."
        );
        Page.Table(
            ["design", "errors", "sound", "sound, two lots", "hook", "hormesis", "far well", "inactive lot"],
            Designs.Select(Row)
        );
    }

    private static string[] Row(AssayDesign design) =>
        [
            $"{design}",
            design.Errors,
            Page.Percent(Rate(design, Fault.None, Runs)),
            Page.Percent(Rate(design, Fault.None, Runs, hasLots: true)),
            .. Enum.GetValues<Fault>().Skip(1).Select(fault => Page.Percent(Rate(design, fault, Runs))),
        ];

    private static FitRequest Request(AssayDesign design, Fault fault, int run, bool hasLots)
    {
        var random = new RandomStream(Scenario.Seed + 2, run);
        double[] doses = design.Doses;
        double[] second = hasLots ? doses : [];
        double potency = fault == Fault.InactiveLot ? 0 : 1.0 / 3;
        double[] readings = design.Measure([.. doses, .. second.Select(dose => potency * dose)], ref random);
        int well = random.NextIndex(doses.Length);
        foreach (var (row, dose) in doses.Index())
        {
            bool isFar = fault == Fault.FarWell && row == well;
            readings[row] += isFar ? 30 * design.Deviation(dose) : Departure(design, fault, dose);
        }

        return new()
        {
            Formula = design.Formula,
            Data = DataSource.FromColumns(
                ("x", doses.Concat(second)),
                ("y", readings),
                ("lot", readings.Select((_, row) => row < doses.Length ? "ref" : "test"))
            ),
            Vary = hasLots ? new() { ["ec50"] = "lot" } : [],
            Estimator = new() { Method = Method.Auto },
        };
    }

    private static double Departure(AssayDesign design, Fault fault, double dose)
    {
        double[] levels = [.. design.Doses.Distinct().Order()];
        double Mean(double x) => design.Mean(x, design.Truth);
        return fault switch
        {
            Fault.Hook when dose == levels[^1] => Mean(0) + (0.7 * (Mean(levels[^2]) - Mean(0))) - Mean(dose),
            Fault.Hormesis when dose == levels[1] || dose == levels[2] => -30 * Math.Sign(design.Slope),
            _ => 0,
        };
    }
}
