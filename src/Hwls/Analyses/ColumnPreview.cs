using Hwls.Core.Execution;
using Hwls.Tables;

namespace Hwls.Analyses;

/// <summary>Sums up one column's cells.</summary>
internal static class ColumnPreview
{
    private const int ValuesShown = 8;
    private const int LabelsShown = 200;
    private const int LongestText = 200;

    public static string Shorten(string text) =>
        text.Length <= LongestText
            ? text
            : text[..(char.IsLowSurrogate(text[LongestText]) ? LongestText - 1 : LongestText)] + "...";

    public static ColumnResponse Of(Column column, int[] rows)
    {
        Cancellation.Check();
        var dates = column.Texts.Where(DateText.IsDate).ToHashSet();
        bool IsNumber(int row) => !double.IsNaN(column.Number(row));
        bool IsDate(int row) => column.Text(row) is { } text && dates.Contains(text);

        int[] present = Array.FindAll(rows, row => !column.IsMissing(row));
        var kind = present.Length switch
        {
            0 => ColumnKind.Empty,
            var count when 2 * present.Count(IsNumber) >= count => ColumnKind.Number,
            var count when 2 * present.Count(IsDate) >= count => ColumnKind.Date,
            _ => ColumnKind.Text,
        };
        int[] stray = Array.FindAll(present, row =>
            (kind == ColumnKind.Number && !IsNumber(row)) || (kind == ColumnKind.Date && !IsDate(row))
        );
        return new()
        {
            Name = Shorten(column.Name),
            Letter = column.Position is { } position ? ColumnLetters.Of(position) : null,
            Kind = kind,
            Values = FirstValues(column, present, ValuesShown),
            Labels = kind == ColumnKind.Text ? FirstValues(column, present, LabelsShown) : [],
            Missing = rows.Length - present.Length,
            Stray = stray.Length,
            StrayValues = FirstValues(column, stray, ValuesShown),
        };
    }

    private static string[] FirstValues(Column column, int[] rows, int most) =>
        [
            .. rows.DistinctBy(row => (column.Text(row), column.Number(row)))
                .Take(most)
                .Select(row => Shorten(column.Spelling(row) ?? "")),
        ];
}
