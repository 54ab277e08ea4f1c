using System.Globalization;
using System.Xml;
using System.Xml.Linq;
using static Hwls.Reports.Html;

namespace Hwls.Reports;

/// <summary>A result as one self-contained page: the answer, the evidence, and then how to make it again.</summary>
internal static class HtmlReport
{
    private static readonly string Styles = ReadStyles();
    private static readonly string Version = $"HWLS {typeof(HtmlReport).Assembly.GetName().Version?.ToString(3)}";

    // These say what was done, and cast no doubt on the answer.
    private static readonly string[] Notes =
    [
        "comments-skipped",
        "row-names-skipped",
        "labels-merged",
        "table-ended",
        "variance-model-reduced",
        "sample-split",
    ];

    public static string Write(Summary summary, Provenance? provenance)
    {
        string title = string.IsNullOrWhiteSpace(provenance?.Title)
            ? summary.Heading
            : Printable.Text(provenance.Title, 300);
        var head = Element(
            "head",
            Void("meta", ("charset", "utf-8")),
            Void("meta", ("name", "viewport"), ("content", "width=device-width, initial-scale=1")),
            Void("meta", ("http-equiv", "Content-Security-Policy"), ("content", Report.ContentSecurityPolicy)),
            Void("link", ("rel", "icon"), ("href", "data:,")),
            Element("title", title),
            Element("style", Styles)
        );
        var sections = new HtmlSections(summary.Plots);
        var body = Element(
            "body",
            Element("h1", title),
            Byline(provenance),
            summary.Answers.Select(answer => Element("p", Class("answer"), answer)),
            Warnings(summary),
            sections.Of(summary.Results()),
            Element("h2", "How it was done"),
            Definitions(summary.Facts().Prepend((summary.TitleLabel, summary.Title))),
            Reasons([.. summary.Reasons]),
            sections.Of(summary.Details()),
            sections.OtherPlots(),
            provenance is null ? null : Record(provenance),
            Element(
                "p",
                Class("signed"),
                Element("span", "Checked by"),
                Element("span", "Date"),
                Element("span", "Signature")
            ),
            sections.Of(summary.Listings())
        );
        return "<!DOCTYPE html>\n"
            + Element("html", new XAttribute("lang", "en"), head, body).ToString(SaveOptions.DisableFormatting);
    }

    private static XElement Byline(Provenance? provenance)
    {
        string? time = provenance?.ComputedAt.ToString("yyyy-MM-dd HH:mm 'UTC'", CultureInfo.InvariantCulture);
        return Element(
            "p",
            Class("byline"),
            provenance?.FileName is { } name ? $"{name} · " : null,
            time is null ? null : new object[] { Element("time", time), " · " },
            Version
        );
    }

    private static XElement? Warnings(Summary summary)
    {
        var items =
            from warning in summary.Warnings
            let isNote = Notes.Contains(warning.Code)
            orderby isNote
            select Element(
                "li",
                isNote ? Class("note") : null,
                Element("strong", isNote ? "Note." : "Warning."),
                $" {warning.Message} ",
                Element("code", warning.Code)
            );
        return summary.Warnings.Any() ? Element("ul", Class("warnings"), items) : null;
    }

    private static XElement[] Reasons(string[] reasons) =>
        reasons is []
            ? []
            :
            [
                Element("h2", "Why this analysis"),
                Element("ul", reasons.Select(reason => Element("li", Printable.Text(reason, 2000)))),
            ];

    private static XElement Record(Provenance provenance)
    {
        string source = provenance.HasFile ? provenance.FileName ?? "sent without a name" : "in the request";
        string leftOut = provenance.LeftOut is []
            ? ""
            : $" Add its {Phrases.List("field", provenance.LeftOut)}: "
                + $"a field over {Phrases.Count(Provenance.MostFieldBytes)} bytes is not shown.";
        return Element(
            "section",
            Class("record"),
            Element("h2", "To make it again"),
            Definitions([
                ("Data", source),
                (provenance.HasFile ? "SHA-256" : "SHA-256 of the request", provenance.Sha256),
            ]),
            Element("p", $"Send this request{(provenance.HasFile ? " with the file" : "")} to {Version}.{leftOut}"),
            Element("pre", string.Concat(provenance.Request.Select(EscapedInJson)))
        );
    }

    private static string EscapedInJson(char symbol) =>
        (XmlConvert.IsXmlChar(symbol) || char.IsSurrogate(symbol))
        && char.GetUnicodeCategory(symbol) != UnicodeCategory.Format
            ? $"{symbol}"
            : $"\\u{(int)symbol:x4}";

    private static string ReadStyles()
    {
        using var reader = new StreamReader(
            typeof(HtmlReport).Assembly.GetManifestResourceStream("report.css")
                ?? throw new InvalidOperationException("The styles are not embedded.")
        );
        var colours = Enum.GetValues<Colour>()
            .Select(colour => $".{Phrases.Kebab(colour)} {{ color: {SvgPlot.Hex(colour)}; }}\n");
        return reader.ReadToEnd() + string.Concat(colours);
    }
}
