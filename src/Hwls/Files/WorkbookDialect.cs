using System.IO.Compression;
using System.Xml;
using Hwls.Core.Execution;

namespace Hwls.Files;

/// <summary>
/// Rewrites the sound spellings of an xlsx that its reader misreads or refuses: true for 1, the strict namespaces, a
/// column with no width, and a default row height of 0.
/// </summary>
internal static class WorkbookDialect
{
    private const string Strict = "http://purl.oclc.org/ooxml/";

    private static readonly (string Strict, string Usual)[] Namespaces =
    [
        ($"{Strict}spreadsheetml/main", "http://schemas.openxmlformats.org/spreadsheetml/2006/main"),
        (
            $"{Strict}officeDocument/relationships",
            "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
        ),
    ];

    /// <summary>Whether the element that the reader is at needs it.</summary>
    public static bool IsMisread(XmlReader xml) =>
        xml.LocalName switch
        {
            "workbook" => xml.NamespaceURI.StartsWith(Strict, StringComparison.Ordinal),
            "workbookPr" => xml.GetAttribute("date1904") == "true",
            "row" => xml.GetAttribute("hidden") == "true"
                || (xml.GetAttribute("customHeight") == "true" && IsZero(xml.GetAttribute("ht"))),
            "col" => xml.GetAttribute("width") is null,
            "sheetFormatPr" => IsZero(xml.GetAttribute("defaultRowHeight")),
            _ => false,
        };

    /// <param name="bytes">A workbook that <see cref="WorkbookParts"/> has passed.</param>
    public static ArraySegment<byte> Rewrite(ArraySegment<byte> bytes)
    {
        using var source = new ZipArchive(DataFile.StreamOf(bytes));
        using var buffer = new MemoryStream();
        using (var target = new ZipArchive(buffer, ZipArchiveMode.Create, leaveOpen: true))
        {
            foreach (var entry in source.Entries.Where(entry => IsRead(entry.FullName)))
            {
                using var from = entry.Open();
                using var to = target.CreateEntry(entry.FullName, CompressionLevel.Fastest).Open();
                using var reader = XmlReader.Create(from);
                using var writer = XmlWriter.Create(to, new() { NewLineHandling = NewLineHandling.Entitize });
                Copy(reader, writer);
            }
        }

        return buffer.ToArray();
    }

    private static bool IsZero(string? number) =>
        Tables.NumberText.TryParse(number, Tables.DecimalMark.Point, out double value) && value == 0;

    private static bool IsRead(string part) =>
        part.StartsWith("xl", StringComparison.OrdinalIgnoreCase)
        && Path.GetExtension(part).ToUpperInvariant() is ".XML" or ".RELS";

    private static string Usual(string name) =>
        Array.Find(Namespaces, each => name.StartsWith(each.Strict, StringComparison.Ordinal))
            is (not null and var strict, var usual)
            ? usual + name[strict.Length..]
            : name;

    private static void Copy(XmlReader reader, XmlWriter writer)
    {
        while (reader.Read())
        {
            Cancellation.Check();

            // Widths and heights say nothing of the cells.
            while (reader is { NodeType: XmlNodeType.Element, LocalName: "cols" or "sheetFormatPr" })
            {
                reader.Skip();
            }

            if (reader.NodeType == XmlNodeType.Element)
            {
                CopyElement(reader, writer);
            }
            else if (reader.NodeType == XmlNodeType.EndElement)
            {
                writer.WriteFullEndElement();
            }
            else if (reader is { Depth: > 0, NodeType: not (XmlNodeType.Comment or XmlNodeType.ProcessingInstruction) })
            {
                writer.WriteString(reader.Value);
            }
        }
    }

    private static void CopyElement(XmlReader reader, XmlWriter writer)
    {
        bool isEmpty = reader.IsEmptyElement;
        writer.WriteStartElement(reader.Prefix, reader.LocalName, Usual(reader.NamespaceURI));
        while (reader.MoveToNextAttribute())
        {
            string value = reader switch
            {
                { LocalName: "hidden" or "date1904" or "customHeight", Value: "true" } => "1",
                { LocalName: "Type" or "xmlns" } or { Prefix: "xmlns" } => Usual(reader.Value),
                _ => reader.Value,
            };
            writer.WriteAttributeString(reader.Prefix, reader.LocalName, Usual(reader.NamespaceURI), value);
        }

        if (isEmpty)
        {
            writer.WriteEndElement();
        }
    }
}
