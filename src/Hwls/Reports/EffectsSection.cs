using Hwls.Core;
using static Hwls.Reports.Summary;

namespace Hwls.Reports;

/// <summary>A fit's random effects, with a row for each term of each grouping.</summary>
internal static class EffectsSection
{
    public static Section Of(FitResponse fit)
    {
        var groupings = fit.Groupings ?? [];
        bool isOne = groupings.Count == 1;
        string[] earlier = [.. groupings.SelectMany(grouping => grouping.Terms.SkipLast(1)).Distinct()];
        string[][] rows =
        [
            .. from grouping in groupings
            from term in Enumerable.Range(0, grouping.Terms.Count)
            select (string[])
                [
                    isOne ? grouping.Terms[term] : $"{grouping.Group} {grouping.Terms[term]}",
                    Number(grouping.StandardDeviations[term], 4),
                    .. earlier.Select(other => Correlation(grouping, term, other)),
                ],
        ];
        string[] header = ["", "Std. deviation", .. earlier.Select(term => $"Correlation with {Printable.Text(term)}")];
        return Table("Group effects", header, rows, (row, _) => row) with
        {
            Note = string.Join(
                ' ',
                fit.Crossings.Select(sentence => Printable.Text(sentence, 500)).Prepend(Shares(groupings))
            ),
            Guide = "How much the groups differ in each coefficient. The intercept's is their difference in level.",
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

        var parts = groupings.Select(grouping =>
            $"{Percent(grouping)} between the {Phrases.Count(grouping.Count)} of {Printable.Text(grouping.Group)}"
        );
        return groupings is [var only]
            ? $"{Percent(only)} of the variance lies between groups."
            : $"Of a reading's variance, {string.Join(", ", parts)}.";
    }
}
