using System.Net.Mime;
using System.Text;
using System.Text.Json;
using Hwls.Service.Hosting;
using Hwls.Service.Requests;
using Microsoft.Net.Http.Headers;

namespace Hwls.Service.Computing;

internal enum Format
{
    Json,
    Text,
    Html,
    Csv,
    Xlsx,
}

/// <summary>Chooses a result's format from the Accept header, and writes it.</summary>
internal static class Formats
{
    /// <summary>
    /// A spreadsheet is made from the result's JSON, and takes up to so many times its length to make.
    /// </summary>
    public const int SpreadsheetBytesPerByte = 6;

    public static bool IsSpreadsheet(this Format format) => format is Format.Csv or Format.Xlsx;

    public static string MediaType(this Format format) =>
        format switch
        {
            Format.Text => "text/plain",
            Format.Html => "text/html",
            Format.Csv => "text/csv",
            Format.Xlsx => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
            _ => MediaTypeNames.Application.Json,
        };

    /// <summary>The format that the header likes best, as in RFC 9110. JSON if it likes none.</summary>
    public static Format Choose(HttpRequest request, IReadOnlyList<Format> offered)
    {
        request.HttpContext.Response.Headers.AppendCommaSeparatedValues(HeaderNames.Vary, HeaderNames.Accept);
        if (
            request.Headers.Accept.Count == 0
            || !MediaTypeHeaderValue.TryParseList(request.Headers.Accept.OfType<string>().ToArray(), out var accepted)
        )
        {
            return Format.Json;
        }

        var best = offered.MaxBy(format => Liking(format, accepted));
        return Liking(best, accepted).Quality > 0 ? best : Format.Json;
    }

    /// <summary>A report's bytes, or for JSON the body itself, which is streamed.</summary>
    public static object Render(Response result, Format format, Resources resources, CancellationToken cancellation) =>
        format == Format.Json ? result : Bytes(result, format, resources, cancellation);

    public static byte[] Bytes(
        Response result,
        Format format,
        Resources resources,
        CancellationToken cancellation = default
    ) =>
        format switch
        {
            Format.Text => Encoding.UTF8.GetBytes(result.ToText()),
            Format.Html => Encoding.UTF8.GetBytes(result.ToHtml()),
            Format.Csv or Format.Xlsx => Spreadsheet(Json(result), format, resources, cancellation),
            _ => Json(result),
        };

    public static byte[] Json(Response result) =>
        JsonSerializer.SerializeToUtf8Bytes(result, result.GetType(), ContractJson.Options);

    public static byte[] Spreadsheet(byte[] json, Format format, Resources resources, CancellationToken cancellation) =>
        format == Format.Csv
            ? Spreadsheets.ToCsv(json, resources, cancellation)
            : Spreadsheets.ToWorkbook(json, resources, cancellation);

    /// <summary>Writes bytes as they are, and anything else as JSON.</summary>
    public static async Task WriteAsync(HttpResponse response, Format format, object body)
    {
        if (body is byte[] bytes)
        {
            response.Describe(format, bytes.Length);
            await response.SendAsync(bytes);
            return;
        }

        response.Describe(Format.Json, length: null);
        await JsonSerializer.SerializeAsync(
            response.Outlet(),
            body,
            body.GetType(),
            ContractJson.Options,
            response.HttpContext.RequestAborted
        );
    }

    public static void Describe(this HttpResponse response, Format format, long? length)
    {
        response.ContentType = format == Format.Xlsx ? format.MediaType() : $"{format.MediaType()}; charset=utf-8";
        response.Headers.ContentDisposition = format.IsSpreadsheet()
            ? $"attachment; filename=result.{Phrases.Kebab(format)}"
            : null;
        response.Headers.ContentSecurityPolicy = format == Format.Html ? Report.ContentSecurityPolicy : null;
        response.ContentLength = length;
    }

    // The most exact range that names a format decides its quality. Between equals, the more exact wins, and then the
    // earlier.
    private static (double Quality, int Exactness, int Earliness) Liking(
        Format format,
        IList<MediaTypeHeaderValue> accepted
    )
    {
        string[] ranges = ["*/*", $"{format.MediaType().Split('/')[0]}/*", format.MediaType()];
        return accepted
            .Select(
                (range, position) =>
                    (
                        Quality: range.Quality ?? 1,
                        Exactness: Array.FindIndex(ranges, name =>
                            range.MediaType.Equals(name, StringComparison.OrdinalIgnoreCase)
                        ),
                        Earliness: -position
                    )
            )
            .Where(match => match.Exactness >= 0)
            .OrderByDescending(match => match.Exactness)
            .FirstOrDefault();
    }
}
