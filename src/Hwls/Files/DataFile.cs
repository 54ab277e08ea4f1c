using Hwls.Tables;

namespace Hwls.Files;

/// <summary>Reads a file by what it holds, whatever it is called.</summary>
internal static class DataFile
{
    public static FileReading Read(
        ArraySegment<byte> bytes,
        WantedColumns wanted,
        FileChoices options,
        Resources resources
    )
    {
        bytes = Compression.Expand(bytes, resources);
        var start = bytes.AsSpan();
        if (start is [0xD0, 0xCF, 0x11, 0xE0, ..])
        {
            throw Unreadable(
                "This is an old-style (.xls) or password-protected workbook. Save it as a plain .xlsx or as CSV."
            );
        }

        if (start is [(byte)'P', (byte)'K', 3, 4, ..])
        {
            RefusalException.RequireOption(options.Delimiter is null, "delimiter", "left out for a workbook");
            RefusalException.RequireOption(options.Encoding is null, "encoding", "left out for a workbook");
            return Workbook.Read(bytes, wanted, options, resources);
        }

        RefusalException.RequireOption(options.Sheet is null, "sheet", "left out for a text file");
        return DelimitedText.Read(bytes, wanted, options, resources);
    }

    public static RefusalException Unreadable(string message) => RefusalException.Invalid("unreadable-file", message);

    public static MemoryStream Open(ArraySegment<byte> bytes) =>
        new(bytes.Array ?? [], bytes.Offset, bytes.Count, writable: false);
}
