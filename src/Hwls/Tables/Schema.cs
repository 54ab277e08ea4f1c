namespace Hwls.Tables;

/// <summary>What a name means in a table. Fitted rows, new rows and the response's transform all ask here.</summary>
internal sealed class Schema
{
    private readonly List<string> names = [];
    private readonly List<Column> columns = [];
    private readonly Dictionary<string, Column?> found = [];
    private readonly Dictionary<Column, Conversion> conversions = [];

    /// <summary>Every column's name, wanted or not.</summary>
    public IReadOnlyList<string> Names => names;

    /// <summary>The wanted columns.</summary>
    public IReadOnlyList<Column> Columns => columns;

    /// <summary>The table in messages, such as "the data".</summary>
    public string Title { get; set; } = "the data";

    /// <summary>What else to try if a column is not found, after a space.</summary>
    public string Advice { get; set; } = "";

    /// <summary>For new rows, the schema that the model was fitted to. A name means here what it meant there.</summary>
    public Schema? Fitted { get; set; }

    /// <summary>Notes a name, with its column if that is wanted.</summary>
    public void Add(string name, Column? column)
    {
        Limits.Require(
            names.Count + 1,
            Limits.Columns,
            "columns",
            "Put one observation in each row, not in each column."
        );
        names.Add(name);
        found.Clear();
        if (column is not null)
        {
            columns.Add(column);
        }
    }

    public Schema Copy()
    {
        var copy = new Schema { Title = Title, Advice = Advice };
        copy.names.AddRange(names);
        copy.columns.AddRange(columns);
        return copy;
    }

    /// <summary>As in R, pi is the constant unless a column has exactly that name. So are TRUE and FALSE.</summary>
    public bool IsColumnName(string name) => !Formulas.Tape.Constants.ContainsKey(name) || names.Contains(name);

    /// <summary>From here on, the column's numbers are what this makes of its cells, in new rows too.</summary>
    public void Convert(Column column, Conversion conversion) => conversions.TryAdd(column, conversion);

    public Conversion? ConversionOf(string name) =>
        (Fitted ?? this) is { conversions.Count: > 0 } owner && owner.Find(name) is { } column
            ? owner.conversions.GetValueOrDefault(column)
            : null;

    /// <summary>
    /// The column of exactly this name or at this letter, or else the only one that differs in case, spaces or Unicode
    /// form.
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

    public bool IsSameColumn(string name, string other)
    {
        bool mayBe =
            Spelling.Key(name) == Spelling.Key(other)
            || (ColumnLetters.PositionOf(name) ?? ColumnLetters.PositionOf(other)) is not null;
        return name == other || (mayBe && (Fitted ?? this).Find(name) == (Fitted ?? this).Find(other));
    }

    public RefusalException Unknown(string name, string alternative = "")
    {
        var refusal = RefusalException.Invalid(
            "unknown-column",
            $"There is no column {Phrases.Quote(name)} in "
                + $"{Title}.{Spelling.Suggest(name, names.Where(known => !MeansAnother(known, name)))} "
                + (
                    names.Count == 0
                        ? "It has no columns at all."
                        : $"It has {Phrases.List("column", names.Where(known => known.Length > 0))}."
                )
                + alternative
                + Advice
        );
        refusal.Column = Fitted is null ? name : null;
        return refusal;
    }

    // 'T' may stand for 't', unless the fitted data have both.
    private bool MeansAnother(string candidate, string name) =>
        candidate != name
        && Fitted is { } fitted
        && fitted.columns.Exists(column => column.Name == candidate)
        && fitted.Find(name)?.Name != candidate;

    private Column? Search(string name)
    {
        var matches = columns.FindAll(candidate => candidate.Name == name);
        if (matches.Count == 0 && ColumnLetters.PositionOf(name) is { } position)
        {
            return Fitted is null
                ? columns.Find(candidate => candidate.Position == position)
                : columns.Find(candidate => candidate.Name == Fitted.Find(name)?.Name);
        }

        if (matches.Count == 0 && Fitted is not null)
        {
            matches = columns.FindAll(candidate =>
                ColumnLetters.PositionOf(candidate.Name) is not null && IsSameColumn(candidate.Name, name)
            );
        }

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
                $"{matches.Count} columns of {Title} answer to {Phrases.Quote(name)}. Rename or remove all but one"
                    + (
                        matches.Select(match => match.Position).OfType<int>().Select(ColumnLetters.Name).ToArray()
                            is [_, ..] letters
                        && Fitted is null
                            ? $", or name it by letter: {Phrases.List("column", letters)}. 'table.stack' "
                                + "joins replicates, and 'table.headerRows' joins a name to the one above or below it."
                            : "."
                    )
            );
    }
}
