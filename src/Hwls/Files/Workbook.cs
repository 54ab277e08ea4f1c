using System.Globalization;
using ExcelDataReader;
using Hwls.Core.Execution;
using Hwls.Tables;

namespace Hwls.Files;

/// <summary>An xlsx file.</summary>
internal static class Workbook
{
    // The reader visits every cell of a row, filled or not, in each sheet that is searched for the header.
    private const int MostCellsSearched = 20_000_000;

    private sealed record Header(int SheetIndex, string Sheet, int Row, string[] Names, int Matches);

    public static FileReading Read(
        ArraySegment<byte> bytes,
        WantedColumns wanted,
        FileChoices options,
        Resources resources
    )
    {
        try
        {
            new WorkbookParts(resources).Check(bytes);
            using var reader = ExcelReaderFactory.CreateOpenXmlReader(
                new CancellableStream(bytes),
                new() { FallbackEncoding = TextEncoding.Windows1252 }
            );
            var headers = FindHeaders(reader, wanted, options.Sheet);
            var header = headers.MaxBy(candidate => candidate.Matches)
                ?? throw DataFile.Unreadable(
                    "The workbook has no cells. Put the data on a sheet, under a row of column names."
                );
            var table = DecimalMarks.Read(
                (columns, mark) => ReadSheet(reader, header, columns, mark, resources),
                wanted,
                options.Decimal,
                MarkHint.Neutral
            );
            if (
                headers.FindAll(other => other != header && other.Matches == wanted.RequiredCount) is
                { Count: > 0 } others
            )
            {
                table.Warnings.Add(
                    new(
                        "sheet-assumed",
                        $"Sheet {Phrases.Quote(header.Sheet)} was read, "
                            + "but the same columns are on "
                            + $"{Phrases.List("sheet", others.Select(other => other.Sheet))}. "
                            + "Set 'sheet' to choose."
                    )
                    {
                        Remedy = new(Change.SetSheet, Text: header.Sheet),
                    }
                );
            }

            return new(table, header.Row, Sheet: header.Sheet);
        }
        catch (Exception exception)
            when (exception is not (RefusalException or OperationCanceledException or OutOfMemoryException))
        {
            // The reader meets damage with whatever exception its parsers happen to raise.
            throw DataFile.Unreadable(
                "This is a zip archive but not a readable xlsx workbook. "
                    + "Save it again as xlsx, or send the CSV itself, plain or gzipped."
            );
        }
    }

    private static List<Header> FindHeaders(IExcelDataReader reader, WantedColumns wanted, string? sheet)
    {
        long searched = 0;
        List<string> sheets = [];
        List<(Header Header, bool Visible)> headers = [];
        for (bool more = reader.ResultsCount > 0; more; more = reader.NextResult())
        {
            sheets.Add(reader.Name);
            Limits.Require(reader.FieldCount, Limits.Columns, "columns", "Save the workbook again.");
            using var cursor = new SheetCursor(reader);
            Header? best = null;
            while (
                best?.Matches != wanted.RequiredCount
                && cursor.RowNumber <= TextLayout.MostTitleLines
                && cursor.MoveNext()
            )
            {
                Cancellation.Check();
                searched += reader.FieldCount;
                Limits.Require(
                    searched,
                    MostCellsSearched,
                    "cells above the sheets' headers",
                    "Save the data's sheet in a workbook of its own."
                );
                string[] names = cursor.Texts();
                int matches = wanted.Matches(names);
                bool isBetter =
                    best is null || (matches, names.Length).CompareTo((best.Matches, best.Names.Length)) > 0;
                if (names.Length > 0 && isBetter)
                {
                    best = new(sheets.Count - 1, reader.Name, cursor.RowNumber, names, matches);
                }
            }

            if (best is not null)
            {
                headers.Add((best, reader.VisibleState == "visible"));
            }
        }

        if (sheet is null)
        {
            return [.. headers.OrderByDescending(found => found.Visible).Select(found => found.Header)];
        }

        int index = sheets.FindIndex(name => Spelling.Key(name) == Spelling.Key(sheet));
        if (
            index < 0
            && int.TryParse(sheet, NumberStyles.None, CultureInfo.InvariantCulture, out int position)
            && position <= sheets.Count
        )
        {
            index = position - 1;
        }

        return index >= 0
            ? [.. headers.Select(found => found.Header).Where(header => header.SheetIndex == index)]
            : throw RefusalException.Invalid(
                "unknown-sheet",
                $"There is no sheet {Phrases.Quote(sheet)}. "
                    + $"Set 'sheet' to a position from 1, or to one of the {Phrases.List("name", sheets)}."
            );
    }

    private static Table ReadSheet(
        IExcelDataReader reader,
        Header header,
        WantedColumns wanted,
        DecimalMark mark,
        Resources resources
    )
    {
        reader.Reset();
        for (int skipped = 0; skipped < header.SheetIndex; skipped++)
        {
            reader.NextResult();
        }

        // The reader visits every cell of the rectangle, filled or not.
        Limits.Require(
            (double)reader.RowCount * reader.FieldCount,
            resources.Limits.Cells,
            "cells in a sheet's used range",
            "Delete the stray cells far below or beside the data."
        );
        using var cursor = new SheetCursor(reader);
        while (cursor.RowNumber < header.Row)
        {
            cursor.MoveNext();
        }

        var table = new Table(wanted, mark, resources, reader.RowCount - header.Row)
        {
            Schema = { Title = $"sheet {Phrases.Quote(header.Sheet)} (header on row {header.Row})" },
        };
        return Grid.Fill(table, header.Names, cursor, delimiter: null);
    }

    /// <summary>The reader takes no token, but it does keep reading.</summary>
    private sealed class CancellableStream(ArraySegment<byte> bytes)
        : MemoryStream(bytes.Array ?? [], bytes.Offset, bytes.Count, writable: false)
    {
        public override int Read(byte[] buffer, int offset, int count)
        {
            Cancellation.Check();
            return base.Read(buffer, offset, count);
        }
    }
}
