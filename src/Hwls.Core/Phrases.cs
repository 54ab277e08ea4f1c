using System.Globalization;
using System.Text.Json;

namespace Hwls.Core;

/// <summary>Wording shared by refusals and warnings.</summary>
internal static class Phrases
{
    private const int MostListed = 10;
    private const int LongestQuote = 80;

    public static string Quote(string text) =>
        text.Length <= LongestQuote
            ? $"'{text}'"
            : $"'{text[..(char.IsLowSurrogate(text[LongestQuote]) ? LongestQuote - 1 : LongestQuote)]}...'";

    public static string Number(double value, int digits = 3) =>
        value.ToString($"G{digits}", CultureInfo.InvariantCulture);

    public static string Count(double value) => value.ToString("N0", CultureInfo.InvariantCulture);

    /// <summary>"row 3", or "rows 3, 4, ... and 12 more".</summary>
    public static string List<T>(string noun, IEnumerable<T> items, Func<T, string> name)
    {
        var all = items as IReadOnlyCollection<T> ?? [.. items];
        string more = all.Count > MostListed ? $" and {Count(all.Count - MostListed)} more" : "";
        return $"{noun}{(all.Count == 1 ? "" : "s")} {string.Join(", ", all.Take(MostListed).Select(name))}{more}";
    }

    public static string List(string noun, IEnumerable<string> names) => List(noun, names, Quote);

    /// <summary>An enumeration's value as users write it.</summary>
    public static string Kebab(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());
}
