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
}

/// <summary>Chooses a result's format from the Accept header, and writes it.</summary>
internal static class Formats
{
    // The page needs nothing but its own styles, so a fault in escaping could still run nothing.
    public const string PagePolicy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

    public static string MediaType(this Format format) => format switch { Format.Text => "text/plain", Format.Html => "text/html", _ => WireJson.MediaType };

    /// <summary>The format that the header likes best, as in RFC 9110. JSON if it likes none.</summary>
    public static Format Choose(HttpRequest request)
    {
        request.HttpContext.Response.Headers.Vary = HeaderNames.Accept;
        if (request.Headers.Accept.Count == 0 || !MediaTypeHeaderValue.TryParseList(request.Headers.Accept.OfType<string>().ToArray(), out var accepted))
        {
            return Format.Json;
        }

        var best = Enum.GetValues<Format>().MaxBy(format => Liking(format, accepted));
        return Liking(best, accepted).Quality > 0 ? best : Format.Json;
    }

    /// <summary>A report's bytes, or for JSON the body itself, which is streamed.</summary>
    public static object Render(Outcome outcome, Format format) => Report(outcome, format) ?? outcome.Body;

    public static byte[] Json(Outcome outcome) => JsonSerializer.SerializeToUtf8Bytes(outcome.Body, outcome.Body.GetType(), WireJson.Options);

    public static byte[]? Report(Outcome outcome, Format format) =>
        format switch { Format.Text => outcome.Text, Format.Html => outcome.Html, _ => null } is { } render ? Encoding.UTF8.GetBytes(render()) : null;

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
        await JsonSerializer.SerializeAsync(response.Outlet(), body, body.GetType(), WireJson.Options, response.HttpContext.RequestAborted);
    }

    public static void Describe(this HttpResponse response, Format format, long? length)
    {
        response.ContentType = $"{format.MediaType()}; charset=utf-8";
        response.Headers.ContentSecurityPolicy = format == Format.Html ? PagePolicy : null;
        response.ContentLength = length;
    }

    // The most exact range that names a format decides its quality. Between equals, the more exact wins, and then the earlier.
    private static (double Quality, int Exactness, int Earliness) Liking(Format format, IList<MediaTypeHeaderValue> accepted)
    {
        string[] ranges = ["*/*", $"{format.MediaType().Split('/')[0]}/*", format.MediaType()];
        return accepted
            .Select((range, position) => (
                Quality: range.Quality ?? 1,
                Exactness: Array.FindIndex(ranges, name => range.MediaType.Equals(name, StringComparison.OrdinalIgnoreCase)),
                Earliness: -position))
            .Where(match => match.Exactness >= 0)
            .OrderByDescending(match => match.Exactness)
            .FirstOrDefault();
    }
}
