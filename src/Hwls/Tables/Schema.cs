namespace Hwls.Tables;

/// <summary>What a name means in a table. Fitted rows, new rows and the response's transform all ask here.</summary>
internal sealed class Schema
{
    private readonly List<string> names = [];
    private readonly List<Column> columns = [];
    private readonly Dictionary<string, Column?> found = [];

    /// <summary>Every column's name, wanted or not.</summary>
    public IReadOnlyList<string> Names => names;

    /// <summary>The wanted columns.</summary>
    public IReadOnlyList<Column> Columns => columns;

    /// <summary>The table in messages, such as "the data".</summary>
    public string Title { get; set; } = "the data";

    /// <summary>For new rows, the schema that the model was fitted to. A name means here what it meant there.</summary>
    public Schema? Fitted { get; set; }

    /// <summary>Notes a name, with its column if that is wanted.</summary>
    public void Add(string name, Column? column)
    {
        names.Add(name);
        found.Clear();
        if (column is not null)
        {
            columns.Add(column);
        }
    }

    /// <summary>As in R, pi is the constant unless a column has exactly that name.</summary>
    public bool IsColumnName(string name) => name != "pi" || names.Contains("pi");

    /// <summary>
    /// The column of exactly this name, or else the only one that differs in case, spaces or Unicode form.
    /// </summary>
    public Column? Find(string name)
    {
        if (!found.TryGetValue(name, out var column))
        {
            column = Search(name);
            found[name] = column;
        }

        return column;
    }

    public Column Require(string name) => Find(name) ?? throw Unknown(name);

    public bool IsSameColumn(string name, string other) =>
        name == other
        || (Spelling.Key(name) == Spelling.Key(other) && (Fitted ?? this).Find(name) == (Fitted ?? this).Find(other));

    public RefusalException Unknown(string name, string alternative = "") =>
        RefusalException.Invalid(
            "unknown-column",
            $"There is no column {Phrases.Quote(name)} in "
                + $"{Title}.{Spelling.Suggest(name, names.Where(known => !MeansAnother(known, name)))} "
                + (
                    names.Count == 0
                        ? "It has no columns at all."
                        : $"It has {Phrases.List("column", names.Where(known => known.Length > 0))}."
                )
                + alternative
        );

    // 'T' may stand for 't', unless the fitted data have both.
    private bool MeansAnother(string candidate, string name) =>
        candidate != name
        && Fitted is { } fitted
        && fitted.columns.Exists(column => column.Name == candidate)
        && fitted.Find(name)?.Name != candidate;

    private Column? Search(string name)
    {
        var matches = columns.FindAll(candidate => candidate.Name == name);
        if (matches.Count == 0)
        {
            string key = Spelling.Key(name);
            matches = columns.FindAll(candidate =>
                Spelling.Key(candidate.Name) == key && !MeansAnother(candidate.Name, name)
            );
        }

        return matches.Count <= 1
            ? matches.FirstOrDefault()
            : throw RefusalException.Invalid(
                "duplicate-column",
                $"{matches.Count} columns of {Title} answer to {Phrases.Quote(name)}. Rename or remove all but one."
            );
    }
}
