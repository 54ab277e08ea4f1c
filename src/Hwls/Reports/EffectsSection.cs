using Hwls.Core;
using static Hwls.Reports.Summary;

namespace Hwls.Reports;

/// <summary>A fit's random effects, with a row for each term of each grouping.</summary>
internal static class EffectsSection
{
    public static Section Of(FitResponse fit)
    {
        // The precision has the components, with intervals.
        if (fit is not { Groupings: { } groupings, GroupEffects: { } first, Precision: null })
        {
            return new("", [], []);
        }
        bool isOne = groupings.Count == 1;
        var correlated = groupings.Where(grouping => !grouping.IsOnCurve);
        string[] earlier = [.. correlated.SelectMany(grouping => grouping.Terms.SkipLast(1)).Distinct()];
        string[][] rows =
        [
            .. from grouping in groupings
            from term in Enumerable.Range(0, grouping.Terms.Count)
            select (string[])
                [
                    isOne ? grouping.Terms[term] : $"{grouping.Group} {grouping.Terms[term]}",
                    Number(grouping.StandardDeviations[term], 3),
                    .. earlier.Select(other => Correlation(grouping, term, other)),
                ],
            [
                fit.ErrorsColumn is null ? "Within groups" : "Known errors",
                Number(first.StandardDeviationWithin, 3),
                .. earlier.Select(_ => ""),
            ],
        ];
        var notes = fit
            .Crossings.Select(sentence => Printable.Text(sentence, 500))
            .Concat(fit.ErrorsColumn is null ? [Shares(groupings)] : []);
        string[] header = ["", "Std. deviation", .. earlier.Select(term => $"Correlation with {Printable.Text(term)}")];
        return Table("Random effects", header, rows, (row, _) => row) with
        {
            Topics = ["effects"],
            Note = notes.Any() ? string.Join(' ', notes) : null,
            Guide =
                "How much the groups differ in each coefficient. "
                + (
                    groupings[0].IsOnCurve
                        ? "That of ec50, location or half is of its logarithm, and so about a CV. "
                        : "The intercept's is how far their lines lie apart where the predictors are 0. "
                )
                + "The last row is the root of the mean variance of a reading about its own group.",
        };
    }

    // Each term's correlations are with those above it.
    private static string Correlation(GroupingResponse grouping, int term, string other) =>
        grouping.Terms.Take(term).ToList().IndexOf(other) is >= 0 and var index
            ? Number(grouping.Correlations[term][index], 3)
            : "";

    private static string Shares(IReadOnlyList<GroupingResponse> groupings)
    {
        static string Percent(GroupingResponse grouping) => $"{Number(Math.Round(100 * grouping.Share))}%";

        var parts = groupings.Select(grouping => $"{Printable.Text(grouping.Group)} {Percent(grouping)}");
        return groupings is [var only]
            ? $"Differences between groups make up {Percent(only)} of a single reading's variance."
            : $"The shares of a single reading's variance are {string.Join(", ", parts)}.";
    }
}
