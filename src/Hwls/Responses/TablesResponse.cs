using System.Text.Json.Serialization;

namespace Hwls;

/// <summary>What most of a column's cells are.</summary>
public enum ColumnKind
{
    /// <summary>Numbers.</summary>
    Number,

    /// <summary>Labels.</summary>
    Text,

    /// <summary>Dates, which days() makes numbers of.</summary>
    Date,

    /// <summary>Nothing but missing values.</summary>
    Empty,
}

/// <summary>What is in a file, and how one of its tables would be read.</summary>
public sealed class TablesResponse : Response
{
    internal TablesResponse() { }

    /// <summary>A workbook's sheets. A text file has one without a name, and JSON has none.</summary>
    public required IReadOnlyList<SheetResponse> Sheets { get; init; }

    /// <summary>Where the chosen table is, and how it was read, if the data was a file.</summary>
    public required FileResponse? File { get; init; }

    /// <summary>The chosen table's rows, after `where`.</summary>
    public required int RowCount { get; init; }

    /// <summary>How many rows `where` left out, if there is one.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? RowsLeftOut { get; internal init; }

    /// <summary>The chosen table's columns.</summary>
    public required IReadOnlyList<ColumnResponse> Columns { get; init; }

    /// <summary>Its first rows.</summary>
    public required IReadOnlyList<PreviewRowResponse> Rows { get; init; }

    /// <summary>What a fit would say of reading it, or why it cannot be read as it stands.</summary>
    public required IReadOnlyList<WarningResponse> Warnings { get; init; }
}

/// <summary>One sheet, with the tables that its shape suggests.</summary>
public sealed class SheetResponse
{
    internal SheetResponse() { }

    /// <summary>Null for a text file.</summary>
    public required string? Name { get; init; }

    /// <summary>Whether the workbook hides it.</summary>
    public required bool Hidden { get; init; }

    /// <summary>From the top, up to 1,000.</summary>
    public required IReadOnlyList<FoundTableResponse> Tables { get; init; }

    /// <summary>The plates that are laid out under the numbers 1, 2, 3 and so on, from the top, up to 100.</summary>
    public required IReadOnlyList<FoundGridResponse> Grids { get; init; }
}

/// <summary>A block of cells that looks like a table.</summary>
public sealed class FoundTableResponse
{
    internal FoundTableResponse() { }

    /// <summary>With its header, as `table.range` takes it.</summary>
    public required string Range { get; init; }

    /// <summary>As `table.headerRows` takes it.</summary>
    public required int HeaderRows { get; init; }

    /// <summary>The line above it, if that looks like a title.</summary>
    public required string? Title { get; init; }

    /// <summary>Its first fifty columns' names.</summary>
    public required IReadOnlyList<string> Names { get; init; }

    /// <summary>The rows below the header that are not empty.</summary>
    public required int RowCount { get; init; }
}

/// <summary>A plate's wells, laid out as the plate is.</summary>
public sealed class FoundGridResponse
{
    internal FoundGridResponse() { }

    /// <summary>Without its headings, as `table.grids` takes it.</summary>
    public required string Range { get; init; }

    /// <summary>The words above it and in its corner, if there are any.</summary>
    public required string? Title { get; init; }
}

/// <summary>One column of the chosen table.</summary>
public sealed class ColumnResponse
{
    internal ColumnResponse() { }

    /// <summary>Its heading, or its letter after a dollar sign if it has none.</summary>
    public required string Name { get; init; }

    /// <summary>Null for one that `stack` or `grids` made.</summary>
    public required string? Letter { get; init; }

    /// <summary>What most of its cells are.</summary>
    public required ColumnKind Kind { get; init; }

    /// <summary>Its first few different values.</summary>
    public required IReadOnlyList<string> Values { get; init; }

    /// <summary>Its first 200 different labels, if it is text.</summary>
    public required IReadOnlyList<string> Labels { get; init; }

    /// <summary>How many cells are missing.</summary>
    public required int Missing { get; init; }

    /// <summary>How many cells of a column of numbers or dates are something else.</summary>
    public required int Stray { get; init; }

    /// <summary>The first few different ones of those, as `table.missingValues` takes them.</summary>
    public required IReadOnlyList<string> StrayValues { get; init; }
}

/// <summary>One row of the chosen table.</summary>
public sealed class PreviewRowResponse
{
    internal PreviewRowResponse() { }

    /// <summary>Its line in the file, or its position in JSON; from 1.</summary>
    public required int Row { get; init; }

    /// <summary>Which reading of that row it is: under `stack` its column, and under `grids` its well.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Part { get; internal init; }

    /// <summary>One for each column: a number as it was read, text, or nothing if it is missing.</summary>
    public required IReadOnlyList<string> Cells { get; init; }
}
