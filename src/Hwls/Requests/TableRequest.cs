namespace Hwls;

/// <summary>What to do with the rows that a workbook hides.</summary>
public enum HiddenRows
{
    /// <summary>Read them, and warn.</summary>
    Read,

    /// <summary>Leave them out.</summary>
    Skip,
}

/// <summary>The order of the parts of a date such as 01/02/24.</summary>
public enum DateOrder
{
    /// <summary>Day, month, year.</summary>
    Dmy,

    /// <summary>Month, day, year.</summary>
    Mdy,

    /// <summary>Year, month, day.</summary>
    Ymd,
}

/// <summary>Where a table stands, and how it is laid out. Letters and rows count a text file's cells too.</summary>
public sealed record TableRequest
{
    /// <summary>The cells, such as A5:F40, or the lines, such as 5:40 or 5:. The header comes first.</summary>
    public string? Range { get; init; }

    /// <summary>
    /// The rows of the header, from 0 to 10. Default 1. Names are joined by a space, and an upper one carries right
    /// over empty cells.
    /// </summary>
    public int? HeaderRows { get; init; }

    /// <summary>What marks a missing value, such as n.d., -999 or &lt;*, beside the built-in marks.</summary>
    public string[]? MissingValues { get; init; }

    /// <summary>Columns in which an empty cell repeats the one above it.</summary>
    public string[]? FillDown { get; init; }

    /// <summary>What to do with a workbook's hidden rows. The default is to read them, and warn.</summary>
    public HiddenRows? Hidden { get; init; }

    /// <summary>
    /// Columns that become rows of one, as in {"signal": ["rep1", "rep2"]}. The column replicate names the source.
    /// </summary>
    public OrderedDictionary<string, string[]>? Stack { get; init; }

    /// <summary>
    /// Ranges of one shape, paired cell by cell, as in {"conc": "B2:M9", "od": "B12:M19"}. The column well gives A1 and
    /// so on.
    /// </summary>
    public OrderedDictionary<string, string>? Grids { get; init; }

    /// <summary>
    /// Columns that are made from labels, as in {"conc": {"from": "Sample", "values": {"Blank": 0, "STD1": 100}}}.
    /// </summary>
    public OrderedDictionary<string, LookupRequest>? Lookup { get; init; }

    /// <summary>How days() reads a date such as 01/02/24. By default the column's other dates must show it.</summary>
    public DateOrder? DateOrder { get; init; }
}

/// <summary>A number for each label of a column. A label that is not listed gives an empty cell.</summary>
public sealed record LookupRequest
{
    /// <summary>The column of labels.</summary>
    public required string From { get; init; }

    /// <summary>The number of each label.</summary>
    public required OrderedDictionary<string, double> Values { get; init; }
}
