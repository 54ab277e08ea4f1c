using Hwls.Core;
using Hwls.Service.Computing;
using Hwls.Service.Hosting;

namespace Hwls.Service.CommandLine;

/// <summary>Where a command's result goes. It is checked before the work, and touched only after it.</summary>
internal sealed class Destination
{
    // Endings that promise a format which is not written. Any other, such as .log, gets text.
    private static readonly string[] OtherFormats =
        "xls xlsm xlsb ods tsv pdf doc docx odt rtf xml yaml yml png svg zip gz".Split(' ');

    private readonly string? path;

    /// <param name="path">Null or - for standard output.</param>
    /// <param name="format">If null, it follows the path's ending.</param>
    public Destination(string? path, string? format, bool hasSpreadsheets)
    {
        this.path = path == "-" ? null : path;
        Format = (format ?? Path.GetExtension(path)?.TrimStart('.').ToLowerInvariant()) switch
        {
            "json" => Format.Json,
            "html" or "htm" => Format.Html,
            "csv" => Format.Csv,
            "xlsx" => Format.Xlsx,
            { } other when OtherFormats.Contains(other) => throw new MisuseException(
                $"No .{other} file can be written. End --output in .txt, .json, .html, .csv or .xlsx, or give --format."
            ),
            _ => Format.Text,
        };
        if (Format.IsSpreadsheet() && !hasSpreadsheets)
        {
            throw Unusable("Only fit and fits write CSV and xlsx; this command writes text, json and html.");
        }

        if (Format == Format.Xlsx && this.path is null && !Console.IsOutputRedirected)
        {
            throw Unusable("A workbook cannot be shown on a terminal.");
        }

        if (this.path is { } file && !IsInFolder(file))
        {
            throw Unusable($"{Phrases.Quote(file)} is not a file in a folder that exists.");
        }
    }

    public Format Format { get; }

    /// <summary>Refuses to write over an input that held these bytes.</summary>
    public void Spare(ArraySegment<byte> input) =>
        Attempt(() =>
        {
            if (path is not null && new OutputFile(path).Holds(input))
            {
                throw Unusable($"{Phrases.Quote(path)} is also an input, or a copy of one, which would be lost.");
            }
        });

    public void Write(Response result, Resources resources)
    {
        byte[] bytes = Formats.Bytes(result, Format, resources);
        Attempt(() =>
        {
            if (path is null)
            {
                using var console = Console.OpenStandardOutput();
                WriteTo(console);
            }
            else
            {
                new OutputFile(path).Write(WriteTo);
            }
        });

        void WriteTo(Stream target)
        {
            target.Write(bytes);
            target.Write(Format is Format.Json or Format.Html ? "\n"u8 : []);
        }
    }

    private static bool IsInFolder(string path) =>
        path.Length > 0 && !Directory.Exists(path) && Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path)));

    private static void Attempt(Action access)
    {
        try
        {
            access();
        }
        // The last is how .NET reports a limit on the size of files.
        catch (Exception fault)
            when (fault is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            throw Unusable($"The result could not be written. {fault.Message}");
        }
    }

    private static ProblemException Unusable(string why) =>
        ProblemException.BadRequest("invalid-option", $"{why} Choose another --output.");
}
