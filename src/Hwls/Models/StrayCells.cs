using Hwls.Formulas;
using Hwls.Tables;

namespace Hwls.Models;

/// <summary>Says why cells that should be numbers are none, and which option settles it.</summary>
internal static class StrayCells
{
    private const int LabelsJudged = 50;

    /// <param name="stray">The table's rows.</param>
    public static RefusalException Refusal(Table table, string name, int[] stray, string alternative = "")
    {
        var column = table.Schema.Require(name);
        if (column.Spelling(stray[0]) is not { } text)
        {
            return RefusalException.Invalid(
                "missing-value",
                $"Column {Phrases.Quote(column.Name)} of {table.Schema.Title} is "
                    + $"missing at {table.NameRows(stray, column)}. Give it a value."
            );
        }

        string others = stray.Length > 1 ? $", nor is what stands at {table.NameRows(stray.Skip(1), column)}" : "";
        string cause = table.Schema.ConversionOf(name) is { } conversion
            ? $"{conversion.WhyNot(text)}. {LeaveOut(table, text)}"
            : $"which is not a number{others}. {Remedy(table, name, text, stray)}";
        return RefusalException.Invalid(
            "not-a-number",
            $"Column {Phrases.Quote(column.Name)} has {Phrases.Quote(text)} at row "
                + $"{table.RowLabel(stray[0], column)}, {cause}{alternative}"
        );
    }

    /// <summary>
    /// For a factor whose labels look like quantities. Dates that never repeat can be no factor at all.
    /// </summary>
    public static FitWarning? FactorWarning(string name, Labels found, int rows)
    {
        string spelt = $"{new NameExpression(name)}";
        string example = Phrases.Quote(found.Names[0]);
        bool areDates = found.Names.Take(LabelsJudged).All(DateText.IsDate);
        if (areDates && found.Names.Count == rows && rows > 1)
        {
            throw RefusalException.NotEstimable(
                "too-few-rows",
                $"Column {Phrases.Quote(name)} holds dates such as {example}, so it is a factor with a level "
                    + "for every row. "
                    + $"For a trend in time, write days({spelt})."
            );
        }

        if (
            !areDates
            && 2 * found.Names.Count(label => NumberText.IsQuantity(label) || NumberInLabel.HasUnit(label))
                < found.Names.Count
        )
        {
            return null;
        }

        return new(
            "read-as-factor",
            $"Column {Phrases.Quote(name)} holds {(areDates ? "dates" : "text")} such as {example}, so it is a factor. "
                + $"If it is a quantity, write {(areDates ? "days" : "number")}({spelt}); if not, wrap it in "
                + "factor() to say so."
        )
        {
            Remedy = new(Change.MakeFactor, Text: name),
        };
    }

    /// <summary>Refuses formulas without a stored value in these rows.</summary>
    public static void RequireCalculated(Table table, Column column, int[] rows)
    {
        if (
            column.HasUncalculated
            && Array.FindAll(rows, row => column.Text(row) == Column.Uncalculated) is [_, ..] lacking
        )
        {
            throw RefusalException.Invalid(
                "formulas-not-calculated",
                $"Column {Phrases.Quote(column.Name)} has formulas that were never calculated, at "
                    + $"{table.NameRows(lacking, column)}, "
                    + "as when a script writes the workbook. Open it in a spreadsheet and save it, or work "
                    + "them out in 'formula'."
            );
        }
    }

    private static string Remedy(Table table, string name, string text, int[] stray)
    {
        var column = table.Schema.Require(name);
        var mark = column.Mark;
        string spelt = $"{new NameExpression(name)}";
        string leaveOut = LeaveOut(table, text);
        bool isFitted = table.Schema.Fitted is null;
        return text switch
        {
            _ when NumberText.TryParse(text, mark.Other(), out _) =>
                $"It would be one with 'decimal' set to '{Phrases.Kebab(mark.Other())}'.",
            _ when LimitText.IsLimit(text) => leaveOut,
            _ when DateText.IsDate(text) =>
                $"It is a date: for the days since the first, write days({spelt}). {leaveOut}",
            _ when double.IsFinite(DateText.ElapsedDays(text)) =>
                $"It is a time: for the days since the first, write days({spelt}). {leaveOut}",
            _ when IsLedgerNegative(text, mark) =>
                $"If it is negative, write it with a minus sign in front. {leaveOut}",
            _ when NumberInLabel.HasUnit(text) => $"For the number in it, write number({spelt}). {leaveOut}",
            _ when isFitted && table.Rows.All(row => double.IsNaN(column.Number(row))) =>
                "No cell of the column is one, so check that it is the column you mean. "
                    + "If its labels stand for amounts, give those in 'table.lookup'.",
            _ when isFitted && table.RowNumber(0) > 1 && stray[^1] == stray.Length - 1 =>
                $"If the header goes on down to there, set 'table.headerRows', and use the joined names. {leaveOut}",
            _ => leaveOut,
        };
    }

    // As (1.5) or 1.5-, whose sign number() would drop.
    private static bool IsLedgerNegative(string text, DecimalMark mark) =>
        text switch
        {
            ['(', .. var inside, ')'] => NumberText.TryParse(inside, mark, out _),
            [.. var before, '-' or '\u2212'] => NumberText.TryParse(before, mark, out _),
            _ => false,
        };

    private static string LeaveOut(Table table, string text) =>
        text switch
        {
            _ when table.Schema.Fitted is not null => "Replace it with a number.",
            _ when LimitText.IsLimit(text) => $"{CensoredRows.Consequence}. To accept the bias, list "
                + $"{Phrases.Quote(LimitText.Side(text) is { } side ? $"{side}*" : text)} in 'table.missingValues'.",
            _ => "If it marks a missing value, list it in 'table.missingValues'; or leave its row out with 'where'.",
        };
}
