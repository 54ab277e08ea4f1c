namespace Hwls.Service.Tests.Support;

/// <summary>Files of the checkout.</summary>
internal static class Repository
{
    private static readonly string Root = FindRoot(AppContext.BaseDirectory);

    public static string AssayCsv { get; } = Read("examples/assay.csv");

    public static string PathOf(string relative) => Path.Combine(Root, relative);

    public static string Read(string relative) => File.ReadAllText(PathOf(relative));

    /// <summary>A committed file that is made from the code must be up to date.</summary>
    public static void ExpectGenerated(string relative, string content)
    {
        if (Environment.GetEnvironmentVariable("HWLS_UPDATE_DOCS") == "1")
        {
            File.WriteAllText(PathOf(relative), content);
        }

        Assert.True(
            Read(relative).ReplaceLineEndings() == content.ReplaceLineEndings(),
            $"{relative} is out of date. If the change is meant, run this test with HWLS_UPDATE_DOCS=1."
        );
    }

    /// <summary>A request for the assay by day, with these fields added or replaced.</summary>
    public static JsonObject Assay(string fields = "")
    {
        string[][] lines =
        [
            .. AssayCsv.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split(',')),
        ];
        string columns = string.Join(
            ',',
            lines[0].Select((name, j) => $"\"{name}\": [{string.Join(',', lines.Skip(1).Select(cells => cells[j]))}]")
        );
        var request = Json.Parse($$"""{"formula": "y ~ x", "group": "day", "data": { {{columns}} } }""").AsObject();
        foreach (var (name, value) in Json.Parse($"{{{fields}}}").AsObject())
        {
            request[name] = value?.DeepClone();
        }

        return request;
    }

    private static string FindRoot(string? folder) =>
        folder is null ? throw new InvalidOperationException("The tests must run inside the checkout.")
        : File.Exists(Path.Combine(folder, "HwlsService.sln")) ? folder
        : FindRoot(Path.GetDirectoryName(folder));
}
