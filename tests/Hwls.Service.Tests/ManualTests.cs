using System.Text.RegularExpressions;

namespace Hwls.Service.Tests;

/// <summary>The manual's commands run as typed, and print what it shows below them.</summary>
[Trait("Speed", "Slow")]
public sealed partial class ManualTests(RealProcess service) : IClassFixture<RealProcess>
{
    [ShellTheory]
    [InlineData("README.md")]
    [InlineData("docs/api.md")]
    [InlineData("docs/assays.md")]
    [InlineData("docs/comparisons.md")]
    [InlineData("docs/walkthroughs/groups.md")]
    [InlineData("docs/effects.md")]
    [InlineData("docs/plates.md")]
    [InlineData("docs/walkthroughs/run.md")]
    [InlineData("docs/walkthroughs/potency.md")]
    [InlineData("docs/precision.md")]
    [InlineData("docs/results.md")]
    [InlineData("docs/walkthroughs/assay.md")]
    [InlineData("docs/walkthroughs/elisa.md")]
    [InlineData("docs/walkthroughs/consensus.md")]
    [InlineData("docs/walkthroughs/precision.md")]
    public async Task A_pages_commands_print_what_it_shows(string page)
    {
        using var folder = new Scratch();
        Directory.CreateSymbolicLink(Path.Combine(folder.Path, "examples"), Repository.PathOf("examples"));

        // The commands that build and start HWLS are checked with the packages.
        var examples = Example()
            .Matches(Repository.Read(page))
            .Where(each => !each.Groups["commands"].Value.Contains("dotnet "));
        Assert.Contains(examples, example => example.Groups["shown"].Success);
        foreach (var example in examples)
        {
            string commands = example.Groups["commands"].Value.Replace("http://localhost:5080/", $"{service.Address}");
            string printed = await Shell.RunAsync(commands, folder.Path);
            if (example.Groups["language"].Value == "json")
            {
                ExpectPart(Json.Parse(example.Groups["shown"].Value), Json.Parse(printed));
                continue;
            }

            var lines = example.Groups["shown"].Value.Split('\n').Where(line => line != "...");
            Assert.All(lines, line => Assert.Contains(line, printed, StringComparison.Ordinal));
        }
    }

    // A response is shown with some fields left out, and with six digits.
    private static void ExpectPart(JsonNode? shown, JsonNode? whole)
    {
        if (shown is JsonObject fields)
        {
            Assert.All(fields, field => ExpectPart(field.Value, whole?[field.Key]));
        }
        else if (shown is JsonArray items)
        {
            Assert.Equal(items.Count, whole?.AsArray().Count);
            Assert.All(items, (item, index) => ExpectPart(item, whole?[index]));
        }
        else if (shown is JsonValue value && value.TryGetValue(out double number))
        {
            Assert.Equal(number, whole?.GetValue<double>() ?? double.NaN, 1e-5 * Math.Abs(number));
        }
        else
        {
            Assert.Equal(shown?.ToString(), whole?.ToString());
        }
    }

    [GeneratedRegex(
        @"```sh\n(?<commands>(?>.*?\n(?=```)))```\n(?:\n```(?<language>text|json)\n(?<shown>.*?)\n```)?",
        RegexOptions.Singleline
    )]
    private static partial Regex Example();
}
