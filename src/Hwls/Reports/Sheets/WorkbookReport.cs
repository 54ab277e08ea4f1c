using System.Text.RegularExpressions;
using SpreadCheetah;
using SpreadCheetah.Styling;
using SpreadCheetah.Worksheets;

namespace Hwls.Reports.Sheets;

/// <summary>
/// A result as an xlsx workbook, with a sheet for each list. Text is stored as text, and never as a formula.
/// </summary>
internal static partial class WorkbookReport
{
    // Excel's limits.
    private const int RowsPerSheet = 1_048_575;
    private const int LongestText = 32_767;

    // The library is asynchronous throughout, but nothing waits on a stream in memory.
    public static byte[] Write(ResultTable[] tables) => WriteAsync(tables).GetAwaiter().GetResult();

    private static async Task<byte[]> WriteAsync(ResultTable[] tables)
    {
        using var stream = new MemoryStream();
        using (var book = await Spreadsheet.CreateNewAsync(stream).ConfigureAwait(false))
        {
            var bold = book.AddStyle(new() { Font = { Bold = true } });
            foreach (var table in tables)
            {
                foreach (var (index, row) in table.FullRows().Index())
                {
                    if (index % RowsPerSheet == 0)
                    {
                        await StartSheetAsync(book, table, index / RowsPerSheet, bold).ConfigureAwait(false);
                    }

                    await book.AddRowAsync(Array.ConvertAll(row, ToCell)).ConfigureAwait(false);
                }
            }

            await book.FinishAsync().ConfigureAwait(false);
        }

        return stream.ToArray();
    }

    private static async Task StartSheetAsync(Spreadsheet book, ResultTable table, int part, StyleId bold)
    {
        var options = new WorksheetOptions { FrozenRows = 1 };
        foreach (var (name, index) in table.Columns)
        {
            options.Column(index + 1).Width = name switch
            {
                "message" => 120,
                "name" or "flags" or "value" => 30,
                _ => 15,
            };
        }

        await book.StartWorksheetAsync(part == 0 ? table.Name : $"{table.Name} {part + 1}", options)
            .ConfigureAwait(false);
        await book.AddHeaderRowAsync(table.Header.Select(Literal).ToArray(), bold).ConfigureAwait(false);
    }

    private static DataCell ToCell(ResultCell cell) =>
        cell.Text is { Length: > 0 } text ? new(Literal(text)) : new DataCell(cell.Number);

    private static string Literal(string text)
    {
        string kept = text.Length > LongestText ? Cut(text) : text;
        return Unsafe().Replace(kept, found => $"_x{(int)found.Value[0]:X4}_");
    }

    private static string Cut(string text)
    {
        const int End = LongestText - 3;
        return text[..(char.IsLowSurrogate(text[End]) ? End - 1 : End)] + "...";
    }

    // What XML cannot hold is spelt as _x001B_, and so is the first mark of any text that looks like such a spelling.
    [GeneratedRegex(@"_(?=x[0-9A-Fa-f]{4}_)|[\x00-\x08\x0B-\x1F\uFFFE\uFFFF]")]
    private static partial Regex Unsafe();
}
