using Hwls.Tables;

namespace Hwls.Models;

/// <summary>Chosen rows of a table, read as numbers or labels.</summary>
internal sealed class Frame(Table table, int[] rows)
{
    private readonly Dictionary<Column, double[]> numbers = [];
    private readonly Dictionary<Column, Labels> labels = [];

    public Table Table => table;

    public int RowCount => rows.Length;

    /// <summary>A summary's row stands once for each of its readings, and counts once here.</summary>
    public int DistinctRowCount => rows.Where((row, index) => index == 0 || row != rows[index - 1]).Count();

    /// <summary>What was noticed in choosing and reading these rows, after the table's own warnings.</summary>
    public List<FitWarning> Warnings { get; init; } = [.. table.Warnings];

    /// <summary>A column whose values stand in for the table's, as when searching along a predictor.</summary>
    public (string Name, double[] Values)? Override { get; init; }

    public static Frame Whole(Table table) => new(table, [.. Enumerable.Range(0, table.RowCount)]);

    public int TableRow(int row) => rows[row];

    public string NameRows(IEnumerable<int> chosen) => table.NameRows(chosen.Select(TableRow).Distinct());

    public double[] Numbers(string name)
    {
        if (Override is { } given && table.Schema.IsSameColumn(given.Name, name))
        {
            return given.Values;
        }

        var column = table.Schema.Require(name);
        if (!numbers.TryGetValue(column, out double[]? values))
        {
            values = column.Numbers(rows);
            numbers[column] = values;
            if (Array.Exists(values, double.IsNaN))
            {
                throw NotNumbers(column, "");
            }
        }

        return values;
    }

    /// <summary>Whether a predictor is a factor. Numbers with stray text are refused, never taken for one.</summary>
    public bool HoldsText(string name)
    {
        var column = table.Schema.Require(name);
        int texts = rows.Count(row => double.IsNaN(column.Number(row)));
        if (texts == 0)
        {
            return false;
        }

        var found = Labels(name);
        int numeric = found.Values.Count(double.IsFinite);
        if (column.IsMostlyNumbers || numeric > found.Names.Count - numeric)
        {
            throw NotNumbers(
                column,
                $" If its values are categories, write factor({new Formulas.NameExpression(name)})."
            );
        }

        if (
            2 * found.Names.Count(label => label.AsSpan().TrimStart("<>≤≥~(+-.,$€£¥ ") is [>= '0' and <= '9', ..])
                >= found.Names.Count
            && !Warnings.Contains(ReadAsFactor(name, found))
        )
        {
            Warnings.Add(ReadAsFactor(name, found));
        }

        return true;
    }

    public Labels Labels(string name)
    {
        var column = table.Schema.Require(name);
        if (!labels.TryGetValue(column, out var found))
        {
            found = new LabelReader(column).Read(rows, Warnings);
            labels[column] = found;
        }

        return found;
    }

    private static FitWarning ReadAsFactor(string name, Labels found) =>
        new(
            "read-as-factor",
            $"Column {Phrases.Quote(name)} holds text such as {Phrases.Quote(found.Names[0])}, "
                + "so it is a factor. If it is a quantity, remove the units or signs; if not, "
                + "wrap it in factor() to say so."
        )
        {
            Remedy = new(Change.MakeFactor, Text: name),
        };

    private RefusalException NotNumbers(Column column, string alternative)
    {
        int[] stray = [.. rows.Where(row => double.IsNaN(column.Number(row))).Distinct()];
        if (column.Text(stray[0]) is not { } text)
        {
            return RefusalException.Invalid(
                "missing-value",
                $"Column {Phrases.Quote(column.Name)} of {table.Schema.Title} is "
                    + $"missing at {table.NameRows(stray)}. Give it a value."
            );
        }

        string others = stray.Length > 1 ? $", nor is what stands at {table.NameRows(stray.Skip(1))}" : "";
        string remedy = NumberText.TryParse(text, column.Mark.Other(), out _)
            ? $"It would be one with 'decimal' set to '{Phrases.Kebab(column.Mark.Other())}'."
            : "Replace it with a number, or with NA to drop the row.";
        return RefusalException.Invalid(
            "not-a-number",
            $"Column {Phrases.Quote(column.Name)} has {Phrases.Quote(text)} at row "
                + $"{table.RowLabel(stray[0])}, which is not a number{others}. {remedy}{alternative}"
        );
    }
}
