using System.Globalization;
using System.Xml.Linq;
using static Hwls.Reports.Html;

namespace Hwls.Reports;

/// <summary>A page's tables. Each plot stands with the first that claims it.</summary>
internal sealed class HtmlSections(IEnumerable<Plot?> plots)
{
    private const int LongestUnbroken = 15;

    private readonly List<Plot?> unplaced = [.. plots];

    public XElement[] Of(IEnumerable<Section> sections) => [.. sections.Select(Draw)];

    public XElement? OtherPlots() => HtmlFigures.Of(unplaced);

    // What a reader quotes comes first, where a phone shows it without scrolling.
    private static int[] AnswerFirst(string[] header)
    {
        int error = Array.IndexOf(header, "Std. error");
        double Place(int column) =>
            error > 0 && column > error && header[column].Split(' ')[0] is "Lower" or "Upper" ? error - 0.5 : column;

        return [.. Enumerable.Range(0, header.Length).OrderBy(Place)];
    }

    // On a narrow page lines break between words, and inside only a long one. Figures never break.
    private static XElement Cell(string text)
    {
        bool isFigure = text is "" || double.TryParse(text.TrimEnd('%'), CultureInfo.InvariantCulture, out _);
        bool hasLongWord = text.Split(' ', '-').Any(word => word.Length > LongestUnbroken);
        return Element("td", isFigure ? null : Class(hasLongWord ? "words long" : "words"), text);
    }

    private static XElement Table(Section section)
    {
        int[] order = AnswerFirst(section.Header);
        return Element(
            "table",
            section.ListsData ? Class("data") : null,
            section.IsText ? Class("text") : null,
            Element("thead", Element("tr", order.Select(column => Element("th", section.Header[column])))),
            Element("tbody", section.Rows.Select(row => Element("tr", order.Select(column => Cell(row[column])))))
        );
    }

    private XElement Draw(Section section)
    {
        bool IsOwn(Plot? plot) =>
            plot is not null && section.Topics.Any(topic => plot.Name.StartsWith(topic, StringComparison.Ordinal));

        var own = unplaced.FindAll(IsOwn);
        unplaced.RemoveAll(IsOwn);
        return Element(
            "section",
            Element("h2", section.FullTitle),
            Element("div", Class("scroll"), new XAttribute("tabindex", 0), Table(section)),
            section.Note is null ? null : Element("p", section.Note),
            section.Guide is null ? null : Element("p", Class("guide"), section.Guide),
            HtmlFigures.Of(own)
        );
    }
}
