using System.Text.RegularExpressions;

namespace Hwls.Tests;

internal static partial class Pages
{
    /// <summary>A report without the time of its computation, in which alone two runs may differ.</summary>
    public static string Undated(this string report) => Time().Replace(report, "");

    [GeneratedRegex("<time>[^<]*</time>")]
    private static partial Regex Time();
}
