using System.Xml.Linq;

namespace Hwls.Reports;

/// <summary>A page is built as a tree, so users' text can only ever be text.</summary>
internal static class Html
{
    /// <summary>It gets an end tag even if it is empty, as HTML needs.</summary>
    public static XElement Element(string name, params object?[] content) => new(name, "", content);

    public static XElement Void(string name, params (string Name, string Value)[] attributes) =>
        new(name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)));

    public static XAttribute Class(string name) => new("class", name);

    public static XElement Definitions(IEnumerable<(string Label, string Value)> facts) =>
        Element("dl", facts.Select(fact => new[] { Element("dt", fact.Label), Element("dd", fact.Value) }));
}
