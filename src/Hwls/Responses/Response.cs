using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Hwls;

/// <summary>
/// The result of a computation. It never changes. NaN marks an undefined figure, which JSON writes as null.
/// </summary>
public abstract class Response
{
    private protected Response() { }

    /// <summary>The request's formula, for a report's title; empty if it has none.</summary>
    internal string Formula { get; init; } = "";

    /// <summary>Set once, before the result is handed out, if a page may be made of it.</summary>
    internal Provenance? Provenance { get; set; }
}

/// <summary>How an uploaded file was read.</summary>
public sealed class FileResponse
{
    internal const int MostListed = 100;

    internal FileResponse() { }

    /// <summary>Its name, if it was sent with one.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Name { get; internal init; }

    /// <summary>The text's encoding; null for a workbook.</summary>
    public required string? Encoding { get; init; }

    /// <summary>What separated the cells; null for a workbook.</summary>
    public required string? Delimiter { get; init; }

    /// <summary>The decimal mark: point or comma.</summary>
    public required string Decimal { get; init; }

    /// <summary>The line, or the sheet's row, that held the column names; from 1. It is 0 if none did.</summary>
    public required int HeaderLine { get; init; }

    /// <summary>The sheet that was read; null for text.</summary>
    public required string? Sheet { get; init; }

    /// <summary>The rows of data, before any were dropped.</summary>
    public required int Rows { get; init; }

    /// <summary>The cells that were read, with the header.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Range { get; internal init; }

    /// <summary>The line of units under the header, if one was skipped.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? UnitsLine { get; internal init; }

    /// <summary>The first hundred lines that repeated the header or the units, if any were skipped.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<int>? RepeatedHeaders { get; internal init; }
}

/// <summary>Something that the reader of a result should know.</summary>
public sealed class WarningResponse
{
    internal WarningResponse() { }

    /// <summary>A stable name, such as rows-dropped.</summary>
    public required string Code { get; init; }

    /// <summary>What happened, and what to do about it.</summary>
    public required string Message { get; init; }

    /// <summary>If the request can take the cause away: a JSON merge patch (RFC 7396) for it that does.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public JsonElement? Fix { get; internal init; }

    internal static IReadOnlyList<WarningResponse> Of(
        IEnumerable<FitWarning> warnings,
        Func<FitWarning, JsonObject?> fixOf
    ) =>
        [
            .. warnings
                .Distinct()
                .Select(warning => new WarningResponse
                {
                    Code = warning.Code,
                    Message = warning.Message,
                    Fix = fixOf(warning) is { } fix ? JsonSerializer.SerializeToElement(fix) : null,
                }),
        ];
}
