using System.Globalization;

namespace Hwls.Reports;

/// <summary>Figures and lists, as a report's sentences give them.</summary>
/// <param name="level">The confidence level, as a percentage.</param>
internal sealed class Wording(string level)
{
    public const int MostNamed = 3;

    /// <summary>To two digits of the interval's half width, which is all that the data support.</summary>
    public static string Rounded(double value, double halfWidth)
    {
        double decimals = 1 - Math.Floor(Math.Log10(halfWidth));
        if (!double.IsFinite(value) || !double.IsFinite(decimals))
        {
            return Summary.Number(value, 4);
        }

        if (decimals > (Math.Abs(value) < 1e-4 ? 7 : 12) || Math.Abs(value) >= 1e12)
        {
            return Summary.Number(value, (int)Math.Clamp(decimals + Math.Log10(Math.Abs(value)) + 1, 2, 15));
        }

        double unit = Math.Pow(10, -decimals);
        double rounded = (Math.Round(value / unit) * unit) + 0.0;
        return rounded.ToString($"F{Math.Max(0, decimals)}", CultureInfo.InvariantCulture);
    }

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

    /// <summary>A value with its interval. A lopsided one is rounded by its shorter side.</summary>
    /// <param name="after">Words that stand between them.</param>
    public string Quote(double value, double lower, double upper, string after = "")
    {
        double halfWidth = Math.Min(value - lower, upper - value);
        string interval = double.IsFinite(upper - lower)
            ? $"{level} interval {Rounded(lower, halfWidth)} to {Rounded(upper, halfWidth)}"
            : "with no bounded interval";
        return $"{Rounded(value, halfWidth)}{after} ({interval})";
    }
}
