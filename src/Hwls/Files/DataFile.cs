using Hwls.Tables;

namespace Hwls.Files;

/// <summary>A file that is open. It is judged by what it holds, whatever it is called.</summary>
internal abstract class DataFile(Resources resources) : IDisposable
{
    /// <summary>Null for a workbook.</summary>
    public virtual string? EncodingName => null;

    /// <summary>A text file has one, under its likeliest delimiter.</summary>
    public abstract IReadOnlyList<Sheet> Sheets { get; }

    protected Resources Resources => resources;

    public static DataFile Open(ArraySegment<byte> bytes, FileChoices choices, Resources resources)
    {
        bytes = Compression.Expand(bytes, resources);
        if (!Workbook.Opens(bytes))
        {
            return new TextFile(bytes, choices, resources);
        }

        RefusalException.RequireOption(choices.Delimiter is null, "delimiter", "left out for a workbook");
        RefusalException.RequireOption(choices.Encoding is null, "encoding", "left out for a workbook");
        return new Workbook(bytes, resources);
    }

    public static RefusalException Unreadable(string message) => RefusalException.Invalid("unreadable-file", message);

    public static MemoryStream StreamOf(ArraySegment<byte> bytes) =>
        new(bytes.Array ?? [], bytes.Offset, bytes.Count, writable: false);

    /// <param name="arrange">Reshapes the table and chooses its rows.</param>
    public FileReading Read(WantedColumns wanted, FileChoices choices, Func<Table, Table>? arrange = null)
    {
        List<FitWarning> warnings = [];
        var (sheet, read) =
            choices.Grids.Count > 0 ? FindGrids(choices, warnings) : FindTable(wanted, choices, warnings);
        FileReading? main = null;
        var table = DecimalMarks.Read(
            (columns, mark) =>
            {
                var reading = read(columns, mark);
                main = columns == wanted ? reading : main;
                return reading.Table;
            },
            wanted,
            choices.Decimal,
            sheet.MarkHint,
            arrange
        );
        table.Warnings.AddRange(warnings);
        return (main ?? throw new InvalidOperationException("The wanted columns are always read.")) with
        {
            Table = table,
        };
    }

    /// <summary>Where a table may be: the sheet that is named, or else every one with the visible first.</summary>
    public abstract IReadOnlyList<Sheet> Candidates(string? sheet);

    public virtual void Dispose() { }

    /// <summary>The likeliest header of each candidate that has any cells.</summary>
    protected abstract IReadOnlyList<Header> SearchHeaders(WantedColumns wanted, int lineCount, string? sheet);

    private static void WarnOfOtherSheets(Sheet read, IEnumerable<Sheet> alike, string what, List<FitWarning> warnings)
    {
        if (
            read.Name is { } name
            && alike.Where(other => other != read).Select(other => other.Name ?? "").ToArray() is [_, ..] others
        )
        {
            warnings.Add(
                new(
                    "sheet-assumed",
                    $"Sheet {Phrases.Quote(name)} was read, but {what} on {Phrases.List("sheet", others)}. "
                        + "Set 'sheet' to choose."
                )
                {
                    Remedy = new(Change.SetSheet, Text: name),
                }
            );
        }
    }

    private (Sheet, Func<WantedColumns, DecimalMark, FileReading>) FindGrids(
        FileChoices choices,
        List<FitWarning> warnings
    )
    {
        var local = choices.Grids.Where(grid => grid.Range.Sheet is null).Select(grid => grid.Range).ToArray();
        var candidates = Candidates(choices.Sheet);
        var filled = candidates
            .Where(sheet => Array.TrueForAll(local, range => Header.At(sheet, range, 0) is not null))
            .ToArray();
        var usual = filled.FirstOrDefault() ?? candidates[0];
        WarnOfOtherSheets(usual, local.Length > 0 ? filled : [], "those ranges have cells too", warnings);
        PlateGrid[] grids =
        [
            .. choices.Grids.Select(grid => new PlateGrid(
                grid.Name,
                grid.Range.Sheet is { } name ? Candidates(name)[0] : usual,
                grid.Range
            )),
        ];
        return (grids[0].Sheet, new PlateReader(grids, choices.SkipsHidden, resources).Read);
    }

