using Hwls.Service.Hosting;

namespace Hwls.Service.CommandLine;

/// <summary>Reads the files that a command names.</summary>
/// <param name="onRead">Is shown each one's bytes, before they are unpacked.</param>
internal sealed class Inputs(Resources resources, Action<ArraySegment<byte>> onRead)
{
    private const string StandardInput = "-";

    /// <summary>As over HTTP, a file is judged by what it holds: JSON in place of the data is the request.</summary>
    public (ArraySegment<byte> Request, ArraySegment<byte> File) Read(
        string? requestPath,
        string? dataPath,
        CancellationToken cancellation
    )
    {
        if (requestPath is null && dataPath is null)
        {
            throw new MisuseException("""Name a file and a model, as in: hwls fit assay.csv "y ~ x" --group day""");
        }

        if (requestPath == StandardInput && dataPath == StandardInput)
        {
            throw new MisuseException("Standard input can be read only once. Give the data or the request as a file.");
        }

        var file = dataPath is null ? ArraySegment<byte>.Empty : Read(dataPath, cancellation);
        if (requestPath is not null)
        {
            return (RequestReader.ToUtf8(Read(requestPath, cancellation), resources), file);
        }

        return RequestReader.IsJson(file)
            ? (RequestReader.ToUtf8(file, resources), ArraySegment<byte>.Empty)
            : ("{}"u8.ToArray(), file);
    }

    /// <summary>A gzipped file is unpacked as it is read, so the report has the digest of what was in it.</summary>
    public static string? NameOfContent(string? path) =>
        path switch
        {
            StandardInput => null,
            [.. var unpacked, '.', 'g', 'z'] => unpacked,
            _ => path,
        };

    private ArraySegment<byte> Read(string path, CancellationToken cancellation)
    {
        string name = path == StandardInput ? "Standard input" : Phrases.Quote(path);
        try
        {
            using var source = path == StandardInput ? Console.OpenStandardInput() : File.OpenRead(path);
            var bytes = ReadToEnd(source, resources.Limits);
            onRead(bytes);
            return bytes.Count > 0
                ? RequestReader.Decompress(bytes, resources, cancellation)
                : throw ProblemException.BadRequest("no-data", $"{name} is empty. Check that it was written.");
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw ProblemException.BadRequest(
                "unreadable-file",
                $"{name} cannot be read. Check that it is a file, and its spelling. {exception.Message}"
            );
        }
    }

    private static ArraySegment<byte> ReadToEnd(Stream source, Limits limits)
    {
        long known = source.CanSeek ? source.Length : 0;
        limits.RequireBody(known);
        using var bytes = new MemoryStream((int)known);
        byte[] buffer = new byte[1 << 16];
        for (int read = source.Read(buffer); read > 0; read = source.Read(buffer))
        {
            limits.RequireBody(bytes.Length + read);
            bytes.Write(buffer, 0, read);
        }

        return new(bytes.GetBuffer(), 0, (int)bytes.Length);
    }
}
