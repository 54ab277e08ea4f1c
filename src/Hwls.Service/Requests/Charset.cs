using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using Microsoft.Net.Http.Headers;

namespace Hwls.Service.Requests;

/// <summary>
/// Follows the charset of a content type. Clients often send a default whatever the bytes are, so it counts only for
/// text that is not valid UTF-8.
/// </summary>
internal static class Charset
{
    private const int MostOptionBytes = 1 << 20;

    public static ArraySegment<byte> DecodeJson(ArraySegment<byte> json, string? contentType, Resources resources)
    {
        if (Of(json, contentType) is not { } encoding)
        {
            return json;
        }

        resources.Claim(5L * json.Count);
        return Encoding.Convert(encoding, Encoding.UTF8, [.. json]);
    }

    /// <summary>The request with a file's charset as its 'encoding', unless it has one.</summary>
    public static ArraySegment<byte> AddTo(ArraySegment<byte> json, ArraySegment<byte> file, string? contentType) =>
        Of(file, contentType) is { } encoding
        && json.Count <= MostOptionBytes
        && QueryOption.ParseRequest(json) is { } request
        && request.TryAdd("encoding", encoding.WebName)
            ? JsonSerializer.SerializeToUtf8Bytes(request)
            : json;

    // UTF-8, UTF-16 and Latin-1 are found from the bytes, and .NET's table of code pages has all the others.
    private static Encoding? Of(ArraySegment<byte> text, string? contentType) =>
        MediaTypeHeaderValue.TryParse(contentType, out var type)
        && type.Charset.Length > 0
        && !Envelope.IsPacked(text)
        && text.AsSpan() is not ([0xFF, 0xFE, ..] or [0xFE, 0xFF, ..])
        && !Utf8.IsValid(text)
            ? CodePagesEncodingProvider.Instance.GetEncoding(HeaderUtilities.RemoveQuotes(type.Charset).ToString())
            : null;
}
