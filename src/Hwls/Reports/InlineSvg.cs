using System.Xml.Linq;

namespace Hwls.Reports;

/// <summary>Makes an exported drawing fit to stand in a page beside others.</summary>
internal static class InlineSvg
{
    /// <param name="name">Unique in the page, since every export numbers its clip paths from 1.</param>
    public static void Adapt(XElement svg, string name)
    {
        foreach (
            var attribute in svg.Descendants().Attributes().Where(each => each.Name.LocalName is "id" or "clip-path")
        )
        {
            attribute.Value = attribute.Value.Replace("clipPath", $"{name}-clip", StringComparison.Ordinal);
        }

        foreach (var parent in svg.DescendantsAndSelf().Where(element => element.HasElements).ToArray())
        {
            XElement[] shapes = [.. parent.Elements()];
            parent.RemoveNodes();
            parent.Add(ShareStyles(shapes));
        }
    }

    // A strict policy forbids 'style', so a run of shapes with one style goes into a group with those attributes.
    private static List<XElement> ShareStyles(XElement[] shapes)
    {
        List<XElement> outermost = [];
        string? running = null;
        foreach (var shape in shapes)
        {
            string? style = shape.Attribute("style")?.Value;
            shape.Attribute("style")?.Remove();
            if (style is null)
            {
                outermost.Add(shape);
            }
            else if (style == running)
            {
                outermost[^1].Add(shape);
            }
            else
            {
                outermost.Add(new(shape.Name.Namespace + "g", AttributesOf(style), shape));
            }

            running = style;
        }

        return outermost;
    }

    private static IEnumerable<XAttribute> AttributesOf(string style) =>
        from rule in style.Split(';', StringSplitOptions.RemoveEmptyEntries)
        let parts = rule.Split(':', 2, StringSplitOptions.TrimEntries)
        select new XAttribute(parts[0], parts[1]);
}
