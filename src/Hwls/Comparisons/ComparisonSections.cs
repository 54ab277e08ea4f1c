using Hwls.Core.Comparisons;
using Hwls.Reports;
using static Hwls.Reports.Summary;

namespace Hwls.Comparisons;

/// <summary>A report's tables of terms, differences and means.</summary>
/// <param name="ends">The headings of an interval's ends.</param>
internal sealed class ComparisonSections(FactorComparisons compared, string level, string[] ends, string? unit)
{
    private const int MostListed = 500;

    public static string Values(IEnumerable<KeyValuePair<string, double>> values) =>
        string.Join(", ", values.Take(10).Select(each => $"{Printable.Name(each.Key)} = {Number(each.Value, 4)}"));

    /// <summary>What was done with the formula's other variables, in a sentence; empty if it has none.</summary>
    public static string Conditions(MeansSet set)
    {
        string[] parts =
        [
            .. set.Averaged is [] ? [] : new[] { $"averaged equally over the levels of {Wording.Names(set.Averaged)}" },
            .. set.At.Count == 0 ? [] : new[] { $"at {Values(set.At)}" },
        ];
        return parts is [] ? "" : $"The means are {string.Join(", and ", parts)}.";
    }

    /// <summary>How the contrasts were adjusted, in a sentence.</summary>
    public static string AdjustmentNote(MeansSet set, string level)
    {
        string whose = set.By is [] ? "" : $" of each {Wording.Names(set.By)}";
        return set.Adjustment switch
        {
            _ when set.Contrasts.Count == 1 => "There is only one, so nothing is adjusted.",
            Adjustment.Family =>
                $"All the intervals{whose} hold together with {level} confidence, and the p-values allow for that (family).",
            Adjustment.Holm =>
                $"All the intervals{whose} hold together with at least {level} confidence, by Bonferroni; the p-values are Holm's.",
            _ => "Each stands alone, so among many some will look clear by chance (none).",
        };
    }

    public IEnumerable<Section> All() =>
        [
            Terms(),
            .. compared.Sets.SelectMany(
                (set, index) =>
                    new[]
                    {
                        Differences(set) with
                        {
                            Unit = unit,
                            Topics = [$"differences{index}-"],
                        },
                        Means(set) with
                        {
                            Unit = unit,
                            Topics = [$"means{index}-"],
                        },
                    }
            ),
        ];

    private static string[] Cells(IntervalResponse? original) =>
        original is not null && Figures.Of(original) is var figures
            ? [figures.Estimate, figures.Lower, figures.Upper]
            : [];

    private static Section WithNote(Section section, string note) =>
        section with
        {
            Note = $"{note} {section.Note}".Trim() is [_, ..] whole ? whole : null,
        };

    private Section Terms() =>
        FitSummary.Tests("Terms", [.. compared.Terms.Select(term => term.Test)]) with
        {
            Guide =
                "A small p says that the term matters, with all the others allowed for. A term a:b asks whether the effect of a depends on b.",
        };

    private Section Differences(MeansSet set)
    {
        string[] ratio = set.Contrasts is [{ Original: not null }, ..] ? ["Ratio", "from", "to"] : [];
        var table = Table(
            $"Differences by {Wording.Names(set.Of)}",
            ["", "Estimate", "Std. error", "df", "p", .. ends, .. ratio],
            set.Contrasts,
            Figures.Of,
            (each, figures) =>
                [
                    each.FullName,
                    figures.Estimate,
                    figures.Error,
                    Number(each.Df, 3),
                    Number(each.PValue, 2),
                    figures.Lower,
                    figures.Upper,
                    .. Cells(each.Original),
                ],
            MostListed
        );
        return WithNote(table, AdjustmentNote(set, level)) with
        {
            Guide =
                "A pair differs clearly if its interval leaves out 0. One that does not may still differ, by as much as its interval allows.",
        };
    }

    private Section Means(MeansSet set)
    {
        string[] original = set.Means is [{ Original: not null }, ..] ? ["In own units", "from", "to"] : [];
        var table = Table(
            $"Means by {Wording.Names(set.Of)}",
            ["", "Estimate", "Std. error", "df", .. ends, .. original],
            set.Means,
            Figures.Of,
            (each, figures) =>
                [
                    each.Name,
                    figures.Estimate,
                    figures.Error,
                    Number(each.Df, 3),
                    figures.Lower,
                    figures.Upper,
                    .. Cells(each.Original),
                ],
            MostListed
        );
        return WithNote(table, Conditions(set)) with
        {
            Guide = "Judge a pair by its difference, and not by whether these intervals overlap.",
        };
    }
}
