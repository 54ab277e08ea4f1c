namespace Hwls.Service.Requests;

internal enum MissingValues
{
    Drop,
    Refuse,
}

/// <summary>The fields that every route with data shares.</summary>
internal abstract record DataRequest
{
    public const double DefaultLevel = 0.95;

    [Description("The model in R's notation, such as y ~ x + I(x^2).")]
    public required string Formula { get; init; }

    [Description("""The data as columns, {"x": [0, 1], "y": [0.2, 0.3]}, or as rows, [{"x": 0, "y": 0.2}].""")]
    public JsonSlice? Data { get; init; }

    [Description("""The data as groups, [{"id": "day 1", "x": [0, 1], "y": [0.2, 0.3]}]. A scalar repeats down its group.""")]
    public JsonSlice? Groups { get; init; }

    [Description("The column whose rows share a variance. Without it, rows with equal predictors form a group.")]
    public string? Group { get; init; }

    [Description("A column of known precision weights. Their scale is irrelevant, and a zero deletes the row.")]
    public string? Weights { get; init; }

    [Description("The reference level of each factor, by column. The default is the first in sorted order.")]
    public Dictionary<string, string>? References { get; init; }

    [Description("What to do with a row that lacks a value in a column in use. Default drop, with a warning.")]
    public MissingValues? Missing { get; init; }

    [Description("Starting values by parameter. They make the right side of the formula a nonlinear expression.")]
    public OrderedDictionary<string, double>? Start { get; init; }

    [Description("The confidence level of every interval. Default 0.95.")]
    public double? Level { get; init; }

    [Description("The workbook's sheet, by name or by position from 1. The default is the first with the model's columns.")]
    public string? Sheet { get; init; }

    [Description("A text file's separator: comma, semicolon, tab, pipe, space, or one punctuation mark. Detected by default.")]
    public string? Delimiter { get; init; }

    [Description("The decimal mark of numbers written as text: point or comma. Detected by default.")]
    public string? Decimal { get; init; }

    [Description("A text file's encoding, such as utf-8 or windows-1252. Detected by default.")]
    public string? Encoding { get; init; }
}

[Description("How an uploaded file was read.")]
internal sealed record FileResponse(
    [Description("The text's encoding; null for a workbook.")] string? Encoding,
    [Description("What separated the cells; null for a workbook.")] string? Delimiter,
    [Description("The decimal mark: point or comma.")] string Decimal,
    [Description("The line, or the sheet's row, that held the column names; from 1.")] int HeaderLine,
    [Description("The sheet that was read; null for text.")] string? Sheet,
    [Description("The rows of data, before any were dropped.")] int Rows);

[Description("Something that the reader of a result should know.")]
internal sealed record WarningResponse(
    [Description("A stable name, such as rows-dropped.")] string Code,
    [Description("What happened, and what to do about it.")] string Message)
{
    public static WarningResponse[] Of(IEnumerable<FitWarning> warnings) => [.. warnings.Distinct().Select(warning => new WarningResponse(warning.Code, warning.Message))];
}
