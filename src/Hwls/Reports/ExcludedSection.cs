using System.Text.Json;
using Hwls.Core;

namespace Hwls.Reports;

/// <summary>The record of the rows that took no part.</summary>
internal static class ExcludedSection
{
    private const int MostListed = 1000;

    public static Section Of(IReadOnlyList<ExcludedResponse>? excluded, int? count)
    {
        ExcludedResponse[] rows = [.. excluded?.Take(MostListed) ?? []];
        string[] columns = [.. rows.FirstOrDefault()?.Values.Keys ?? []];
        return new(
            "Rows left out",
            ["Row", .. columns.Select(name => Printable.Text(name)), "Why"],
            [
                .. rows.Select(row =>
                    (string[])
                        [
                            $"{row.Row} {Printable.Text(row.Part ?? "")}".Trim(),
                            .. row.Values.Values.Select(Spell),
                            Why(row),
                        ]
                ),
            ],
            rows.Length < count ? $"{Phrases.Count(rows.Length)} of the {Phrases.Count(count.Value)} are listed." : null
        )
        {
            IsText = true,
        };
    }

    private static string Spell(JsonElement value) => Printable.Text($"{value}");

    private static string Why(ExcludedResponse row) =>
        Printable.Text(row.Cause == ExclusionCause.Exclude ? $"excluded: {row.Reason}" : row.Reason, 600);
}
