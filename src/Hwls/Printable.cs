using System.Globalization;
using System.Text;

namespace Hwls;

internal static class Printable
{
    /// <summary>Users' text without the characters that would steer a terminal, reorder a line or break XML.</summary>
    public static string Text(string text, int longest = 60)
    {
        var kept = text.EnumerateRunes().Take(longest + 1).ToArray();
        string ending = kept.Length > longest ? "..." : "";
        return string.Concat(kept.Take(longest).Select(rune => IsPrintable(rune) ? rune.ToString() : " ")) + ending;
    }

    /// <summary>A name or an expression of a formula, without the backticks that only the parser needs.</summary>
    public static string Name(string text) => Text(text.Replace("`", "", StringComparison.Ordinal));

    private static bool IsPrintable(Rune rune) =>
        Rune.GetUnicodeCategory(rune)
            is not (
                UnicodeCategory.Control
                or UnicodeCategory.Format
                or UnicodeCategory.LineSeparator
                or UnicodeCategory.ParagraphSeparator
                or UnicodeCategory.OtherNotAssigned
            );
}
