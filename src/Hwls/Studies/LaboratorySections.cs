using Hwls.Reports;
using static Hwls.Reports.Summary;

namespace Hwls.Studies;

/// <summary>What the reports say of each laboratory, and of results that differ beyond their errors.</summary>
internal static class LaboratorySections
{
    private const int MostGroups = 60;
    private const string Key =
        "h is for a group's mean, and k for its scatter: * is beyond the 5% line, and ** beyond the 1%.";

    /// <summary>Whether the groups are taken to differ in level, so that each one's place matters.</summary>
    public static bool AreCompared(FitResponse fit) =>
        fit is { Groups: [{ Deviation: not null }, ..] } && (fit.Groupings is not null || fit.Precision is not null);

    public static IEnumerable<Section> Of(FitResponse fit, string[] ends)
    {
        if (fit.Heterogeneity is { } spread)
        {
            yield return OfSpread(spread, fit.Coefficients[0].Estimate, ends) with
            {
                Unit = fit.Subject.Measured.Unit,
            };
        }

        if (AreCompared(fit))
        {
            yield return OfGroups(fit.Groups, fit.Mandel) with
            {
                Unit = fit.Subject.Measured.Unit,
            };
        }
    }

    private static Section OfSpread(HeterogeneityResponse spread, double consensus, string[] ends)
    {
        static string[] Row(string name, double estimate, double? lower, double? upper)
        {
            var figures = Figures.OfInterval(estimate, lower, upper);
            return [name, figures.Estimate, lower is null ? "" : figures.Lower, upper is null ? "" : figures.Upper];
        }

        List<string[]> rows = [Row("SD between groups (tau)", spread.Tau, spread.TauLower, spread.TauUpper)];
        if (spread.PredictionLower is not null)
        {
            rows.Add(Row("A new group's true value", consensus, spread.PredictionLower, spread.PredictionUpper));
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
            ["", "Deviation", "Std. error", .. lines is null ? [] : (string[])["Mandel's h", "Mandel's k"]],
            groups,
            group => new(group.Deviation ?? double.NaN, group.DeviationError ?? double.NaN, double.NaN, double.NaN),
            (group, figures) => [group.Id, figures.Estimate, figures.Error, .. Statistics(group)],
            MostGroups
        );
        return table with
        {
            Topics = ["mandel"],
            Note = lines is null ? table.Note : $"{table.Note} {Key}".Trim(),
            Guide =
                "A deviation is a group's own mean less the consensus. Its standard error "
                + "allows for how much groups differ.",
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
