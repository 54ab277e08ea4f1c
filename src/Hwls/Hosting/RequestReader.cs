using System.Text;
using Hwls.Files;
using Hwls.Formulas;

namespace Hwls.Hosting;

/// <summary>What a host needs to make a <see cref="Submission"/> of the bytes and words that it is sent.</summary>
public static class RequestReader
{
    /// <summary>The bytes themselves, or their expansion if they are gzip.</summary>
    public static ArraySegment<byte> Decompress(
        ArraySegment<byte> bytes,
        Resources resources,
        CancellationToken cancellation
    )
    {
        using var scope = new ComputeScope(cancellation);
        return Compression.Expand(bytes, resources);
    }

    /// <summary>Whether the bytes are a request's JSON, and not a data file.</summary>
    public static bool IsJson(ArraySegment<byte> bytes)
    {
        var (encoding, start) = TextEncoding.Detect(bytes[..Math.Min(bytes.Count, 256)]);
        return encoding.GetString(start).AsSpan().TrimStart() switch
        {
            ['{', ..] => true,

            // An instrument's file may open with a title in brackets, so a list counts only if it is one of objects.
            ['[', .. var rest] => rest.TrimStart() is ['{' or '[' or ']', ..],
            [] => bytes.AsSpan().TrimStart(" \t\r\n"u8) is [(byte)'{', ..],
            _ => false,
        };
    }

    /// <summary>JSON as plain UTF-8. PowerShell writes UTF-16, and Notepad a byte-order mark.</summary>
    public static ArraySegment<byte> ToUtf8(ArraySegment<byte> json, Resources resources)
    {
        var (encoding, text) = TextEncoding.Detect(json);
        if (encoding.CodePage == Encoding.UTF8.CodePage)
        {
            return text;
        }

        resources.Claim(5L * text.Count);
        return Encoding.UTF8.GetBytes(encoding.GetString(text));
    }

    /// <summary>Refuses a formula that is ill-formed, which takes no data.</summary>
    public static void CheckFormula(string formula, Limits limits) => Parser.ParseFormula(formula, "'formula'", limits);

    /// <summary>A sentence, after a space, that offers the nearest right name; or nothing if none is near.</summary>
    public static string SuggestName(string name, IEnumerable<string> known) => Spelling.Suggest(name, known);
}
