using System.Text;
using System.Text.Json;
using Hwls.Service.Requests;
using Microsoft.Net.Http.Headers;

namespace Hwls.Service.Computing;

internal enum Format
{
    Json,
    Text,
    Html,
}

/// <summary>Chooses a result's format from the Accept header, and writes it.</summary>
internal static class Formats
{
    // The page needs nothing but its own styles, so a fault in escaping could still run nothing.
    public const string PagePolicy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

    public static string MediaType(this Format format) => format switch { Format.Text => "text/plain", Format.Html => "text/html", _ => WireJson.MediaType };

    /// <summary>The most preferred format that the header names; JSON otherwise.</summary>
    public static Format Choose(HttpRequest request)
    {
        request.HttpContext.Response.Headers.Vary = HeaderNames.Accept;
        if (request.Headers.Accept.Count == 0 || !MediaTypeHeaderValue.TryParseList(request.Headers.Accept.OfType<string>().ToArray(), out var accepted))
        {
            return Format.Json;
        }

        return accepted.Where(type => type.Quality != 0).OrderByDescending(type => type.Quality ?? 1).ThenBy(type => type.MatchesAllTypes)
            .SelectMany(type => Enum.GetValues<Format>().Where(format => type.MatchesAllTypes || type.MediaType.Equals(format.MediaType(), StringComparison.OrdinalIgnoreCase)))
            .FirstOrDefault();
    }

    /// <summary>A report's bytes, or for JSON the body itself, which is streamed.</summary>
    public static object Render(Outcome outcome, Format format) => Report(outcome, format) ?? outcome.Body;

    public static byte[] Json(Outcome outcome) => JsonSerializer.SerializeToUtf8Bytes(outcome.Body, outcome.Body.GetType(), WireJson.Options);

    public static byte[]? Report(Outcome outcome, Format format) =>
        format switch { Format.Text => outcome.Text, Format.Html => outcome.Html, _ => null } is { } render ? Encoding.UTF8.GetBytes(render()) : null;

    /// <summary>Writes bytes as they are, and anything else as JSON.</summary>
    public static async Task WriteAsync(HttpResponse response, Format format, object body)
    {
        if (body is not byte[] bytes)
        {
            await response.WriteAsJsonAsync(body, body.GetType(), WireJson.Options, response.HttpContext.RequestAborted);
            return;
        }

        response.ContentType = $"{format.MediaType()}; charset=utf-8";
        response.Headers.ContentSecurityPolicy = format == Format.Html ? PagePolicy : null;
        response.ContentLength = bytes.Length;
        await response.Body.WriteAsync(bytes, response.HttpContext.RequestAborted);
    }
}
