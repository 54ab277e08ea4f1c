using System.Xml.Linq;
using Hwls.Service.Computing;
using Hwls.Service.Fits;
using Hwls.Service.Hosting;

namespace Hwls.Service.Reports;

/// <summary>A fit as one self-contained page. It is built as a tree, so users' text can only ever be text.</summary>
internal static class HtmlReport
{
    private static readonly string Styles = Embedded.Read("report.css");

    public static string Write(Findings findings)
    {
        var summary = new Summary(findings);
        var warnings = summary.Warnings.Select(warning => new XElement("li", new XElement("strong", warning.Code), " ", warning.Message)).ToArray();
        var head = new XElement(
            "head",
            new XElement("meta", new XAttribute("charset", "utf-8")),
            new XElement("meta", new XAttribute("name", "viewport"), new XAttribute("content", "width=device-width, initial-scale=1")),
            new XElement("meta", new XAttribute("http-equiv", "Content-Security-Policy"), new XAttribute("content", Formats.PagePolicy)),
            new XElement("link", new XAttribute("rel", "icon"), new XAttribute("href", "data:,")),
            new XElement("title", $"HWLS: {summary.Formula}"),
            new XElement("style", Styles));
        var body = new XElement(
            "body",
            new XElement("h1", summary.Formula),
            new XElement("dl", summary.Facts().Select(fact => new[] { new XElement("dt", fact.Label), new XElement("dd", fact.Value) })),
            warnings.Length == 0 ? null : new XElement("ul", new XAttribute("class", "warnings"), warnings),
            summary.Results().Select(Table),
            new XElement("div", new XAttribute("class", "plots"), "", new FitPlots(findings).All().Select(Figure)),
            summary.Details().Select(Table),
            new XElement("footer", $"HWLS {typeof(HtmlReport).Assembly.GetName().Version?.ToString(3)}"));
        return "<!DOCTYPE html>\n" + new XElement("html", new XAttribute("lang", "en"), head, body).ToString(SaveOptions.DisableFormatting);
    }

    // The figures only illustrate the tables, so no fault in drawing one may cost the user the result.
    private static XElement? Figure(Func<Plot?> draw)
    {
        try
        {
            return draw() is { } plot ? new("figure", plot.ToSvg(), new XElement("figcaption", plot.Caption)) : null;
        }
        catch (Exception exception) when (exception is not (OperationCanceledException or OutOfMemoryException))
        {
            return new("figure", new XElement("figcaption", "A figure could not be drawn for these data. The tables are unaffected."));
        }
    }

    private static XElement Table(Section section) => new(
        "section",
        new XElement("h2", section.Title),
        new XElement(
            "table",
            new XElement("thead", new XElement("tr", section.Header.Select(cell => new XElement("th", cell)))),
            new XElement("tbody", section.Rows.Select(row => new XElement("tr", row.Select(cell => new XElement("td", cell)))))),
        section.Note is null ? null : new XElement("p", section.Note));
}
