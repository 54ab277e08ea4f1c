using System.Globalization;
using ExcelDataReader;
using ExcelDataReader.Exceptions;
using Hwls.Core.Execution;
using Hwls.Tables;

namespace Hwls.Files;

/// <summary>An xlsx file, or an old xls.</summary>
internal sealed class Workbook : DataFile
{
    // The reader visits every cell of a row, filled or not, in each sheet that is searched for the header.
    private const int MostCellsSearched = 20_000_000;

    // The reader holds an xls's strings and its index of rows as objects.
    private const int BytesPerXlsByte = 12;

    private readonly IExcelDataReader reader;
    private readonly List<Worksheet> sheets = [];
    private long searched;

    public Workbook(ArraySegment<byte> bytes, Resources resources)
        : base(resources)
    {
        var parts = new WorkbookParts(resources);
        reader = Guard(() =>
        {
            var options = new ExcelReaderConfiguration { FallbackEncoding = TextEncoding.Windows1252 };
            if (bytes[0] == 'P')
            {
                parts.Check(bytes);
                var readable = parts.IsMisread ? WorkbookDialect.Rewrite(bytes) : bytes;
                return ExcelReaderFactory.CreateOpenXmlReader(new CancellableStream(readable), options);
            }

            if (bytes[0] == 0xD0 && !CompoundHeader.IsSound(bytes))
            {
                throw new InvalidDataException();
            }

            resources.Claim((long)BytesPerXlsByte * bytes.Count);
            return ExcelReaderFactory.CreateBinaryReader(new CancellableStream(bytes), options);
        });
        for (bool more = reader.ResultsCount > 0; more; more = Guard(reader.NextResult))
        {
            WorkbookParts.RequireFewSheets(sheets.Count + 1);
            Limits.Require(reader.FieldCount, Limits.Columns, "columns", "Save the workbook again.");
            sheets.Add(new(reader, sheets.Count, parts.Formulas.UncalculatedIn(reader.Name ?? ""), resources.Limits));
        }

        if (sheets.Count == 0)
        {
            throw Unreadable("The workbook has no sheets. Put the data on one, under a row of column names.");
        }
    }

    public override IReadOnlyList<Sheet> Sheets => sheets;

    /// <summary>
    /// Whether the bytes begin as a zip archive, a compound file or a bare sheet of Excel 2 to 4 does.
    /// </summary>
    public static bool Opens(ReadOnlySpan<byte> bytes) =>
        bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] or [9, 0 or 2 or 4, 4 or 6, 0, ..];

    /// <summary>The reader meets damage with whatever exception its parsers happen to raise.</summary>
    public static T Guard<T>(Func<T> step)
    {
        try
        {
            return step();
        }
        catch (Exception exception)
            when (exception is not (RefusalException or OperationCanceledException or OutOfMemoryException))
        {
            throw Unreadable(
                exception is InvalidPasswordException
                    ? "The workbook has a password. Save it without one."
                    : "This is not a readable xlsx or xls workbook: it is damaged, has a password, or is "
                        + "another kind of "
                        + "archive. Save it again as a plain xlsx, or send the CSV itself, plain or gzipped."
            );
        }
    }

    public override IReadOnlyList<Sheet> Candidates(string? sheet)
    {
        if (sheet is null)
        {
            return [.. sheets.OrderBy(each => each.IsHidden)];
        }

        int.TryParse(sheet, NumberStyles.None, CultureInfo.InvariantCulture, out int position);
        var named = sheets.Find(each => Spelling.Key(each.Name) == Spelling.Key(sheet))
            ?? sheets.ElementAtOrDefault(position - 1);
        return named is not null
            ? [named]
            : throw RefusalException.Invalid(
                "unknown-sheet",
                $"There is no sheet {Phrases.Quote(sheet)}. Set 'sheet' to a position from 1, "
                    + $"or to one of the {Phrases.List("name", sheets.Select(each => each.Name))}."
            );
    }

    public override void Dispose()
    {
        reader.Dispose();
        base.Dispose();
    }

    // The tops of all sheets come first, since nearly every header is there.
    protected override IReadOnlyList<Header> SearchHeaders(WantedColumns wanted, int lineCount, string? sheet)
    {
        Header[] SearchAll(int lastRow) =>
            [
                .. Candidates(sheet)
                    .OfType<Worksheet>()
                    .Select(each => Search(each, wanted, lineCount, lastRow))
                    .OfType<Header>(),
            ];

        var tops = SearchAll(TextLayout.SearchedLines + lineCount);
        Limits.Require(
            searched,
            MostCellsSearched,
            "cells above the sheets' headers",
            "Save the data's sheet in a workbook of its own."
        );
        int MostMatches(Header[] headers) =>
            headers.Select(header => wanted.Matches(header.Names)).DefaultIfEmpty(-1).Max();

        var deeper = MostMatches(tops) < wanted.Required.Count ? SearchAll(int.MaxValue) : [];
        return MostMatches(deeper) > MostMatches(tops) ? deeper : tops;
    }

    private Header? Search(Worksheet sheet, WantedColumns wanted, int lineCount, int lastRow)
    {
        using var cursor = sheet.Open(1);
        var lines = new Queue<string[]>();
        Header? best = null;
        (int Matches, int Names) bestScore = (-1, 0);
        while (
            bestScore.Matches < wanted.Required.Count
            && cursor.RowNumber < lastRow
            && searched <= MostCellsSearched
            && cursor.MoveNext()
        )
        {
            Cancellation.Check();
            searched += cursor.CellCount;
            lines.Enqueue(cursor.Texts());
            if (lines.Count < lineCount)
            {
                continue;
            }

            var header = new Header(
                sheet,
                [.. lines],
                cursor.RowNumber + 1 - lineCount,
                cursor.RowNumber + 1,
                cursor.CellCount
            );
            var score = (wanted.Matches(header.Names), header.Names.Length);
            if (lines.Dequeue().Length > 0 && score.CompareTo(bestScore) > 0)
            {
                best = header;
                bestScore = score;
            }
        }

        return best;
    }

    /// <summary>Is made while the reader is at it.</summary>
    private sealed class Worksheet(
        IExcelDataReader reader,
        int index,
        IReadOnlySet<(int, int)> uncalculated,
        Limits limits
    ) : Sheet
    {
        private readonly int columnCount = reader.FieldCount;

        public override string Name { get; } = reader.Name ?? "";

        public override bool IsHidden { get; } = reader.VisibleState is not (null or "visible");

        public override int RowCount { get; } = reader.RowCount;

        public override T Read<T>(int firstRow, Func<RowCursor, T> read)
        {
            // The reader visits every cell of the rectangle, filled or not.
            Limits.Require(
                (double)RowCount * columnCount,
                limits.Cells,
                "cells in a sheet's used range",
                $"Delete the stray cells far below or beside the data of {Title}."
            );
            using var cursor = Open(firstRow);
            return read(cursor);
        }

        public SheetCursor Open(int firstRow) =>
            Guard(() =>
            {
                reader.Reset();
                for (int skipped = 0; skipped < index; skipped++)
                {
                    reader.NextResult();
                }

                return new SheetCursor(reader, firstRow, uncalculated);
            });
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
