using System.Text.Json.Nodes;

namespace Hwls.Analyses;

/// <summary>JSON merge patches: RFC 7396.</summary>
internal static class MergePatch
{
    /// <summary>The least patch that turns one object into another.</summary>
    public static JsonObject Between(JsonObject before, JsonObject after)
    {
        JsonObject patch = [];
        foreach (var (name, value) in after.Where(field => !JsonNode.DeepEquals(before[field.Key], field.Value)))
        {
            patch[name] =
                before[name] is JsonObject old && value is JsonObject changed
                    ? Between(old, changed)
                    : value?.DeepClone();
        }

        foreach (var (name, _) in before.Where(field => !after.ContainsKey(field.Key)))
        {
            patch[name] = null;
        }

        return patch;
    }
}