    private (Sheet, Func<WantedColumns, DecimalMark, FileReading>) FindTable(
        WantedColumns wanted,
        FileChoices choices,
        List<FitWarning> warnings
    )
    {
        string? sheet = choices.Range.Sheet ?? choices.Sheet;
        var headers = choices.Range switch
        {
            { FirstRow: not null } range => HeadersAt(range, choices.HeaderRows ?? 1, sheet),
            _ when wanted.Required.Count == 0 => [GuessHeader(wanted, choices.HeaderRows, sheet, warnings)],
            _ => SearchHeaders(wanted, Math.Max(1, choices.HeaderRows ?? 1), sheet),
        };
        var header = headers.MaxBy(candidate => wanted.Matches(candidate.Names)) ?? throw NoCells();
        header = Preamble.WithCaption(choices.Range.FirstRow is null ? Preamble.Skip(header, wanted) : header);
        if (choices.Range.Left >= header.Width && choices.Range.FirstRow is null)
        {
            throw header.Sheet.Outside(choices.Range, "table.range");
        }

        var alike = headers.Where(other => wanted.Matches(other.Names) == wanted.Required.Count);
        WarnOfOtherSheets(header.Sheet, alike.Select(other => other.Sheet), "the same columns are", warnings);
        if (choices.Range.LastRow is null)
        {
            header.Sheet.RequireFewRows(header.DataRow, resources.Limits);
        }

        return (header.Sheet, Read);

        FileReading Read(WantedColumns columns, DecimalMark mark) =>
            header.Sheet.Read(header.DataRow, cursor =>
                new TableReader(header, choices, new(header, choices, columns, mark, resources)).Read(cursor)
            );
    }

    private Header[] HeadersAt(CellRange range, int lineCount, string? sheet)
    {
        var candidates = Candidates(sheet);
        Header?[] found = [.. candidates.Select((each, index) => TryHeaderAt(each, isLikeliest: index == 0))];
        return found.OfType<Header>().ToArray() is [_, ..] headers
            ? headers
            : throw candidates[0].Outside(range, "table.range");

        // Under a wrong delimiter, sound quotation marks look stray.
        Header? TryHeaderAt(Sheet each, bool isLikeliest)
        {
            try
            {
                return Header.At(each, range, lineCount);
            }
            catch (RefusalException refusal) when (refusal.Code == "stray-quote" && !isLikeliest)
            {
                return null;
            }
        }
    }

    // With no name to go by, the table is the one with the most numbers.
    private Header GuessHeader(WantedColumns wanted, int? lineCount, string? sheet, List<FitWarning> warnings)
    {
        var sheets = sheet is null ? Sheets.Where(each => !each.IsHidden).DefaultIfEmpty(Sheets[0]) : Candidates(sheet);
        var tables = sheets
            .SelectMany(each => TableFinder.Find(each, resources).Select(table => (Sheet: each, Table: table)))
            .OrderByDescending(found => wanted.Lettered.All(position => position <= found.Table.Range.Right))
            .ThenByDescending(found => found.Table.Numbers)
            .ToArray();
        var (chosen, table) = tables.Length > 0 ? tables[0] : throw NoCells();
        if (tables.Skip(1).Any(other => other.Table.Range.Top < table.Range.Top || other.Sheet != chosen))
        {
            warnings.Add(
                new(
                    "table-assumed",
                    $"No column is named, so the largest table was read: {table.Range} of {chosen.Title}. "
                        + "There are others. Set 'table.range' to choose."
                )
                {
                    Remedy = Patches.OfTable(
                        "range",
                        chosen.Name is { } name ? $"{name}!{table.Range}" : $"{table.Range}"
                    ),
                }
            );
        }

        return Header.At(chosen, CellRange.Whole with { FirstRow = table.Range.Top }, lineCount ?? table.HeaderRows)
            ?? throw NoCells();
    }

    private static RefusalException NoCells() =>
        Unreadable("There are no cells to read. Put the data under a row of column names, such as day,x,y.");
}
