using Hwls.Core.Numerics;

namespace Hwls.Validation.Auto;

/// <summary>How a method does on one series. Each list runs over the coefficients or the unknowns.</summary>
/// <param name="Widths">A new observation's median width, over that with the variances known.</param>
/// <param name="Warned">The share of fits with a warning of their assumptions or their convergence.</param>
internal sealed record SeriesPerformance(
    Series Series,
    double[] Coefficients,
    double[] Predictions,
    double[] Calibrations,
    double[] Widths,
    double Warned,
    int Refused
)
{
    private static readonly string[] OfUnknowns = ["extrapolation", "no-root", "unbounded-interval"];

    public static string[] Header =>
        ["series", "errors", "coefficients", "predictions", "calibrations", "width: bottom", "middle", "top", "warned"];

    public double Worst => Coefficients.Concat(Predictions).Concat(Calibrations).Min();

    public static SeriesPerformance Of(Series series, int dataSets, EstimatorRequest? estimator = null)
    {
        SeriesOutcome[] outcomes =
        [
            .. Replication
                .Run(dataSets, replicate => series.Run(replicate, estimator ?? new() { Method = Method.Auto }))
                .OfType<SeriesOutcome>(),
        ];
        double Share(IEnumerable<bool?> held) => held.OfType<bool>().Average(each => each ? 1.0 : 0);
        var points = Enumerable.Range(0, series.Unknowns.Length);
        return new(
            series,
            [.. series.Truth.Select((_, j) => Share(outcomes.Select(outcome => (bool?)outcome.Coefficients[j])))],
            [.. points.Select(point => Share(outcomes.Select(outcome => (bool?)outcome.Predictions[point])))],
            [.. points.Select(point => Share(outcomes.Select(outcome => outcome.Calibrations[point])))],
            [
                .. series
                    .IdealWidths()
                    .Select(
                        (ideal, point) =>
                            OrderStatistics.Median([.. outcomes.Select(outcome => outcome.Widths[point])]) / ideal
                    ),
            ],
            Share(outcomes.Select(outcome => (bool?)outcome.Warnings.Except(OfUnknowns).Any())),
            dataSets - outcomes.Length
        );
    }

    public string[] Row() =>
        [
            $"{Series}",
            Phrases.Kebab(Series.Noise),
            Page.Range(Coefficients),
            Page.Range(Predictions),
            Page.Range(Calibrations),
            .. Widths.Select(width => $"{width:0.00}"),
            Page.Percent(Warned),
        ];
}
