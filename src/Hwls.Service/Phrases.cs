using System.Globalization;
using System.Text.Json;

namespace Hwls.Service;

/// <summary>Wording shared by the service's own messages.</summary>
internal static class Phrases
{
    private const int LongestQuote = 80;

    public static string Quote(string text)
    {
        string start = string.Concat(text.EnumerateRunes().Take(LongestQuote));
        return start.Length < text.Length ? $"'{start}...'" : $"'{text}'";
    }

    public static string Count(double value) => value.ToString("N0", CultureInfo.InvariantCulture);

    public static string Kebab(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());
}
