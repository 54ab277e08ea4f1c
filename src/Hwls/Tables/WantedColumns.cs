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
}

/// <summary>
/// The columns that a request names. Only these are read, and they show which line of a file is the header.
/// </summary>
internal sealed class WantedColumns(ColumnUse everyOther = ColumnUse.None)
{
    private readonly Dictionary<string, ColumnUse> uses = [];

    public int RequiredCount => uses.Values.Count(use => use.HasFlag(ColumnUse.Required));

    public WantedColumns Add(string? name, ColumnUse use)
    {
        if (name is not null)
        {
            string key = Spelling.Key(name);
            uses[key] = uses.GetValueOrDefault(key) | use;
        }

        return this;
    }

    public ColumnUse UseOf(string name) => uses.GetValueOrDefault(Spelling.Key(name), everyOther);

    /// <summary>How many of the required columns these names cover.</summary>
    public int Matches(IEnumerable<string> names) =>
        names.Select(Spelling.Key).Distinct().Count(key => uses.GetValueOrDefault(key).HasFlag(ColumnUse.Required));
}
