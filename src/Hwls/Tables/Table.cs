using System.Globalization;

namespace Hwls.Tables;

/// <summary>Every column's name, and the cells of those that are wanted. A reader fills it.</summary>
internal sealed class Table(WantedColumns wanted, DecimalMark mark, Resources resources, int expectedRows = 64)
{
    public Schema Schema { get; } = new();

    public IReadOnlyList<Column> Columns => Schema.Columns;

    public DecimalMark Mark => mark;

    public int RowCount { get; private set; }

    /// <summary>What the user calls a row: its line in a file, or its position in JSON.</summary>
    public Func<int, int> RowNumber { get; set; } = row => row + 1;

    /// <summary>What else locates a row, such as its group.</summary>
    public Func<int, string> RowContext { get; set; } = _ => "";

    public List<FitWarning> Warnings { get; } = [];

    public string RowLabel(int row) => RowNumber(row).ToString(CultureInfo.InvariantCulture) + RowContext(row);

    public string NameRows(IEnumerable<int> rows) => Phrases.List("row", rows, RowLabel);

    /// <summary>Notes a column. Returns it to be filled if it is wanted.</summary>
    public Column? Declare(string name)
    {
        Limits.Require(
            Schema.Names.Count + 1,
            Limits.Columns,
            "columns",
            "Put one observation in each row, not in each column."
        );
        var use = wanted.UseOf(name);
        var column = use == ColumnUse.None ? null : new Column(name, use, mark, resources, expectedRows);
        Schema.Add(name, column);
        return column;
    }

    /// <summary>Adds a column of one label to a table of one row.</summary>
    public void AddCell(string name, string label)
    {
        if (Declare(name) is { } column)
        {
            column.LabelsAreLiteral = true;
            column.AddText(label);
        }
    }

    /// <summary>Checks the limits before the rows up to this count are stored.</summary>
    public void ExtendTo(long rows)
    {
        resources.Limits.RequireRows(rows);
        Limits.Require(
            rows * Columns.Count,
            resources.Limits.Cells,
            "rows times columns in use",
            "Use fewer rows or fewer columns."
        );
        RowCount = (int)rows;
    }
}
