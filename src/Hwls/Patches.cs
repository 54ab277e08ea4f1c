using System.Text.Json.Nodes;

namespace Hwls;

/// <summary>Remedies that change how the data are read.</summary>
internal static class Patches
{
    public static Remedy Of(JsonObject patch) => new(Change.Patch, Text: patch.ToJsonString());

    public static Remedy OfTable(string field, JsonNode value) =>
        Of(new() { ["table"] = new JsonObject { [field] = value } });

    /// <summary>A value for 'table.stack'.</summary>
    public static JsonObject Stack(string name, IEnumerable<string> sources) => new() { [name] = List(sources) };

    public static JsonArray List(IEnumerable<string> items) => new([.. items.Select(item => JsonValue.Create(item))]);
}
