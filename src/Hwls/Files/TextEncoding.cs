using System.Text;
using System.Text.Unicode;

namespace Hwls.Files;

/// <summary>
/// Finds a text's encoding: a byte-order mark, then the user's word, then UTF-16 by its zeros, UTF-8, and Windows-1252.
/// </summary>
internal static class TextEncoding
{
    private static readonly Encoding[] Marked =
    [
        Encoding.UTF32,
        new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        Encoding.UTF8,
        Encoding.Unicode,
        Encoding.BigEndianUnicode,
    ];

    // ExcelDataReader needs the code pages too, even for xlsx.
    static TextEncoding() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static Encoding Windows1252 => Encoding.GetEncoding(1252);

    /// <summary>The encoding, and the text's bytes without a byte-order mark.</summary>
    public static (Encoding Encoding, ArraySegment<byte> Text) Detect(ArraySegment<byte> bytes, string? stated = null)
    {
        var named = stated is null ? null : Named(stated);
        if (Array.Find(Marked, encoding => bytes.AsSpan().StartsWith(encoding.Preamble)) is { } marked)
        {
            return (marked, bytes[marked.Preamble.Length..]);
        }

        if (named?.CodePage == Encoding.UTF8.CodePage && !Utf8.IsValid(bytes))
        {
            throw DataFile.Unreadable(
                "'encoding' says UTF-8, but the file is not. "
                    + "Leave 'encoding' out, or name the right one, such as 'windows-1252'."
            );
        }

        return (named ?? Guess(bytes), bytes);
    }

    private static Encoding Guess(ReadOnlySpan<byte> bytes)
    {
        var start = bytes[..Math.Min(bytes.Length, 4096)];
        int even = 0;
        int odd = 0;
        for (int i = 0; i + 1 < start.Length; i += 2)
        {
            even += start[i] == 0 ? 1 : 0;
            odd += start[i + 1] == 0 ? 1 : 0;
        }

        if (Math.Abs(even - odd) > start.Length / 8)
        {
            return odd > even ? Encoding.Unicode : Encoding.BigEndianUnicode;
        }

        return Utf8.IsValid(bytes) ? Encoding.UTF8 : Windows1252;
    }

    private static Encoding Named(string name)
    {
        try
        {
            return Encoding.GetEncoding(
                name.ToUpperInvariant() switch
                {
                    "UTF8" => "utf-8",
                    "UTF16" => "utf-16",
                    "CP1252" => "windows-1252",
                    _ => name,
                }
            );
        }
        catch (Exception exception) when (exception is ArgumentException or NotSupportedException)
        {
            throw RefusalException.InvalidOption(
                "encoding",
                $"'encoding' is {Phrases.Quote(name)}, which is not known. "
                    + "Use a name such as 'utf-8', 'utf-16', 'windows-1252' or 'shift_jis'."
            );
        }
    }
}
