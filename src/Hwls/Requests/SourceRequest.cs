using System.ComponentModel;

namespace Hwls;

/// <summary>The data, and which of its cells and rows to read.</summary>
public abstract record SourceRequest
{
    private protected SourceRequest() { }

    /// <summary>The data as columns, {"x": [0, 1], "y": [0.2, 0.3]}, or as rows, [{"x": 0, "y": 0.2}].</summary>
    public DataSource? Data { get; init; }

    /// <summary>
    /// The data as groups, [{"id": "day 1", "x": [0, 1], "y": [0.2, 0.3]}]. A scalar repeats down its group.
    /// </summary>
    public DataSource? Groups { get; init; }

    /// <summary>A condition that chooses the rows, such as Task == 'STANDARD' &amp; conc &gt; 0.</summary>
    public string? Where { get; init; }

    /// <summary>Rows to leave out, such as [{"row": 12, "reason": "bubble"}]. The result records them.</summary>
    public ExclusionRequest[]? Exclude { get; init; }

    /// <summary>Where the table stands, and how it is laid out.</summary>
    public TableRequest? Table { get; init; }

    /// <summary>
    /// The workbook's sheet, by name or by position from 1. The default is the first with the model's columns.
    /// </summary>
    public string? Sheet { get; init; }

    /// <summary>
    /// A text file's separator: comma, semicolon, tab, pipe, space, or one punctuation mark. Detected by default.
    /// </summary>
    public string? Delimiter { get; init; }

    /// <summary>The decimal mark of numbers written as text: point or comma. Detected by default.</summary>
    public string? Decimal { get; init; }

    /// <summary>A text file's encoding, such as utf-8 or windows-1252. Detected by default.</summary>
    public string? Encoding { get; init; }
}

/// <summary>Data to be shown as it would be read.</summary>
public sealed record TablesRequest : SourceRequest
{
    /// <summary>If given, the table that is shown is the one that a fit of this model would read.</summary>
    public string? Formula { get; init; }
}

/// <summary>A row to leave out.</summary>
public sealed record ExclusionRequest
{
    /// <summary>Its number, as results give it: its line in a file, or its position in JSON; from 1.</summary>
    [Description("Its number, as results give it: its line in a file, or its position in JSON; from 1.")]
    public required int Row { get; init; }

    /// <summary>Why, for the record.</summary>
    [Description("Why, for the record.")]
    public required string Reason { get; init; }

    /// <summary>One reading of that row: under `stack` its column, and under `grids` its well. By default, all.</summary>
    public string? Part { get; init; }
}
