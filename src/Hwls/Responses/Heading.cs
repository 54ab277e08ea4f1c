using System.Text.RegularExpressions;

namespace Hwls;

/// <summary>A column's heading, such as "Conc (ug/mL)", as a name and a unit.</summary>
internal sealed partial record Heading(string Name, string? Unit)
{
    private const int LongestWithUnit = 200;

    /// <summary>What stands in brackets may also be a remark, as in "OD (450 nm)", so only known units count. In "log(copies)" it is no unit either.</summary>
    public static Heading Of(string text) =>
        text.Length <= LongestWithUnit && WithUnit().Match(text) is { Success: true } found
            ? new(found.Groups["name"].Value, Printable.Text(found.Groups["unit"].Value))
            : new(text, null);

    [GeneratedRegex(
        """
            ^(?<name>.*\S)(?<!\b(?i:log\d*|ln|lg|sqrt))\s*[(\[](?<unit>
                (?:% | ‰ | °[CF] | K | pp[mbt] | min | h | hr | hours? | d | days? | weeks? | months? | years? | m?AU | R[FL]U | cp[ms] | counts | copies | cells | CFU | PFU
                  | [fpnuµμmcdk]?(?:g | [Ll] | M | mol | m | s | V | A | Pa | I?U | Eq | Bq | Da | Hz | J | W | S))
                (?:[²³23] | \ ?[vw]/[vw])?
                (?:\ ?[/·*]\ ?[\p{L}\d]{1,10}[²³]?(?:\ \p{L}{1,3})?){0,2}
            )[)\]]\z
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex WithUnit();
}
