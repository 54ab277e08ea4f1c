using System.Text.Json;
using Hwls.Core.Numerics;

namespace Hwls.Hosting;

/// <summary>A request in the one form that is both computed and stored, however it was sent.</summary>
/// <param name="request">UTF-8 JSON.</param>
/// <param name="file">The data file, or empty.</param>
/// <param name="seed">Stands in for a seed that the request leaves out. If null, one is drawn.</param>
public sealed class Submission(ArraySegment<byte> request, ArraySegment<byte> file, long? seed = null)
{
    /// <summary>UTF-8 JSON.</summary>
    public ArraySegment<byte> Request => request;

    /// <summary>The data file, or empty.</summary>
    public ArraySegment<byte> File => file;

    /// <summary>The data file's name, for the report. It keeps no folder, and 255 characters.</summary>
    public string? FileName
    {
        get;
        init => field = value?.Split('/', '\\')[^1] is [_, ..] name ? Printable.Text(name, 255) : null;
    }

    /// <summary>Stands in for a seed that the request leaves out, so that a rerun gives the same result.</summary>
    public long Seed { get; } = seed ?? RandomStream.DrawSeed();

    /// <summary>A typed request, such as a <see cref="FitRequest"/>, as it would arrive over HTTP.</summary>
    public static Submission Of(object request)
    {
        byte[] file = [];
        string? fileName = (request as SourceRequest)?.Data?.FileName;
        if (request is SourceRequest { Data.File: { } bytes } withFile)
        {
            file = bytes;
            request = withFile with { Data = null };
        }

        byte[] json = JsonSerializer.SerializeToUtf8Bytes(request, request.GetType(), ContractJson.ForUsers);
        return new(json, file) { FileName = fileName };
    }
}
