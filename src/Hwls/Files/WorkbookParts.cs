using System.Globalization;
using System.IO.Compression;
using System.Xml;
using Hwls.Core.Execution;

namespace Hwls.Files;

/// <summary>
/// Walks a workbook's XML before its reader does, and refuses what no spreadsheet would write. The reader holds a whole
/// row in memory and reads a part once for each sheet that names it, so a tiny file could cost it gigabytes or hours.
/// </summary>
internal sealed class WorkbookParts(Resources resources)
{
    private const int MostSheets = 1000;
    private const int MostSheetRows = 1 << 20;
    private const int MostOtherElements = 1 << 20;
    private const int MostDepth = 64;
    private const int BytesPerString = 40;
    private const string SaveAgain = "No spreadsheet writes that. Save the workbook again, or send the sheet as CSV.";

    /// <summary>What the walk has shown of them.</summary>
    public FormulaCells Formulas { get; } = new(resources);

    /// <summary>Whether the reader needs <see cref="WorkbookDialect"/> first.</summary>
    public bool IsMisread { get; private set; }

    public static void RequireFewSheets(int count) =>
        Limits.Require(count, MostSheets, "sheets", "Save the data's sheet in a workbook of its own.");

    public void Check(ArraySegment<byte> bytes)
    {
        using var archive = new ZipArchive(DataFile.StreamOf(bytes));

        // An entry's stream stops at its stated length, so the statement can be trusted.
        long total = 0;
        foreach (var entry in archive.Entries)
        {
            total += Math.Clamp(entry.Length, 0, int.MaxValue);
            resources.Limits.RequireBody(total);
        }

        // The short parts come first: they list the sheets.
        foreach (var entry in archive.Entries.OrderBy(entry => entry.Length))
        {
            CheckPart(entry);
        }

        // Shared strings and styles are held whole, as objects.
        resources.Claim(
            (IsMisread ? 2 * total : total)
                + (
                    3
                    * archive
                        .Entries.Where(entry => !entry.FullName.Contains("worksheets/", StringComparison.Ordinal))
                        .Sum(entry => entry.Length)
                )
        );
    }

    private static IEnumerable<string> Elements(XmlReader xml)
    {
        while (xml.Read())
        {
            Cancellation.Check();
            if (xml.NodeType == XmlNodeType.Element)
            {
                Limits.Require(xml.Depth, MostDepth, "nesting in a workbook", SaveAgain);
                yield return xml.LocalName;
            }
        }
    }

    private void CheckSheet(XmlReader xml, FormulaCells.PartCells formulas)
    {
        long rows = 0;
        int cells = 0;
        int others = 0;
        bool inCells = false;
        foreach (string name in Elements(xml))
        {
            if (xml.Depth == 1)
            {
                inCells = name == "sheetData";
            }

            IsMisread |= xml.Depth <= 2 && WorkbookDialect.IsMisread(xml);
            if (!inCells)
            {
                others++;
                Limits.Require(others, MostOtherElements, "merged ranges and formats in a sheet", SaveAgain);
            }
            else if (xml.Depth == 2)
            {
                rows = Math.Max(
                    rows + 1,
                    long.TryParse(xml.GetAttribute("r"), CultureInfo.InvariantCulture, out long number) ? number : 0
                );
                cells = 0;
                Limits.Require(rows, MostSheetRows, "rows in a sheet", SaveAgain);
            }
            else if (xml.Depth == 3)
            {
                cells++;
                Limits.Require(cells, Limits.Columns, "cells in a row of a sheet", SaveAgain);
                formulas.EnterCell(xml, (int)rows);
            }
            else if (xml.Depth == 4)
            {
                formulas.EnterChild(xml);
            }
        }
    }

    private static void CheckStyles(XmlReader xml)
    {
        foreach (var (index, _) in Elements(xml).Index())
        {
            Limits.Require(index, MostOtherElements, "styles in a workbook", SaveAgain);
        }
    }

    // Each sheet names a link, and each link a part. Neither may be named twice.
    private static void CheckSheetList(XmlReader xml, Func<string, string?> partOf)
    {
        var parts = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach (string part in Elements(xml).Select(partOf).OfType<string>())
        {
            if (!parts.Add(part))
            {
                throw DataFile.Unreadable(
                    $"Several sheets of the workbook share one part, {Phrases.Quote(part)}. {SaveAgain}"
                );
            }

            RequireFewSheets(parts.Count);
        }
    }

    private string? LinkOfSheet(XmlReader xml)
    {
        Formulas.CalculatesOnOpening |=
            xml.LocalName == "calcPr" && xml.GetAttribute("fullCalcOnLoad") is "1" or "true";
        IsMisread |= WorkbookDialect.IsMisread(xml);
        string? name = xml.GetAttribute("name");
        bool isSheet = xml.LocalName == "sheet";
        while (isSheet && xml.MoveToNextAttribute())
        {
            if (xml.LocalName == "id" && xml.NamespaceURI.Length > 0)
            {
                Formulas.AddSheet(name ?? "", xml.Value);
                return xml.Value;
            }
        }

        return null;
    }

    private string? SheetOfLink(XmlReader xml)
    {
        if (
            xml.GetAttribute("Type")?.EndsWith("/worksheet", StringComparison.Ordinal) != true
            || xml.GetAttribute("Target") is not { } target
        )
        {
            return null;
        }

        string part = target.Split('/', '\\')[^1];
        Formulas.AddLink(xml.GetAttribute("Id") ?? "", part);
        return part;
    }

    private void CheckPart(ZipArchiveEntry entry)
    {
        using var stream = entry.Open();
        try
        {
            using var xml = XmlReader.Create(stream, new() { IgnoreWhitespace = true, IgnoreComments = true });
            xml.MoveToContent();
            CheckPart(xml, entry.Name);
        }
        catch (XmlException)
        {
            // It is a picture or the like, or damage that the reader will report if it needs the part.
        }
    }

    private void CheckPart(XmlReader xml, string part)
    {
        switch (xml.LocalName)
        {
            case "worksheet":
                CheckSheet(xml, Formulas.AddPart(part));
                break;
            case "styleSheet":
                CheckStyles(xml);
                break;
            case "sst":
                resources.Claim(BytesPerString * Elements(xml).LongCount(name => name == "si"));
                break;
            case "workbook":
                IsMisread |= WorkbookDialect.IsMisread(xml);
                CheckSheetList(xml, _ => LinkOfSheet(xml));
                break;
            case "Relationships":
                CheckSheetList(xml, _ => SheetOfLink(xml));
                break;
        }
    }
}
