using System.Globalization;

namespace Hwls.Service.Tests.Support;

internal static class Json
{
    public static JsonNode Parse(string text) =>
        JsonNode.Parse(text) ?? throw new InvalidOperationException("The JSON is null.");

    /// <summary>
    /// The values at a dotted path. A * maps over a list, and a list at the end is spread. A missing field fails the
    /// test.
    /// </summary>
    public static JsonNode?[] All(this JsonNode? node, string path)
    {
        if (path.Length == 0)
        {
            return node is JsonArray items ? [.. items] : [node];
        }

        string[] parts = path.Split('.', 2);
        string rest = parts.ElementAtOrDefault(1) ?? "";
        if (node is JsonArray list)
        {
            return parts[0] == "*"
                ? [.. list.SelectMany(item => item.All(rest))]
                : list[int.Parse(parts[0], CultureInfo.InvariantCulture)].All(rest);
        }

        Assert.True(
            node is JsonObject fields && fields.ContainsKey(parts[0]),
            $"There is no {parts[0]} in {node?.ToJsonString()}"
        );
        return (node?[parts[0]]).All(rest);
    }

    public static JsonNode? At(this JsonNode node, string path) => Assert.Single(node.All(path));

    public static string Text(this JsonNode node, string path) => node.At(path)?.ToString() ?? "null";

    public static string[] Texts(this JsonNode node, string path) =>
        [.. node.All(path).Select(value => value?.ToString() ?? "null")];

    /// <summary>NaN for null.</summary>
    public static double Number(this JsonNode node, string path) => Assert.Single(node.Numbers(path));

    public static double[] Numbers(this JsonNode node, string path) =>
        [.. node.All(path).Select(value => value?.GetValue<double>() ?? double.NaN)];

    public static string[] WarningCodes(this JsonNode result) => result.Texts("warnings.*.code");
}
