namespace Hwls.Reports;

/// <summary>Figures and lists, as a report's sentences give them.</summary>
/// <param name="level">The confidence level, as a percentage.</param>
internal sealed class Wording(string level)
{
    public const int MostNamed = 3;

    public static string Join(IEnumerable<string> items, string word = "and") =>
        items.ToArray() switch
        {
            { Length: > MostNamed + 1 } many =>
                $"{string.Join(", ", many[..MostNamed])} {word} {many.Length - MostNamed} more",
            [_, .., var last] all => $"{string.Join(", ", all[..^1])} {word} {last}",
            var one => string.Concat(one),
        };

    /// <summary>Of columns or coefficients.</summary>
    public static string Names(IEnumerable<string> names) => Join(names.Select(Printable.Name));

    /// <summary>A value with its interval.</summary>
    /// <param name="unit">Null if it has none.</param>
    /// <param name="after">Words that stand between them.</param>
    public string Quote(Figures figures, string? unit = null, string after = "")
    {
        string interval = figures.IsBounded
            ? $"{level} interval {figures.Lower} to {figures.Upper}"
            : "with no bounded interval";
        return $"{figures.EstimateIn(unit)}{after} ({interval})";
    }
}
