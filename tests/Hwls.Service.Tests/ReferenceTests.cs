namespace Hwls.Service.Tests;

/// <summary>Every method and option against R. tests/reference holds the script that made the answers.</summary>
public sealed class ReferenceTests(InProcess service) : IClassFixture<InProcess>
{
    private static readonly JsonNode Reference = Json.Parse(Repository.Read("tests/reference/cases.json"));

    public static TheoryData<string> Names => [.. Reference.Texts("cases.*.name")];

    [Theory]
    [MemberData(nameof(Names))]
    public async Task Agrees_with_R(string name)
    {
        var example = Reference.All("cases").OfType<JsonNode>().Single(each => each.Text("name") == name);
        var request = Json.Parse(example.Text("request"));
        request["data"] = Reference.At($"tables.{example.Text("table")}")?.DeepClone();

        var result = await service.Client.ComputeAsync(example.Text("route"), request);

        foreach (var (path, values) in Json.Parse(example.Text("expect")).AsObject())
        {
            JsonNode?[] expected = values.All(""),
                actual = result.All(path);
            Assert.Equal(expected.Length, actual.Length);
            Assert.All(expected.Zip(actual), pair =>
                Assert.True(
                    Agree(pair.First, pair.Second, example.Number("tolerance")),
                    $"{path}: R has {pair.First}, and we have {pair.Second}"
                )
            );
        }
    }

    private static bool Agree(JsonNode? expected, JsonNode? actual, double tolerance) =>
        expected is JsonValue value && value.TryGetValue(out double number) && actual is not null
            ? Math.Abs(actual.GetValue<double>() - number) <= tolerance * Math.Abs(number)
            : JsonNode.DeepEquals(expected, actual);
}
