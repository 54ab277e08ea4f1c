using System.Globalization;
using System.IO.Compression;
using ExcelDataReader;
using Hwls.Data.Tables;

namespace Hwls.Data.Files;

/// <summary>An xlsx file.</summary>
internal static class Workbook
{
    private sealed record Header(int SheetIndex, string Sheet, int Row, string[] Names, int Matches);

    public static FileReading Read(ArraySegment<byte> bytes, WantedColumns wanted, FileChoices options, Allowance allowance)
    {
        try
        {
            RequireModestExpansion(bytes, allowance);
            using var reader = ExcelReaderFactory.CreateOpenXmlReader(DataFile.Open(bytes), new() { FallbackEncoding = TextEncoding.Windows1252 });
            var headers = FindHeaders(reader, wanted, options.Sheet);
            var header = headers.MaxBy(candidate => candidate.Matches) ?? throw DataFile.Unreadable("The workbook has no cells. Put the data on a sheet, under a row of column names.");
            var table = DecimalMarks.Read((columns, mark) => ReadSheet(reader, header, columns, mark, allowance), wanted, options.Decimal, MarkHint.Neutral);
            if (headers.FindAll(other => other != header && other.Matches == wanted.RequiredCount) is { Count: > 0 } others)
            {
                table.Warnings.Add(new("sheet-assumed", $"Sheet {Phrases.Quote(header.Sheet)} was read, but the same columns are on {Phrases.List("sheet", others.Select(other => other.Sheet))}. Set 'sheet' to choose."));
            }

            return new(table, header.Row, Sheet: header.Sheet);
        }
        catch (Exception exception) when (exception is not (RefusalException or OperationCanceledException or OutOfMemoryException))
        {
            // The reader meets damage with whatever exception its parsers happen to raise.
            throw DataFile.Unreadable("This is a zip archive but not a readable xlsx workbook. Save it again as xlsx, or send the CSV itself, plain or gzipped.");
        }
    }

    // An entry's stream stops at its stated length, so the statement can be trusted.
    private static void RequireModestExpansion(ArraySegment<byte> bytes, Allowance allowance)
    {
        using var archive = new ZipArchive(DataFile.Open(bytes));
        long total = 0;
        foreach (var entry in archive.Entries)
        {
            allowance.Limits.RequireBody(total += Math.Clamp(entry.Length, 0, int.MaxValue));
        }

        // Shared strings and styles are held whole, as objects.
        allowance.Claim(total + (3 * archive.Entries.Where(entry => !entry.FullName.Contains("worksheets/", StringComparison.Ordinal)).Sum(entry => entry.Length)));
    }

    private static List<Header> FindHeaders(IExcelDataReader reader, WantedColumns wanted, string? sheet)
    {
        List<string> sheets = [];
        List<(Header Header, bool Visible)> headers = [];
        for (bool more = reader.ResultsCount > 0; more; more = reader.NextResult())
        {
            sheets.Add(reader.Name);
            DataLimits.Require(reader.FieldCount, DataLimits.Columns, "columns", "Save the workbook again.");
            using var cursor = new SheetCursor(reader);
            Header? best = null;
            while (best?.Matches != wanted.RequiredCount && cursor.RowNumber <= TextLayout.MostTitleLines && cursor.MoveNext())
            {
                string[] names = cursor.Texts();
                int matches = wanted.Matches(names);
                best = names.Length > 0 && (best is null || (matches, names.Length).CompareTo((best.Matches, best.Names.Length)) > 0) ? new(sheets.Count - 1, reader.Name, cursor.RowNumber, names, matches) : best;
            }

            if (best is not null)
            {
                headers.Add((best, reader.VisibleState == "visible"));
            }

            DataLimits.Require(sheets.Count, 1000, "sheets", "Save the data's sheet in a workbook of its own.");
        }

        if (sheet is null)
        {
            return [.. headers.OrderByDescending(found => found.Visible).Select(found => found.Header)];
        }

        int index = sheets.FindIndex(name => Spelling.Key(name) == Spelling.Key(sheet));
        index = index < 0 && int.TryParse(sheet, NumberStyles.None, CultureInfo.InvariantCulture, out int position) && position <= sheets.Count ? position - 1 : index;
        return index >= 0
            ? [.. headers.Select(found => found.Header).Where(header => header.SheetIndex == index)]
            : throw RefusalException.Invalid("unknown-sheet", $"There is no sheet {Phrases.Quote(sheet)}. Set 'sheet' to a position from 1, or to one of the {Phrases.List("name", sheets)}.");
    }

    private static Table ReadSheet(IExcelDataReader reader, Header header, WantedColumns wanted, DecimalMark mark, Allowance allowance)
    {
        reader.Reset();
        for (int skipped = 0; skipped < header.SheetIndex; skipped++)
        {
            reader.NextResult();
        }

        // The reader visits every cell of the rectangle, filled or not.
        DataLimits.Require((double)reader.RowCount * reader.FieldCount, allowance.Limits.Cells, "cells in a sheet's used range", "Delete the stray cells far below or beside the data.");
        using var cursor = new SheetCursor(reader);
        while (cursor.RowNumber < header.Row)
        {
            cursor.MoveNext();
        }

        var table = new Table(wanted, mark, allowance, reader.RowCount - header.Row) { Title = $"sheet {Phrases.Quote(header.Sheet)} (header on row {header.Row})" };
        return Grid.Fill(table, header.Names, cursor, delimiter: null);
    }
}
