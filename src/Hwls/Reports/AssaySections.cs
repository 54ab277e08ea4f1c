using static Hwls.Reports.Summary;

namespace Hwls.Reports;

/// <summary>A report's tables of samples, standards and limits.</summary>
/// <param name="ends">The headings of an interval's ends.</param>
internal sealed class AssaySections(FitResponse fit, string[] ends)
{
    private const string AcceptanceTitle = "Acceptance";
    private const string SamplesTitle = "Calibrations";
    private const string CombinedTitle = "Samples at several dilutions";

    // A plate of 384 wells is shown whole.
    private const int MostSamples = 400;

    /// <summary>Whether it answers what a run is for, and so stands before the fit's own tables.</summary>
    public static bool Leads(Section section) => section.Title is SamplesTitle or CombinedTitle;

    public IEnumerable<Section> All() =>
        new[]
        {
            Combined(),
            Samples() with
            {
                Topics = [Plot.OfData],
            },
            Acceptance(),
            Controls(),
            Standards(),
            Limits(),
            Profile() with
            {
                Topics = ["precision"],
            },
        }.Select(section =>
            section.Title == AcceptanceTitle ? section : section with { Unit = fit.Subject.Amount.Unit }
        );

    private static string Percent(double share) => double.IsFinite(share) ? $"{100 * share:0.0}%" : "";

    private static string Listed(IEnumerable<double> values, int digits) =>
        string.Join(", ", values.Take(10).Select(value => Number(value, digits)));

    private Section Combined() =>
        Table(
            CombinedTitle,
            ["Sample", "Estimate", "Verdict", .. ends, "Std. error", "CV", "From dilutions"],
            fit.Combined ?? [],
            Figures.Of,
            (sample, figures) =>
                [
                    sample.Id,
                    figures.Estimate,
                    sample.Verdict,
                    figures.Lower,
                    figures.Upper,
                    figures.Error,
                    Percent(sample.Cv),
                    Listed(sample.Dilutions, 6),
                ],
            MostSamples
        ) with
        {
            Guide = "Each sample's one result, from its dilutions that are in range. CV is the scatter between those.",
        };

    private Section Samples()
    {
        bool isDiluted = fit.Calibrations.Any(sample => sample.Dilution is not null);
        bool isGrouped = fit.Calibrations.Any(sample => sample.Group is not null);
        string[] IfDiluted(string cell) => isDiluted ? [cell] : [];
        string[] IfGrouped(string cell) => isGrouped ? [cell] : [];
        return Table(
            SamplesTitle,
            [
                "Sample",
                "Estimate",
                "Verdict",
                .. ends,
                "Std. error",
                "CV",
                .. IfGrouped("Group"),
                .. IfDiluted("Dilution"),
                "Readings",
            ],
            fit.Calibrations,
            Figures.Of,
            (sample, figures) =>
                [
                    sample.Id,
                    figures.Estimate,
                    sample.Verdict,
                    figures.Lower,
                    figures.Upper,
                    figures.Error,
                    Percent(sample.Cv),
                    .. IfGrouped(sample.Group ?? ""),
                    .. IfDiluted(Number(sample.Dilution ?? 1)),
                    sample.Mean is { } mean ? $"mean of {Number(mean, 8)}" : Listed(sample.Responses, 8),
                ],
            MostSamples
        ) with
        {
            Guide =
                "Each sample's amount, with any dilution undone. CV is the scatter of its own readings' results. "
                + "Quote a value only where the verdict is ok.",
        };
    }

    private Section Acceptance() =>
        Table(
            AcceptanceTitle,
            [
                fit.Acceptance?.Rules is null ? "Calibration" : "Run",
                "Standards within tolerance",
                "Levels",
                "Rows outside",
                .. fit.Acceptance?.Rules is null ? [] : (string[])["Range"],
            ],
            fit.Acceptance is { } one ? [one] : Array.Empty<AcceptanceResponse>(),
            (run, _) =>
                [
                    run.Passed ? "passed" : $"FAILED: {string.Join(", ", run.Failures)}",
                    $"{run.Within} of {run.Standards}",
                    $"{run.Levels}",
                    string.Join(", ", run.RowsOutside.Take(30)),
                    .. run.Rules is null
                        ? []
                        : (string[])[string.Join(" to ", run.Range?.Select(end => Number(end)) ?? [])],
                ]
        ) with
        {
            Note = fit.Acceptance is { Passed: false } failed ? string.Join(' ', failed.Reasons) : null,
        };

    private Section Controls() =>
        Table("Controls", ["Level", "Read as", "Recovery", "CV", "Verdict"], fit.Controls ?? [], (level, _) =>
            [
                Number(level.Level),
                Listed(level.Values, 4),
                Percent(level.Recovery),
                Percent(level.Cv),
                level.Passed == true ? "passed" : "FAILED",
            ]
        ) with
        {
            Guide = "Each control is read as a sample is. Two thirds must be within tolerance, and half at each level.",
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
            Guide =
                "Each standard is read back off the curve as if it were unknown. Recovery is "
                + "that over its nominal amount.",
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
        return Table("Limits", ["", "Amount"], limits, (limit, _) => [limit.Name, Number(limit.Value, 3)]) with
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
