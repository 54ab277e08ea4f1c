using Hwls.Service.Hosting;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Net.Http.Headers;

namespace Hwls.Service.Requests;

/// <summary>A request as it arrived. Its body is JSON, a file or a form, and is judged by what it holds.</summary>
internal sealed class Envelope(ArraySegment<byte> body, string? contentType, QueryString query)
{
    private const int SmallBody = 32 * 1024;
    private static readonly byte[] NoOptions = "{}"u8.ToArray();

    /// <summary>Whether reading it is sure to be quick: it is short, and is no archive or workbook.</summary>
    public bool IsSmall => body.Count <= SmallBody && !IsPacked(body) && Form is null;

    private MediaTypeHeaderValue? Form =>
        contentType?.StartsWith("multipart/", StringComparison.OrdinalIgnoreCase) == true
        && MediaTypeHeaderValue.TryParse(contentType, out var type)
        && type.Boundary.Length > 0
            ? type
            : null;

    /// <summary>Whether the bytes are an archive or a workbook.</summary>
    public static bool IsPacked(ReadOnlySpan<byte> bytes) =>
        bytes is [0x1F, 0x8B, ..] or [(byte)'P', (byte)'K', ..] or [0xD0, 0xCF, ..] or [9, 0 or 2 or 4, ..];

    public static async Task<Envelope> ReceiveAsync(HttpRequest request, Resources resources)
    {
        if (
            request.Headers.ContentEncoding.ToString().ToLowerInvariant()
            is not ("" or "gzip" or "x-gzip" or "identity")
        )
        {
            throw new ProblemException(
                415,
                "unsupported-encoding",
                "The only Content-Encoding that is read is gzip. Send the body plain or gzipped."
            );
        }

        return new(await request.ReceiveAsync(resources), request.ContentType, request.QueryString);
    }

    public Submission Open(IReadOnlyList<QueryOption> options, Resources resources, CancellationToken cancellation)
    {
        var (request, file, fileName, fileType) = Split(RequestReader.Decompress(body, resources, cancellation));
        if (file.Count == 0 && request.Array == NoOptions)
        {
            throw ProblemException.BadRequest(
                "no-data",
                "The request is empty. Send JSON, or a file with its options in the query string; "
                    + "/swagger has examples."
            );
        }

        var json = RequestReader.ToUtf8(Charset.DecodeJson(request, contentType, resources), resources);
        json = QueryOptions.Fold(json, query, options, file.Count > 0, resources.Limits);
        return new(Charset.AddTo(json, file, fileType), file) { FileName = fileName };
    }

    private Contents Split(ArraySegment<byte> content)
    {
        if (Form is { } form)
        {
            return SplitForm(content, HeaderUtilities.RemoveQuotes(form.Boundary).ToString());
        }

        return RequestReader.IsJson(content)
            ? new(content, ArraySegment<byte>.Empty)
            : new(NoOptions, content, FileType: contentType);
    }

    private static Contents SplitForm(ArraySegment<byte> content, string boundary)
    {
        var parts = new Dictionary<string, ArraySegment<byte>>();
        string? fileName = null;
        string? fileType = null;
        try
        {
            // The form is in memory, so the reader's tasks are complete when they are returned.
            var reader = new MultipartReader(
                boundary,
                new MemoryStream(content.Array ?? [], content.Offset, content.Count, writable: false),
                64 * 1024
            );
            while (reader.ReadNextSectionAsync().GetAwaiter().GetResult() is { BaseStreamOffset: { } start } section)
            {
                var header = section.GetContentDispositionHeader();
                string name = HeaderUtilities.RemoveQuotes(header?.Name ?? "").ToString();
                fileName = name == "file" ? header?.FileNameStar.Value ?? header?.FileName.Value : fileName;
                fileType = name == "file" ? section.ContentType : fileType;
                section.Body.CopyTo(Stream.Null);
                if (
                    name is not ("file" or "request")
                    || !parts.TryAdd(name, content.Slice((int)start, (int)section.Body.Length))
                )
                {
                    throw ProblemException.BadRequest(
                        "unknown-field",
                        $"The form's part {Phrases.Quote(name)} is unknown or repeated. "
                            + "Send one 'file', and the other fields as JSON in one 'request'."
                    );
                }
            }
        }
        catch (Exception exception) when (exception is IOException or InvalidDataException or ArgumentException)
        {
            throw ProblemException.BadRequest(
                "unreadable-body",
                "The multipart form is damaged or cut short. "
                    + "Let the client build it, as curl does with -F file=@data.csv -F request=@request.json."
            );
        }

        return new(
            parts.GetValueOrDefault("request") is { Count: > 0 } request ? request : NoOptions,
            parts.GetValueOrDefault("file", ArraySegment<byte>.Empty),
            fileName,
            fileType
        );
    }

    private readonly record struct Contents(
        ArraySegment<byte> Request,
        ArraySegment<byte> File,
        string? FileName = null,
        string? FileType = null
    );
}
