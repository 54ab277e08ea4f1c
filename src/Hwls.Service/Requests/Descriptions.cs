using System.Reflection;
using System.Text.Json.Serialization.Metadata;
using System.Xml.Linq;

namespace Hwls.Service.Requests;

/// <summary>
/// What the contract's types and fields mean. The library's own documentation is the one source, for OpenAPI and --help
/// too.
/// </summary>
internal static class Descriptions
{
    private static readonly Lazy<Dictionary<string, string?>> Summaries = new(ReadSummaries);

    public static string? Of(Type type) =>
        type.GetCustomAttribute<DescriptionAttribute>()?.Description
        ?? Summaries.Value.GetValueOrDefault($"T:{type.FullName}");

    public static string? Of(JsonPropertyInfo field)
    {
        // The service's own records carry theirs on their parameters.
        var own = field
            .AssociatedParameter?.AttributeProvider?.GetCustomAttributes(inherit: true)
            .OfType<DescriptionAttribute>()
            .FirstOrDefault();
        return own?.Description
            ?? (
                field.AttributeProvider is MemberInfo member
                    ? Summaries.Value.GetValueOrDefault($"P:{member.DeclaringType?.FullName}.{member.Name}")
                    : null
            );
    }

    private static Dictionary<string, string?> ReadSummaries()
    {
        string path = Path.Combine(AppContext.BaseDirectory, "Hwls.xml");
        var members = File.Exists(path) ? XDocument.Load(path).Descendants("member") : [];
        return members.ToDictionary(
            member => (string?)member.Attribute("name") ?? "",
            member => OneLine(member.Element("summary"))
        );
    }

    private static string? OneLine(XElement? summary) =>
        summary is null ? null : string.Join(' ', summary.Value.Split('\n', StringSplitOptions.TrimEntries)).Trim();
}
