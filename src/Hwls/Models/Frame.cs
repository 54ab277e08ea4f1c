using Hwls.Core.Numerics;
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

    public static Frame Whole(Table table) => new(table, table.Rows);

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
            values = Read(name, column);
            var conversion = table.Schema.ConversionOf(name);
            if ((column.MayHaveGaps || conversion is not null) && double.IsNaN(Kernels.LargestMagnitude(values)))
            {
                throw StrayCells.Refusal(table, name, Stray(values));
            }

            conversion?.RequireAlike(table, column, rows);
            numbers[column] = values;
        }

        return values;
    }

    /// <summary>NaN where a cell is missing. TRUE and FALSE are 1 and 0.</summary>
    /// <param name="allowText">Whether other text is NaN too, and is not refused.</param>
    public double[] NumbersWithGaps(string name, bool allowText)
    {
        var column = table.Schema.Require(name);
        double[] values = [.. Read(name, column)];
        for (int row = 0; column.HasWords && row < values.Length; row++)
        {
            if (bool.TryParse(column.Text(rows[row]), out bool holds))
            {
                values[row] = holds ? 1 : 0;
            }
        }

        return allowText || Array.FindAll(Stray(values), row => !column.IsMissing(row)) is not [_, ..] stray
            ? values
            : throw StrayCells.Refusal(table, name, stray);
    }

    /// <summary>1 where a cell is missing, and 0 elsewhere.</summary>
    public double[] Missing(string name)
    {
        var column = table.Schema.Require(name);
        return Array.ConvertAll(rows, row => column.IsMissing(row) ? 1.0 : 0);
    }

    /// <summary>Whether a predictor is a factor. Numbers with stray text are refused, never taken for one.</summary>
    public bool HoldsText(string name)
    {
        var column = table.Schema.Require(name);
        if (!column.MayHaveGaps || !Array.Exists(rows, row => double.IsNaN(column.Number(row))))
        {
            return false;
        }

        var found = Labels(name);
        if (2 * rows.Count(column.IsWord) <= rows.Length || 2 * found.Values.Count(double.IsFinite) > found.Names.Count)
        {
            string spelt = $"{new Formulas.NameExpression(name)}";
            throw StrayCells.Refusal(
                table,
                name,
                Stray(column.Numbers(rows)),
                $" If its values are categories, write factor({spelt})."
            );
        }

        if (StrayCells.FactorWarning(name, found, DistinctRowCount) is { } warning && !Warnings.Contains(warning))
        {
            Warnings.Add(warning);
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

    /// <summary>Whether a column's numbers are the table's own array, and so take no more memory.</summary>
    public bool Shares(string name) =>
        table.Schema.ConversionOf(name) is null && table.Schema.Find(name)?.IsWhole(rows) == true;

    private double[] Read(string name, Column column) =>
        table.Schema.ConversionOf(name)?.Convert(table, column, rows) ?? column.Numbers(rows);

    // The table's rows.
    private int[] Stray(double[] values) => [.. rows.Where((_, row) => double.IsNaN(values[row])).Distinct()];
}
