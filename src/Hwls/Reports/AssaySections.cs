using static Hwls.Reports.Summary;

namespace Hwls.Reports;

/// <summary>A report's tables of samples, standards and limits.</summary>
/// <param name="ends">The headings of an interval's ends.</param>
internal sealed class AssaySections(FitResponse fit, string[] ends)
{
    public const string SamplesTitle = "Calibrations";

    // A plate of 384 wells is shown whole.
    private const int MostSamples = 400;

    public static string Verdict(AcceptanceResponse run) => run.Passed ? "passed" : "FAILED";

    public Section[] All() => [Samples(), Acceptance(), Standards(), Limits(), Profile()];

    private static string Percent(double share) => double.IsFinite(share) ? $"{100 * share:0.0}%" : "";

    // The gravest flag says the most, and an extrapolation is already in it.
    private static string Remark(CalibrationResponse sample)
    {
        bool isPlain =
            sample.Status == Core.Prediction.CalibrationStatus.Ok
            || (sample.Status == Core.Prediction.CalibrationStatus.Extrapolation && sample.Flags.Count > 0);
        string[] remarks =
        [
            .. sample.Flags.Take(1),
            .. isPlain ? Array.Empty<string>() : [Phrases.Kebab(sample.Status)],
        ];
        return remarks is [] ? "ok" : string.Join(", ", remarks);
    }

    private Section Samples()
    {
        bool isDiluted = fit.Calibrations.Any(sample => sample.Dilution is not null);
        string[] IfDiluted(string cell) => isDiluted ? [cell] : [];
        return Table(
            SamplesTitle,
            ["Sample", "Readings", .. IfDiluted("Dilution"), "Estimate", "Std. error", .. ends, "CV", "Status"],
            fit.Calibrations,
            (sample, _) =>
                [
                    sample.Id,
                    string.Join(", ", sample.Responses.Take(10).Select(response => Number(response, 8))),
                    .. IfDiluted(Number(sample.Dilution ?? 1)),
                    Number(sample.Estimate),
                    Number(sample.StandardError, 4),
                    Number(sample.Lower),
                    Number(sample.Upper),
                    Percent(sample.Cv),
                    Remark(sample),
                ],
            MostSamples
        ) with
        {
            Guide =
                "Each sample's amount, with any dilution undone. CV is the scatter of its own readings' results. "
                + "Quote a value only where the status is ok.",
        };
    }

    private Section Acceptance() =>
        Table(
            "Acceptance",
            ["Run", "Standards within tolerance", "Levels", "Rows outside"],
            fit.Acceptance is { } one ? [one] : Array.Empty<AcceptanceResponse>(),
            (run, _) =>
                [
                    Verdict(run),
                    $"{run.Within} of {run.Standards}",
                    $"{run.Levels}",
                    string.Join(", ", run.RowsOutside.Take(30)),
                ]
        ) with
        {
            Note = fit.Acceptance is { Passed: false } failed ? string.Join(' ', failed.Reasons) : null,
        };

    private Section Standards() =>
        Table("Standards", ["Level", "Rows", "Read back", "Recovery", "CV"], fit.Standards ?? [], (level, _) =>
            [
                Number(level.Level),
                $"{level.Size}",
                Number(level.BackCalculated, 4),
                Percent(level.Recovery),
                Percent(level.Cv),
            ]
        ) with
        {
            Guide = "Each standard is read back off the curve as if it were unknown. Recovery is that over its level.",
        };

    private Section Limits()
    {
        (string Name, double Value)[] limits = fit.Detection is { } found
            ?
            [
                ("Critical value", found.CriticalValue),
                ("Detection limit", found.DetectionLimit),
                ("Quantification limit", found.QuantificationLimit),
            ]
            : [];
        return Table("Limits", ["", "Amount"], limits, (limit, _) => [limit.Name, Number(limit.Value, 4)]) with
        {
            Note = "For one reading, before any dilution.",
            Guide =
                "A blank rarely reads above the critical value, and a sample at the detection limit nearly always "
                + "does. From the quantification limit on, a result is precise enough to quote.",
        };
    }

    private Section Profile() =>
        Table(
            "Precision profile",
            ["Amount", "CV of one reading"],
            [.. fit.Detection?.Profile.Where(level => double.IsFinite(level.Cv)) ?? []],
            ((double Amount, double Cv) level, int _) => [Number(level.Amount), Percent(level.Cv)]
        );
}
