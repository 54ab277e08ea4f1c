using Hwls.Core.Numerics;

namespace Hwls.Validation.Assays;

/// <param name="Samples">The coverage at each amount.</param>
/// <param name="Widths">At each, the median of the width over that from the plate alone.</param>
internal sealed record PlateFigures(
    double[] Samples,
    double[] Widths,
    double[] Coefficients,
    double WithEffects,
    double Unbounded,
    double Warned
);

/// <summary>Samples that are read off their own plate's curve under auto.</summary>
internal static class PlateStudy
{
    private const int DataSets = 1000;

    private static readonly double[] Amounts = [4, 18, 70];

    public static FitRequest Auto { get; } =
        new()
        {
            Formula = "y ~ logistic4(x)",
            Group = "plate",
            Estimator = new() { Method = Method.Auto },
        };

    public static PlateDesign[] Designs { get; } =
    [
        new("6 plates of 8 single standards"),
        new("constant errors") { Deviation = _ => 0.03, NoiseSpread = 0 },
        new("errors of 6%, plates twice as unlike in noise") { Deviation = mean => 0.06 * mean, NoiseSpread = 0.5 },
        new("plates that do not differ") { Spread = [0, 0, 0, 0] },
        new("plates far apart, slopes too") { Spread = [0.03, 0.4, 0.6, 0.1] },
        new("a falling curve, in duplicate") { Truth = [0.15, 1.8, 25, -0.9], Replicates = 2 },
        new("2 plates", 2),
        new("3 plates", 3),
        new("20 plates", 20),
    ];

    public static PlateFigures Run(PlateDesign design, int dataSets, double level = 0.95)
    {
        var found = Replication.Run(dataSets, index =>
        {
            var (wells, readings, _) = design.Draw(index, Amounts);
            var request = Auto with
            {
                Level = level,
                Calibrate = new()
                {
                    Samples =
                    [
                        .. readings.Select(reading => new SampleRequest { Responses = [reading], Group = "p0" }),
                    ],
                },
            };
            return (
                All: Analysis.Fit(request with { Data = PlateDesign.Data(wells) }, Library.Plain),
                Alone: Library.TryFit(request with { Data = PlateDesign.Data(wells.Where(well => well.Plate == "p0")) })
            );
        });
        double Share(Func<FitResponse, bool> holds) => found.Count(each => holds(each.All)) / (double)dataSets;

        return new(
            [.. Amounts.Select((amount, i) => Share(fit => Library.Holds(fit.Calibrations[i], amount)))],
            [
                .. Amounts.Select(
                    (_, i) =>
                        OrderStatistics.Median([
                            .. found
                                .Select(each => Width(each.All, i) / Width(each.Alone, i))
                                .Where(ratio => !double.IsNaN(ratio)),
                        ])
                ),
            ],
            [
                .. design.Truth.Select(
                    (truth, j) =>
                        Share(fit => Library.Holds(fit.Coefficients[j].Lower, fit.Coefficients[j].Upper, truth))
                ),
            ],
            Share(fit => fit is { Converged: true, Groupings: not null }),
            Share(fit => fit.Calibrations.Any(sample => !double.IsFinite(sample.Upper - sample.Lower))),
            Share(fit =>
                fit.Warnings.Any(warning => warning.Code is not ("few-groups" or "unbounded-interval" or "no-root"))
            )
        );
    }

    public static void Print()
    {
        Page.Text("# Plates and potency");
        Page.Text(
            $"Each design has {DataSets:N0} data sets (error 0.7 points at 95%). Unless its name says otherwise, six plates run a logistic "
                + "from 0.1 to 2.4 at 8 doses, three times apart. Between plates `top` varies by 8% and `ec50` by 20%. A reading's deviation is "
                + "0.01 and 3% of its mean, times a factor for each plate that varies by 25%. The variance function, the covariance and the number of effects of `auto` were chosen on these named designs."
        );
        Page.Text("## A sample on its own plate");
        Page.Text(
            "One reading each of the amounts 4, 18 and 70, under `auto`. Coverage is in %, and a width is the median over that from the plate alone, "
                + "where an unbounded interval counts as infinite. The last columns are the % that converged with effects, that had an unbounded sample, and that had a warning of anything else but `few-groups`."
        );
        Page.Table(
            ["design", "level", "samples", "their widths", "coefficients", "with effects", "unbounded", "warned"],
            from level in (double[])[0.95, 0.8, 0.99]
            from design in level == 0.95 ? Designs : Designs[..3]
            let figures = Run(design, DataSets, level)
            select new[]
            {
                design.Name,
                $"{100 * level:0}",
                Page.Range(figures.Samples),
                Page.Ratios(figures.Widths),
                Page.Range(figures.Coefficients),
                Page.Percent(figures.WithEffects),
                Page.Percent(figures.Unbounded),
                Page.Percent(figures.Warned),
            }
        );
    }

    public static double Width(FitResponse? fit, int sample) =>
        fit?.Calibrations[sample] is { } found && double.IsFinite(found.Upper - found.Lower)
            ? found.Upper - found.Lower
            : double.PositiveInfinity;
}
