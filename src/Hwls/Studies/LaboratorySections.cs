using Hwls.Reports;
using static Hwls.Reports.Summary;

namespace Hwls.Studies;

/// <summary>What the reports say of each laboratory, and of results that differ beyond their errors.</summary>
internal static class LaboratorySections
{
    private const int MostGroups = 60;
    private const string Key =
        "h is for a group's level, and k for its scatter: * is beyond the 5% line, and ** beyond the 1%.";

    /// <summary>Whether the groups are taken to differ in level, so that each one's place matters.</summary>
    public static bool AreCompared(FitResponse fit) =>
        fit is { Groups: [{ Deviation: not null }, ..] } && (fit.Groupings is not null || fit.Precision is not null);

    public static IEnumerable<Section> Of(FitResponse fit, string[] ends)
    {
        if (fit.Heterogeneity is { } spread)
        {
            yield return OfSpread(spread, fit.Coefficients[0].Estimate, ends);
        }

        if (AreCompared(fit))
        {
            yield return OfGroups(fit.Groups, fit.Mandel);
        }
    }

    private static Section OfSpread(HeterogeneityResponse spread, double consensus, string[] ends)
    {
        static string Limit(double? value, int digits) => value is { } known ? Number(known, digits) : "";

        List<string[]> rows =
        [
            ["SD between groups (tau)", Number(spread.Tau, 4), Limit(spread.TauLower, 3), Limit(spread.TauUpper, 3)],
        ];
        if (spread.PredictionLower is not null)
        {
            rows.Add([
                "A new group's true value",
                Number(consensus),
                Limit(spread.PredictionLower, 6),
                Limit(spread.PredictionUpper, 6),
            ]);
        }

        return new("Heterogeneity", ["", "Estimate", .. ends], rows)
        {
            Note =
                $"Cochran's Q is {Number(spread.Q, 4)} on {spread.Df} df (p = {Number(spread.PValue, 2)}), "
                + $"and I² is {Number(Math.Round(100 * spread.ISquared))}%.",
            Guide =
                "A small p says that the results differ by more than their errors. I² compares tau² with "
                + "a typical result's known variance.",
        };
    }

    private static Section OfGroups(IReadOnlyList<GroupResponse> groups, MandelResponse? lines)
    {
        string[] Statistics(GroupResponse group) =>
            lines is null ? [] : [Marked(group.H, lines.H5, lines.H1), Marked(group.K, lines.K5, lines.K1)];

        var table = Table(
            "Each group beside the consensus",
            ["", "Deviation", "Its error", .. lines is null ? [] : (string[])["Mandel's h", "Mandel's k"]],
            groups,
            (group, _) =>
                [
                    group.Id,
                    Number(group.Deviation ?? double.NaN, 4),
                    Number(group.DeviationError ?? double.NaN, 3),
                    .. Statistics(group),
                ],
            MostGroups
        );
        return table with
        {
            Note = lines is null ? table.Note : $"{table.Note} {Key}".Trim(),
            Guide =
                "A deviation is a group's own mean less the consensus. Its error allows for how much groups differ.",
        };
    }

    private static string Marked(double? value, double? at5, double? at1)
    {
        double size = Math.Abs(value ?? 0);
        string stars =
            size > at1 ? "**"
            : size > at5 ? "*"
            : "";
        return value is { } known ? FormattableString.Invariant($"{stars}{known:0.00}") : "";
    }
}
