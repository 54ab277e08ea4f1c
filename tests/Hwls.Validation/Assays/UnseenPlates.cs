using Hwls.Core.Numerics;

namespace Hwls.Validation.Assays;

/// <summary>Plates that played no part in any choice: random designs, and a real assay.</summary>
internal static class UnseenPlates
{
    private const int Designs = 24;
    private const int DataSets = 200;

    public static void Print()
    {
        PrintRandom();
        PrintReal();
    }

    private static void PrintRandom()
    {
        PlateDesign[] designs = [.. Enumerable.Range(0, Designs).Select(PlateDesign.AtRandom)];
        Page.Text("## Random designs");
        Page.Text(
            $"{Designs} designs of {DataSets} data sets each (error 1.5 points at 95%), drawn after all choices: 3 to 12 plates, 7 to 11 doses, single or in duplicate, rising or falling, "
                + "with all four parameters and the noise varying by plate. Each figure is the median over the designs, and their range. A design counts by its worst sample and its worst coefficient."
        );
        Page.Table(
            ["level", "samples", "their widths", "coefficients", "warned", "potency", "its width"],
            from level in (double[])[0.95, 0.8]
            let samples = Array.ConvertAll(designs, design => PlateStudy.Run(design, DataSets, level))
            let potencies = Array.ConvertAll(designs, design =>
                PotencyStudy.Run(design with { Potency = PotencyStudy.Truth }, PotencyStudy.Auto, DataSets, level)
            )
            select new[]
            {
                $"{100 * level:0}",
                Shares(samples.Select(each => each.Samples.Min())),
                Ratios(samples.Select(each => OrderStatistics.Median(each.Widths))),
                Shares(samples.Select(each => each.Coefficients.Min())),
                Shares(samples.Select(each => each.Warned)),
                Shares(potencies.Select(each => each.Coverage)),
                Ratios(potencies.Select(each => each.Width)),
            }
        );
    }

    private static void PrintReal()
    {
        Well[] wells =
        [
            .. Rscript.Numbers("Assays/dnase.R", []).Select(line => new Well($"{line[0]}", "", line[1], line[2])),
        ];
        Well[] inner =
        [
            .. wells.Where(well => well.X > wells.Min(each => each.X) && well.X < wells.Max(each => each.X)),
        ];
        Page.Text("## A real ELISA");
        Page.Text(
            $"R's `DNase` has 11 runs of 8 amounts in duplicate. Each of the {inner.Length} wells of the inner amounts is read as a sample, with its amount left out of its own run. "
                + "Duplicates share their dilution, so the single standards are the wells of one position. Coverage is in %."
        );
        Page.Table(
            ["standards", "curve", "level", "coverage", "that of the run alone", "width over that"],
            from isSingle in (bool[])[true, false]
            from curve in (string[])["logistic4", "logistic5"]
            from level in (double[])[0.95, 0.8]
            let request = PlateStudy.Auto with
            {
                Formula = $"y ~ {curve}(x)",
                Level = level,
            }
            let found = Replication.Run(inner.Length, index => Read(inner[index], wells, request, isSingle))
            select new[]
            {
                isSingle ? "single" : "in duplicate",
                $"`{curve}`",
                $"{100 * level:0}",
                Page.Percent(found.Average(each => Holds(each.All, each.Amount))),
                Page.Percent(found.Average(each => Holds(each.Alone, each.Amount))),
                $"{OrderStatistics.Median([.. found.Select(each => PlateStudy.Width(each.All, 0) / PlateStudy.Width(each.Alone, 0))]):0.00}",
            }
        );
    }

    private static (double Amount, FitResponse? All, FitResponse? Alone) Read(
        Well sample,
        Well[] wells,
        FitRequest request,
        bool isSingle
    )
    {
        int position = Array.IndexOf(wells, sample) % 2;
        Well[] standards =
        [
            .. wells.Where(
                (well, index) =>
                    (!isSingle || index % 2 == position) && (well.Plate, well.X) != (sample.Plate, sample.X)
            ),
        ];
        var asked = request with
        {
            Calibrate = new() { Samples = [new() { Responses = [sample.Y], Group = sample.Plate }] },
        };
        return (
            sample.X,
            Library.TryFit(asked with { Data = PlateDesign.Data(standards) }),
            Library.TryFit(asked with { Data = PlateDesign.Data(standards.Where(well => well.Plate == sample.Plate)) })
        );
    }

    private static double Holds(FitResponse? fit, double amount) =>
        fit is not null && Library.Holds(fit.Calibrations[0], amount) ? 1 : 0;

    private static string Shares(IEnumerable<double> shares) =>
        $"{Page.Percent(OrderStatistics.Median([.. shares]))} ({Page.Range(shares)})";

    private static string Ratios(IEnumerable<double> ratios) =>
        $"{OrderStatistics.Median([.. ratios]):0.00} ({Page.Ratios(ratios)})";
}
