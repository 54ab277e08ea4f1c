using System.Xml.Linq;
using static Hwls.Reports.Html;

namespace Hwls.Reports;

/// <summary>A page's plots, with their keys and captions.</summary>
internal static class HtmlFigures
{
    private const string Filled = "●■▲◆✕";
    private const string Hollow = "○□△◇✕";

    public static XElement? Of(IEnumerable<Plot?> plots) =>
        plots.Select(Figure).ToArray() is [_, ..] figures ? Element("div", Class("plots"), figures) : null;

    // The figures only illustrate the tables, so no fault in drawing one may cost the user the result.
    private static XElement Figure(Plot? plot)
    {
        try
        {
            return plot is null
                ? Missing()
                : Element(
                    "figure",
                    plot.IsWide ? Class("wide") : null,
                    plot.IsWide ? SvgPlot.Draw(plot, isWide: true) : null,
                    SvgPlot.Draw(plot, isWide: false),
                    plot.Key.IsEmpty ? null : Element("ul", Class("key"), plot.Key.Select(KeyEntry)),
                    Element("figcaption", plot.Caption)
                );
        }
        catch (Exception exception) when (exception is not (OperationCanceledException or OutOfMemoryException))
        {
            return Missing();
        }
    }

    private static XElement KeyEntry((string Name, PointStyle Style) entry)
    {
        char symbol = (entry.Style.IsHollow ? Hollow : Filled)[(int)entry.Style.Marker];
        return Element("li", Element("span", Class(Phrases.Kebab(entry.Style.Colour)), symbol), $" {entry.Name}");
    }

    private static XElement Missing() =>
        Element(
            "figure",
            Element("figcaption", "A figure could not be drawn for these data. The tables are unaffected.")
        );
}
