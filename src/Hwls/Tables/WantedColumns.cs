namespace Hwls.Tables;

[Flags]
internal enum ColumnUse
{
    None = 0,

    /// <summary>Numbers, or a factor if it turns out to hold text.</summary>
    Values = 1,

    /// <summary>Group ids or factor levels, whose spelling is kept.</summary>
    Labels = 2,

    /// <summary>A header without it is not the header.</summary>
    Required = 4,

    /// <summary>It holds what was measured.</summary>
    Response = 8,

    /// <summary>An expression asks whether it is missing, so a gap in it costs no row.</summary>
    MayBeMissing = 16,

    /// <summary>Each of its labels will have a fit, so reading may stop once they are far too many.</summary>
    Key = 32,
}

/// <summary>
/// The columns that a request names. Only these are read, and they show which line of a file is the header.
/// </summary>
internal sealed class WantedColumns(ColumnUse everyOther = ColumnUse.None)
{
    private readonly Dictionary<string, ColumnUse> uses = [];
    private readonly Dictionary<string, string[]> sourcesOfMade = [];
    private readonly Dictionary<string, string> required = [];

    public MissingMarks? MissingMarks { get; init; }

    /// <summary>The names that the header must have. A letter is none.</summary>
    public IReadOnlyCollection<string> Required => required.Values;

    /// <summary>The positions of the columns that are named by letter.</summary>
    public SortedSet<int> Lettered { get; } = [];

    /// <summary>Says that a column will be made from these, so that wanting it is wanting them.</summary>
    public void Make(string name, string[] sources)
    {
        sourcesOfMade[Spelling.Key(name)] = sources;
        Add(name, ColumnUse.Values | ColumnUse.Required);
    }

    public WantedColumns Add(string name, ColumnUse use)
    {
        switch (sourcesOfMade.GetValueOrDefault(Spelling.Key(name)))
        {
            case null:
                Note(name, use);
                break;
            case []:
                // A column of the file's own with that name must not be passed over unseen.
                Note(name, use & ~ColumnUse.Required);
                break;
            case var sources:
                Array.ForEach(sources, source => Note(source, use));
                break;
        }

        return this;
    }

    public WantedColumns Add(IEnumerable<(string Name, ColumnUse Use)> columns) =>
        columns.Aggregate(this, (wanted, column) => wanted.Add(column.Name, column.Use));

    public ColumnUse UseOf(string name, int? position)
    {
        var byLetter = position is { } at && Lettered.Contains(at) ? uses[ColumnLetters.Name(at)] : ColumnUse.None;
        return uses.GetValueOrDefault(Spelling.Key(name)) | byLetter | everyOther;
    }

    /// <summary>How many of the required columns these names cover.</summary>
    public int Matches(IEnumerable<string> names) => names.Select(Spelling.Key).Distinct().Count(required.ContainsKey);

    private void Note(string name, ColumnUse use)
    {
        string key = Spelling.Key(name);
        uses[key] = uses.GetValueOrDefault(key) | use;
        if (ColumnLetters.PositionOf(name) is { } position)
        {
            Lettered.Add(position);
        }
        else if (use.HasFlag(ColumnUse.Required))
        {
            required.TryAdd(key, name);
        }
    }
}
