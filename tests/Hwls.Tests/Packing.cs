using System.IO.Compression;
using System.Xml.Linq;

namespace Hwls.Tests;

/// <summary>Writes the binary forms that the readers take.</summary>
internal static class Packing
{
    private const string Relationships = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    private static readonly XNamespace Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private static readonly XNamespace Package = "http://schemas.openxmlformats.org/package/2006/relationships";

    /// <summary>As a row's last cell, hides it.</summary>
    public static object Hidden { get; } = new();

    public static byte[] Gzip(byte[] bytes)
    {
        using var buffer = new MemoryStream();
        using (var gzip = new GZipStream(buffer, CompressionLevel.Fastest))
        {
            gzip.Write(bytes);
        }

        return buffer.ToArray();
    }

    /// <summary>A cell is a number, text, a date, null, or one of the records below.</summary>
    public static byte[] Workbook(params (string Name, object?[][] Rows)[] sheets)
    {
        using var buffer = new MemoryStream();
        using (var archive = new ZipArchive(buffer, ZipArchiveMode.Create))
        {
            Add(
                "xl/workbook.xml",
                new(
                    Main + "workbook",
                    new XElement(
                        Main + "sheets",
                        sheets.Select(
                            (sheet, i) =>
                                new XElement(
                                    Main + "sheet",
                                    new XAttribute("name", sheet.Name),
                                    new XAttribute("sheetId", i + 1),
                                    new XAttribute(XName.Get("id", Relationships), $"sheet{i}")
                                )
                        )
                    )
                )
            );
            Add(
                "xl/_rels/workbook.xml.rels",
                new(
                    Package + "Relationships",
                    sheets.Select((_, i) => Relation($"sheet{i}", "worksheet", $"worksheets/sheet{i}.xml")),
                    Relation("styles", "styles", "styles.xml")
                )
            );
            Add(
                "xl/styles.xml",
                new(
                    Main + "styleSheet",
                    new XElement(
                        Main + "cellXfs",
                        new[] { 0, 14, 9 }.Select(format => new XElement(
                            Main + "xf",
                            new XAttribute("numFmtId", format)
                        ))
                    )
                )
            );
            foreach (var (i, sheet) in sheets.Index())
            {
                Add(
                    $"xl/worksheets/sheet{i}.xml",
                    new(
                        Main + "worksheet",
                        new XElement(
                            Main + "sheetData",
                            sheet.Rows.Select(
                                (row, r) =>
                                    new XElement(
                                        Main + "row",
                                        new XAttribute("r", r + 1),
                                        row.Contains(Hidden) ? new XAttribute("hidden", 1) : null,
                                        row.Select((cell, c) => Cell(cell, $"{(char)('A' + c)}{r + 1}"))
                                    )
                            )
                        ),
                        new XElement(Main + "mergeCells", sheet.Rows.SelectMany(Merges))
                    )
                );
            }

            void Add(string path, XElement content)
            {
                using var entry = archive.CreateEntry(path).Open();
                content.Save(entry, SaveOptions.DisableFormatting);
            }
        }

        return buffer.ToArray();
    }

    /// <summary>Sheets that all share one part, whose cells are one fragment repeated.</summary>
    public static byte[] OddWorkbook(int sheets, string start, string fragment, int repeats, string end)
    {
        using var buffer = new MemoryStream();
        using (var archive = new ZipArchive(buffer, ZipArchiveMode.Create))
        {
            var numbers = Enumerable.Range(1, sheets);
            string list = string.Concat(numbers.Select(i => $"<sheet name='s{i}' sheetId='{i}' r:id='link{i}'/>"));
            Add(
                "xl/workbook.xml",
                [$"<workbook xmlns='{Main}' xmlns:r='{Relationships}'><sheets>{list}</sheets></workbook>"]
            );
            Add(
                "xl/_rels/workbook.xml.rels",
                [
                    $"{new XElement(Package + "Relationships", numbers.Select(i => Relation($"link{i}", "worksheet", "worksheets/sheet.xml")))}",
                ]
            );
            var thousands = Enumerable.Repeat(string.Concat(Enumerable.Repeat(fragment, 1000)), repeats / 1000);
            Add(
                "xl/worksheets/sheet.xml",
                [$"<worksheet xmlns='{Main}'><sheetData>{start}", .. thousands, $"{end}</sheetData></worksheet>"]
            );

            void Add(string path, string[] texts)
            {
                using var writer = new StreamWriter(archive.CreateEntry(path).Open());
                Array.ForEach(texts, writer.Write);
            }
        }

        return buffer.ToArray();
    }

    private static XElement Relation(string id, string type, string target) =>
        new(
            Package + "Relationship",
            new XAttribute("Id", id),
            new XAttribute("Type", $"{Relationships}/{type}"),
            new XAttribute("Target", target)
        );

    private static IEnumerable<XElement> Merges(object?[] row, int r) =>
        from cell in row.Index()
        let letter = (char)('A' + cell.Index)
        let merged = cell.Item as Merged
        where merged is not null
        select new XElement(Main + "mergeCell", new XAttribute("ref", $"{letter}{r + 1}:{letter}{r + merged.Rows}"));

    private static XElement? Cell(object? value, string place) =>
        value switch
        {
            _ when value is null || value == Hidden => null,
            Merged merged => Cell(merged.Value, place),
            Formula formula => new(
                Main + "c",
                new XAttribute("r", place),
                new XElement(Main + "f", "1+1"),
                new XElement(Main + "v", formula.Result)
            ),
            string text => new(
                Main + "c",
                new XAttribute("r", place),
                new XAttribute("t", "inlineStr"),
                new XElement(Main + "is", new XElement(Main + "t", text))
            ),
            Percent percent => new(
                Main + "c",
                new XAttribute("r", place),
                new XAttribute("s", 2),
                new XElement(Main + "v", percent.Share)
            ),
            DateTime date => new(
                Main + "c",
                new XAttribute("r", place),
                new XAttribute("s", 1),
                new XElement(Main + "v", date.ToOADate())
            ),
            _ => new(Main + "c", new XAttribute("r", place), new XElement(Main + "v", value)),
        };

    /// <summary>A cell that is merged with those below it.</summary>
    public sealed record Merged(object Value, int Rows);

    /// <param name="Result">Null if it was never calculated.</param>
    public sealed record Formula(double? Result);

    /// <summary>A number that is formatted as a percentage.</summary>
    public sealed record Percent(double Share);
}
