using System.Text.RegularExpressions;
using Hwls.Service.Documentation;

namespace Hwls.Service.Tests;

public sealed partial class CodeTests
{
    // Text in the source that has a code's form, and is something else.
    private static readonly string[] NotCodes =
    [
        "above-standards",
        "below-standards",
        "below-detection",
        "below-quantification",
        "empirical-bayes",
        "fuller-rao",
        "maximum-likelihood",
        "plug-in",
        "inverse-gamma",
        "rebe-bootstrap",
        "wild-group",
        "aria-label",
        "clip-path",
        "font-family",
        "font-size",
        "http-equiv",
        "sans-serif",
        "text-anchor",
        "hwls-compute",
        "no-cache",
        "no-store",
        "out-of-range",
        "respond-async",
        "run-failed",
        "x-extensible-enum",
        "x-gzip",
    ];

    [Fact]
    public void The_lists_hold_just_the_codes_that_the_source_raises()
    {
        string[] files = Directory.GetFiles(Repository.PathOf("src"), "*.cs", SearchOption.AllDirectories);
        string source = string.Concat(files.Where(file => !Unsearched().IsMatch(file)).Select(File.ReadAllText));
        string[] listed = [.. ErrorCodes.Meanings.Keys, .. WarningCodes.Meanings.Keys];

        Assert.Empty(Found(Hyphenated()).Except(listed).Except(NotCodes));
        Assert.Empty(Found(Refused()).Except(ErrorCodes.Meanings.Keys));
        Assert.Empty(Found(Warned()).Except(WarningCodes.Meanings.Keys));
        Assert.All(listed, code => Assert.Contains($"\"{code}\"", source, StringComparison.Ordinal));

        string[] Found(Regex pattern)
        {
            string[] codes = [.. pattern.Matches(source).Select(match => match.Groups[1].Value).Distinct()];
            Assert.NotEmpty(codes);
            return codes;
        }
    }

    [Fact]
    public void The_reference_page_is_made_from_the_lists()
    {
        static string Table(OrderedDictionary<string, string> meanings) =>
            "| code | meaning |\n|---|---|\n"
            + string.Concat(meanings.Select(each => $"| `{each.Key}` | {each.Value} |\n"));

        Repository.ExpectGenerated(
            "docs/codes.md",
            $"""
            # Error and warning codes

            A problem's `detail` and a warning's `message` name the place and say what to do; the `code` is for programs.
            Later releases may add codes, so treat an unknown one by its status. [API](api.md#errors) shows their form.
            This page is made from the service's own lists.

            ## Warnings

            {Table(WarningCodes.Meanings)}
            ## Errors

            {Table(ErrorCodes.Meanings)}
            """
        );
    }

    [GeneratedRegex(@"[\\/](obj|bin)[\\/]|Codes\.cs$")]
    private static partial Regex Unsearched();

    [GeneratedRegex("\"([a-z]+(?:-[a-z]+)+)\"")]
    private static partial Regex Hyphenated();

    [GeneratedRegex(@"(?:\.(?:Invalid|NotEstimable|TooLarge|BadRequest)\(|\(\s*[45]\d\d,)\s*""([a-z-]+)""")]
    private static partial Regex Refused();

    [GeneratedRegex(@"(?:FitWarning|AddFor|WarnOf)\(\s*""([a-z-]+)""")]
    private static partial Regex Warned();
}
