using System.Globalization;

namespace Hwls.Tables;

/// <summary>A warning that holds only if some of the rows that it concerns take part.</summary>
/// <param name="Warn">Is given those rows, as a message names them.</param>
internal sealed record RowNotice(Func<int, bool> Concerns, Func<string, FitWarning> Warn);

/// <summary>Every column's name, and the cells of those that are wanted. A reader fills it.</summary>
internal sealed class Table(WantedColumns wanted, DecimalMark mark, Resources resources, int expectedRows = 64)
{
    private int[]? rows;

    public Schema Schema { get; init; } = new();

    public IReadOnlyList<Column> Columns => Schema.Columns;

    public DecimalMark Mark => mark;

    /// <summary>Of all that are stored, with those that are left out.</summary>
    public int RowCount { get; private set; }

    /// <summary>The rows that take part, in order.</summary>
    public int[] Rows => rows ??= [.. Enumerable.Range(0, RowCount)];

    /// <summary>The rows that 'where' left out, of those that would otherwise belong here.</summary>
    public int[] LeftOut { get; set; } = [];

    /// <summary>The same of the rows that were left out in any other way.</summary>
    public IReadOnlyList<Omission> Omitted { get; set; } = [];

    /// <summary>Those that 'where' left out for being beyond a limit.</summary>
    public HashSet<int> Censored { get; init; } = [];

    /// <summary>What the user calls a row: its line in a file, or its position in JSON.</summary>
    public Func<int, int> RowNumber { get; set; } = row => row + 1;

    /// <summary>What else locates a row, such as its group.</summary>
    public Func<int, string> RowContext { get; set; } = _ => "";

    /// <summary>Where one row of the sheet became several: the replicate's column, or the well.</summary>
    public Func<int, string?> RowPart { get; set; } = _ => null;

    public List<FitWarning> Warnings { get; init; } = [];

    public List<RowNotice> Notices { get; init; } = [];

    /// <summary>The order of day, month and year, if the request states it.</summary>
    public DateOrder? DateOrder { get; set; }

    public string RowLabel(int row) => RowLabel(row, column: null);

    public string RowLabel(int row, Column? column) =>
        (column?.RowNumber ?? RowNumber)(row).ToString(CultureInfo.InvariantCulture) + RowContext(row);

    public string NameRows(IEnumerable<int> chosen, Column? column = null) =>
        Phrases.List("row", chosen, row => RowLabel(row, column));

    /// <summary>What was noticed in reading the rows that take part.</summary>
    public IEnumerable<FitWarning> AllWarnings() =>
        Warnings.Concat(
            from notice in Notices
            let concerned = Rows.Where(notice.Concerns).ToArray()
            where concerned.Length > 0
            select notice.Warn(NameRows(concerned))
        );

    /// <summary>Notes the next column of JSON.</summary>
    public Column? Declare(string name) => Declare(name, Schema.Names.Count);

    /// <summary>Notes a column. Returns it to be filled if it is wanted.</summary>
    public Column? Declare(string name, int? position)
    {
        var use = wanted.UseOf(name, position);
        var column =
            use == ColumnUse.None
                ? null
                : new Column(
                    name.Length == 0 && position is { } at ? ColumnLetters.Name(at) : name,
                    use,
                    mark,
                    resources,
                    expectedRows
                )
                {
                    Position = position,
                    MissingMarks = wanted.MissingMarks,
                    RequireSpellings = use.HasFlag(ColumnUse.Key) ? resources.Limits.RequireKeySpellings : null,
                };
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
    public void ExtendTo(long count)
    {
        resources.Limits.RequireRows(count);
        Limits.Require(
            count * Columns.Count,
            resources.Limits.Cells,
            "rows times columns in use",
            "Use fewer rows or fewer columns."
        );
        RowCount = (int)count;
    }

    /// <summary>Leaves out all other rows, whose cells then no longer count for what a column holds.</summary>
    public void Keep(int[] kept)
    {
        rows = kept;
        foreach (var column in Columns)
        {
            Core.Execution.Cancellation.Check();
            column.Recount(kept);
        }
    }

    /// <summary>Some rows of the same cells. Each such part may serve a thread of its own.</summary>
    public Table Part(int[] chosen) =>
        new(wanted, mark, resources)
        {
            Schema = Schema.Copy(),
            RowCount = RowCount,
            rows = chosen,
            LeftOut = LeftOut,
            Omitted = Omitted,
            RowPart = RowPart,
            Censored = Censored,
            RowNumber = RowNumber,
            RowContext = RowContext,
            Warnings = Warnings,
            Notices = Notices,
            DateOrder = DateOrder,
        };

    /// <summary>A part without some more of its rows.</summary>
    public Table Without(params IReadOnlyList<Omission> omissions)
    {
        var part = Part([.. Rows.Except(omissions.Select(each => each.Row))]);
        part.Omitted = [.. Omitted, .. omissions];
        return part;
    }
}
