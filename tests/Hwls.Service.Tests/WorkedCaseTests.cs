namespace Hwls.Service.Tests;

/// <summary>Made-up data and sheets in tests/cases. Each case's source says why its values are right.</summary>
public sealed class WorkedCaseTests(InProcess service) : IClassFixture<InProcess>
{
    private static readonly Dictionary<string, JsonNode> Cases = Directory
        .GetFiles(Repository.PathOf("tests/cases"), "*.json")
        .SelectMany(path => Json.Parse(File.ReadAllText(path)).All("").OfType<JsonNode>())
        .ToDictionary(example => example.Text("name"));

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public async Task Gives_the_worked_answer(string name)
    {
        var example = Cases[name];

        var reply = await service.Client.PostAsync(example.Text("route"), Body(example), []);
        var result =
            reply.Status == 202
                ? await service.Client.ResultAsync(reply.Json.Text("id"))
                : reply.Expect(example["status"]?.GetValue<int>() ?? 200);

        foreach (var words in example["mentions"]?.AsArray() ?? [])
        {
            Assert.Contains(Unspaced($"{words}"), Unspaced(reply.Body), StringComparison.Ordinal);
        }

        foreach (var (path, rule) in example["expect"]?.AsObject() ?? [])
        {
            var found = result.All(path);
            Assert.True(Holds(found, rule), $"{path} is {string.Join(", ", found.AsEnumerable())}, and not {rule}");
        }
    }

    private static string Unspaced(string text) => text.Replace(" ", "", StringComparison.Ordinal);

    private static object Body(JsonNode example) =>
        example["file"] is { } file
            ? new MultipartFormDataContent
            {
                { new ByteArrayContent(File.ReadAllBytes(Repository.PathOf($"tests/cases/{file}"))), "file", "data" },
                { new StringContent(example.Text("request")), "request" },
            }
            : example.Text("request");

    private static bool Holds(JsonNode?[] found, JsonNode? rule)
    {
        if (rule is not JsonObject test)
        {
            return found.SequenceEqual(rule.All(""), EqualityComparer<JsonNode?>.Create(JsonNode.DeepEquals));
        }

        if (test["has"] is { } part)
        {
            return Array.Exists(found, value => $"{value}".Contains($"{part}", StringComparison.Ordinal));
        }

        double[] numbers = Array.ConvertAll(found, value => value?.GetValue<double>() ?? double.NaN);
        if (test.ContainsKey("between"))
        {
            return numbers is [var only] && only >= test.Number("between.0") && only <= test.Number("between.1");
        }

        double floor = test["abs"]?.GetValue<double>() ?? 0;
        double[] expected = test.Numbers("near");
        return numbers.Length == expected.Length
            && expected
                .Zip(numbers, (a, b) => Math.Abs(a - b) <= floor + (test.Number("rel") * Math.Abs(a)))
                .All(ok => ok);
    }
}
