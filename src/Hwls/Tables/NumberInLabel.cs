using System.Globalization;
using System.Text.RegularExpressions;

namespace Hwls.Tables;

/// <summary>number(): the one number inside each label, such as 5 from "Level 5 ppb".</summary>
internal sealed partial class NumberInLabel : Conversion
{
    private const int LongestLabel = 200;

    private readonly DecimalMark mark;

    // The first cell that was checked, with which all others must agree, in new rows too.
    private (string Unit, string Place)? first;

    public NumberInLabel(Table table, Column column)
    {
        var evidence = new MarkEvidence(column.Name, table.Mark);
        foreach (var (row, label) in LabelsOf(column, table.Rows))
        {
            string number = Split(label)?.Number ?? "";
            if (NumberText.TryParse(number, table.Mark, out _))
            {
                evidence.Observe(row, number);
            }
            else if (NumberText.TryParse(number, table.Mark.Other(), out _))
            {
                evidence.Require(table.Mark.Other(), row, number);
            }
        }

        bool isOther = evidence.Needs(table.Mark) is null && evidence.Needs(table.Mark.Other()) is not null;
        mark = isOther ? table.Mark.Other() : table.Mark;
    }

    /// <summary>
    /// Whether it is one number with something after it, as "5%" and "Level 5 ppb" are, but not "Lab 5".
    /// </summary>
    public static bool HasUnit(string label) =>
        Split(label) is { Unit: [var next, ..] }
        && (NumberText.IsQuantity(label) || next == '%' || char.IsWhiteSpace(next));

    public override double[] Convert(Table table, Column column, int[] rows) =>
        [
            .. EachCell(column, rows, number => number, label => Parse(label).Value)
                .Select((value, index) => column.IsPercentage(rows[index]) ? Percent(value) : value),
        ];

    public override void RequireAlike(Table table, Column column, int[] rows)
    {
        // A new row may give the bare number.
        var bare = table.Schema.Fitted is null
            ? rows.Where(row => Math.Abs(column.Number(row)) > 0).DistinctBy(column.IsPercentage)
            : [];
        string Shown(int row) =>
            column.IsPercentage(row)
                ? $"{NumberText.Format(Percent(column.Number(row))).Replace('.', mark.Symbol())}%"
                : column.Spelling(row) ?? "";
        foreach (var (row, label) in LabelsOf(column, rows).Concat(bare.Select(row => (row, Shown(row)))))
        {
            var (value, unit) = Parse(label);
            if (value is 0 or double.NaN || unit == first?.Unit)
            {
                continue;
            }

            string place = $"{Phrases.Quote(label)} at row {table.RowLabel(row, column)} of {table.Schema.Title}";
            first = first is { } other ? throw MixedUnits(column, other.Place, place) : (unit, place);
        }
    }

    public override string WhyNot(string label) =>
        "which number() cannot read, since it "
        + (label.AsSpan().ContainsAny("<>≤≥") ? "is a limit and not a value" : "does not hold just one number");

    // Through 15 digits, so that 0.07 gives 7 as the text does.
    private static double Percent(double share) =>
        double.Parse((100 * share).ToString("G15", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    private static RefusalException MixedUnits(Column column, string one, string other) =>
        RefusalException.Invalid(
            "mixed-units",
            $"Column {Phrases.Quote(column.Name)} has {one}, but {other}, and number() does not convert units. "
                + "Write them all in one unit, or choose the rows of one with 'where'."
        );

    private static (string Number, string Unit)? Split(string label) =>
        label.Length <= LongestLabel && Pattern().Match(label) is { Success: true } match
            ? (match.Groups["number"].Value, match.Groups["unit"].Value)
            : null;

    // A hyphen after a word is no sign. A unit may have powers, as mg/m3 and µg L-1 do, but no other digit.
    [GeneratedRegex(
        @"^[^0-9<>≤≥]*?(?<number>(?:(?<![^\s(=:])[-+\u2212]?[.,]?)?"
            + @"(?>[0-9]+(?:[.,][0-9]+|[ \u00A0\u202F'][0-9]{3}(?![0-9]))*(?:[eE][-+\u2212]?[0-9]+)?))"
            + @"(?<unit>(?>[^0-9<>]|(?<=(?:m|[lLgs]-|mol-|min-|m-)|\p{L}\^-?)[123](?![0-9]))*)\z"
    )]
    private static partial Regex Pattern();

    // The micro sign and the Greek letter are one in a key, and u is typed for both.
    private (double Value, string Unit) Parse(string label) =>
        Split(label) is var (number, unit) && NumberText.TryParse(number, mark, out double value)
            ? (value, Spelling.Key(unit).Replace('\u039C', 'U').Replace(" ", "", StringComparison.Ordinal))
            : (double.NaN, "");
}
