using Hwls.Tables;

namespace Hwls.Models;

/// <summary>Each row's label as an index into the distinct labels, which are in order of first appearance.</summary>
/// <param name="Values">Each label as a number, or NaN.</param>
internal sealed record Labels(int[] Codes, IReadOnlyList<string> Names, IReadOnlyList<double> Values)
{
    /// <summary>Null where the label is missing, which has the code -1.</summary>
    public string? At(int row) => Codes[row] < 0 ? null : Names[Codes[row]];

    /// <summary>Numbers that are spelt alike are one label.</summary>
    public static Labels Of(double[] numbers, Func<double, string> spell)
    {
        var values = new OrderedDictionary<string, double>();
        int[] codes = new int[numbers.Length];
        for (int row = 0; row < codes.Length; row++)
        {
            Core.Execution.Cancellation.Check();
            values.TryAdd(spell(numbers[row]), numbers[row], out codes[row]);
        }

        return new(codes, [.. values.Keys], [.. values.Values]);
    }
}

/// <summary>Chosen rows of a table, read as numbers or labels.</summary>
internal sealed class Frame(Table table, int[] rows)
{
    private readonly Dictionary<Column, double[]> numbers = [];
    private readonly Dictionary<Column, Labels> labels = [];

    public Table Table => table;

    public int RowCount => rows.Length;

    /// <summary>What was noticed in choosing and reading these rows, after the table's own warnings.</summary>
    public List<FitWarning> Warnings { get; init; } = [.. table.Warnings];

    /// <summary>A column whose values stand in for the table's, as when searching along a predictor.</summary>
    public (string Name, double[] Values)? Override { get; init; }

    public static Frame Whole(Table table) => new(table, [.. Enumerable.Range(0, table.RowCount)]);

    public int TableRow(int row) => rows[row];

    public string NameRows(IEnumerable<int> chosen) => table.NameRows(chosen.Select(TableRow));

    public double[] Numbers(string name)
    {
        if (Override is { } given && table.Schema.IsSameColumn(given.Name, name))
        {
            return given.Values;
        }

        var column = table.Schema.Require(name);
        if (!numbers.TryGetValue(column, out double[]? values))
        {
            numbers[column] = values = column.Numbers(rows);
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
        return labels.TryGetValue(column, out var found) ? found : labels[column] = ReadLabels(column);
    }

    private static FitWarning ReadAsFactor(string name, Labels found) =>
        new(
            "read-as-factor",
            $"Column {Phrases.Quote(name)} holds text such as {Phrases.Quote(found.Names[0])}, so it is a factor. If it is a quantity, remove the units or signs; if not, wrap it in factor() to say so."
        );

    // In a column of numbers they are one label however they are spelt, as in R. Codes such as 007, and long ids, keep their spelling.
    private static bool KeepsSpelling(Column column, string text) =>
        column.LabelsAreLiteral
        || column.HasWords
        || text is ['0', >= '0' and <= '9', ..]
        || (text.Length > 15 && !text.AsSpan().ContainsAnyExceptInRange('0', '9'))
        || text.AsSpan().ContainsAny('e', 'E');

    private Labels ReadLabels(Column column)
    {
        int[] codes = new int[rows.Length];
        List<string> names = [];
        List<double> values = [];
        var (byName, bySpelling, byNumber) = (
            new Dictionary<string, int>(),
            new Dictionary<string, int>(),
            new Dictionary<double, int>()
        );
        var firstSpelling = new Dictionary<int, string>();
        (string, string)? merged = null;
        for (int i = 0; i < rows.Length; i++)
        {
            double number = column.Number(rows[i]);
            if (column.Text(rows[i]) is not { } text)
            {
                codes[i] = byNumber.TryGetValue(number, out int code)
                    ? code
                    : byNumber[number] = double.IsNaN(number) ? -1 : CodeOf(NumberText.Format(number), number);
            }
            else if (!bySpelling.TryGetValue(text, out codes[i]))
            {
                codes[i] = bySpelling[text] = CodeOf(
                    double.IsNaN(number) || KeepsSpelling(column, text) ? text : NumberText.Format(number),
                    number
                );
                merged ??= firstSpelling.TryAdd(codes[i], text) ? null : (firstSpelling[codes[i]], text);
            }
        }

        if (merged is var (first, second))
        {
            Warnings.Add(
                new(
                    "labels-merged",
                    $"In column {Phrases.Quote(column.Name)}, {Phrases.Quote(first)} and {Phrases.Quote(second)} are the same number, and so one label. To keep them apart, add a letter to the labels."
                )
            );
        }

        return new(codes, names, values);

        int CodeOf(string label, double value)
        {
            if (byName.TryAdd(label, names.Count))
            {
                names.Add(label);
                values.Add(value);
            }

            return byName[label];
        }
    }

    private RefusalException NotNumbers(Column column, string alternative)
    {
        int[] stray = [.. rows.Where(row => double.IsNaN(column.Number(row)))];
        if (column.Text(stray[0]) is not { } text)
        {
            return RefusalException.Invalid(
                "missing-value",
                $"Column {Phrases.Quote(column.Name)} of {table.Schema.Title} is missing at {table.NameRows(stray)}. Give it a value."
            );
        }

        string others = stray.Length > 1 ? $", nor is what stands at {table.NameRows(stray.Skip(1))}" : "";
        string remedy = NumberText.TryParse(text, column.Mark.Other(), out _)
            ? $"It would be one with 'decimal' set to '{Phrases.Kebab(column.Mark.Other())}'."
            : "Replace it with a number, or with NA to drop the row.";
        return RefusalException.Invalid(
            "not-a-number",
            $"Column {Phrases.Quote(column.Name)} has {Phrases.Quote(text)} at row {table.RowLabel(stray[0])}, which is not a number{others}. {remedy}{alternative}"
        );
    }
}
