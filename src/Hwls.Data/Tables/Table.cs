using System.Globalization;

namespace Hwls.Data.Tables;

/// <summary>Every column's name, and the cells of those that are wanted. A reader fills it.</summary>
internal sealed class Table(WantedColumns wanted, DecimalMark mark, Allowance allowance, int expectedRows = 64)
{
    private readonly List<string> names = [];
    private readonly List<Column> columns = [];
    private readonly Dictionary<string, Column?> found = [];

    public IReadOnlyList<string> Names => names;

    public IReadOnlyList<Column> Columns => columns;

    public DecimalMark Mark => mark;

    public int RowCount { get; private set; }

    /// <summary>What the user calls a row: its line in a file, or its position in JSON.</summary>
    public Func<int, int> RowNumber { get; set; } = row => row + 1;

    /// <summary>What else locates a row, such as its group.</summary>
    public Func<int, string> RowContext { get; set; } = _ => "";

    /// <summary>The table in messages, such as "the data".</summary>
    public string Title { get; set; } = "the data";

    /// <summary>For new rows, the table that the model was fitted to. A name means here what it meant there.</summary>
    public Table? Fitted { get; set; }

    public List<FitWarning> Warnings { get; } = [];

    public string RowLabel(int row) => RowNumber(row).ToString(CultureInfo.InvariantCulture) + RowContext(row);

    public string NameRows(IEnumerable<int> rows) => Phrases.List("row", rows, RowLabel);

    /// <summary>Notes a column. Returns it to be filled if it is wanted.</summary>
    public Column? Declare(string name)
    {
        names.Add(name);
        DataLimits.Require(names.Count, DataLimits.Columns, "columns", "Put one observation in each row, not in each column.");
        if (wanted.UseOf(name) is var use && use == ColumnUse.None)
        {
            return null;
        }

        columns.Add(new Column(name, use, mark, allowance, expectedRows));
        return columns[^1];
    }

    /// <summary>Adds a column of one label to a table of one row.</summary>
    public void AddCell(string name, string label)
    {
        found.Clear();
        if (Declare(name) is { } column)
        {
            column.LabelsAreLiteral = true;
            column.AddText(label);
        }
    }

    /// <summary>Checks the limits before the rows up to this count are stored.</summary>
    public void ExtendTo(long rows)
    {
        allowance.Limits.RequireRows(rows);
        DataLimits.Require(rows * columns.Count, allowance.Limits.Cells, "rows times columns in use", "Use fewer rows or fewer columns.");
        RowCount = (int)rows;
    }

    /// <summary>The column of exactly this name, or else the only one that differs in case, spaces or Unicode form.</summary>
    public Column? Find(string name)
    {
        if (!found.TryGetValue(name, out var column))
        {
            var matches = columns.FindAll(candidate => candidate.Name == name);
            string key = Spelling.Key(name);
            matches = matches.Count > 0 ? matches : columns.FindAll(candidate => Spelling.Key(candidate.Name) == key && !MeansAnother(candidate.Name, name));
            found[name] = column = matches.Count <= 1
                ? matches.FirstOrDefault()
                : throw RefusalException.Invalid("duplicate-column", $"{matches.Count} columns of {Title} answer to {Phrases.Quote(name)}. Rename or remove all but one.");
        }

        return column;
    }

    public Column Require(string name) => Find(name) ?? throw Unknown(name);

    public bool IsSameColumn(string name, string other) => name == other || (Spelling.Key(name) == Spelling.Key(other) && (Fitted ?? this).Find(name) == (Fitted ?? this).Find(other));

    public RefusalException Unknown(string name, string alternative = "") => RefusalException.Invalid(
        "unknown-column",
        $"There is no column {Phrases.Quote(name)} in {Title}.{Spelling.Suggest(name, names.Where(known => !MeansAnother(known, name)))} "
        + (names.Count == 0 ? "It has no columns at all." : $"It has {Phrases.List("column", names.Where(known => known.Length > 0))}.") + alternative);

    // 'T' may stand for 't', unless the fitted data have both.
    private bool MeansAnother(string candidate, string name) =>
        candidate != name && Fitted is { } fitted && fitted.columns.Exists(column => column.Name == candidate) && fitted.Find(name)?.Name != candidate;
}
