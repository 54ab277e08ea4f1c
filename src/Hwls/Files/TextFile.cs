using System.Text;
using Hwls.Tables;

namespace Hwls.Files;

/// <summary>CSV, TSV and space-separated text.</summary>
internal sealed class TextFile : DataFile
{
    private const int PreviewCharacters = 1 << 19;

    // Below the lines that are searched, so that a header among the last of them has its data.
    private const int LinesAhead = 20;

    // Stretches further down that hold the right words. Each costs a pass over the file.
    private const int MostStretches = 5;

    private readonly Encoding encoding;
    private readonly ArraySegment<byte> text;
    private readonly string[] firstLines;
    private readonly char? stated;
    private readonly int? firstRow;

    public TextFile(ArraySegment<byte> bytes, FileChoices choices, Resources resources)
        : base(resources)
    {
        (encoding, text) = TextEncoding.Detect(bytes, choices.Encoding);
        string preview = encoding.GetString(text.AsSpan(0, Math.Min(text.Count, PreviewCharacters)));
        if (preview.Contains('\0'))
        {
            throw Unreadable(
                "The file is not text, gzip, xlsx or xls. Export the data as CSV; if it is text already, "
                    + "name its 'encoding'."
            );
        }

        firstLines =
        [
            .. Lines(new StringReader(preview)).Take(TextLayout.SearchedLines + LinesAhead).DefaultIfEmpty(""),
        ];
        if (IsMarkup(firstLines[0].TrimStart()))
        {
            throw Unreadable(
                "This is HTML or XML, as some programs write under the name .xls. Open it in a spreadsheet, "
                    + "and save it as xlsx or CSV."
            );
        }

        stated = choices.Delimiter is { } name ? Delimiters.Parse(name) : Delimiters.Declared(firstLines[0]);
        firstRow = choices.Grids is [var grid, ..] ? grid.Range.FirstRow : choices.Range.FirstRow;
    }

    public override string EncodingName => encoding.WebName;

    public override IReadOnlyList<Sheet> Sheets => field ??= [Under(stated ?? GuessDelimiter())];

    public override IReadOnlyList<Sheet> Candidates(string? sheet)
    {
        RequireNoSheet(sheet);
        var others = stated is null ? Delimiters.Usual.Where(delimiter => delimiter != Sheets[0].Delimiter) : [];
        return [Sheets[0], .. others.Select(Under)];
    }

    protected override IReadOnlyList<Header> SearchHeaders(WantedColumns wanted, int lineCount, string? sheet)
    {
        RequireNoSheet(sheet);
        Header? Search(string[] lines, int linesBefore) =>
            TextLayout.Find(lines, wanted, stated, lineCount) is { } found
                ? new(
                    Under(found.Delimiter),
                    found.Rows,
                    linesBefore + found.HeaderLine,
                    linesBefore + found.DataLine,
                    found.Width
                )
                : null;

        var best = Search(firstLines, 0);
        int Matches(Header? header) => header is null ? -1 : wanted.Matches(header.Names);
        using var stretches = StretchesWith(wanted.Required).Take(MostStretches).GetEnumerator();
        while (Matches(best) < wanted.Required.Count && stretches.MoveNext())
        {
            var found = Search(stretches.Current.Lines, stretches.Current.LinesBefore);
            best = Matches(found) > Matches(best) ? found : best;
        }

        return best is null ? [] : [best];
    }

    private static void RequireNoSheet(string? sheet) =>
        RefusalException.RequireOption(sheet is null, "sheet", "left out for a text file");

    private static bool IsMarkup(string line) =>
        ((string[])["<?xml", "<html", "<!doctype html", "<table"]).Any(start =>
            line.StartsWith(start, StringComparison.OrdinalIgnoreCase)
        );

    // A line is cut at the length of a preview, since TextReader.ReadLine would hold one of any length.
    private static IEnumerable<string> Lines(TextReader reader)
    {
        using (reader)
        {
            var line = new StringBuilder();
            for (int next = reader.Read(); next >= 0; next = reader.Read())
            {
                if (next == '\n' || (next == '\r' && reader.Peek() != '\n'))
                {
                    Core.Execution.Cancellation.Check();
                    yield return line.ToString();
                    line.Clear();
                }
                else if (next != '\r' && line.Length < PreviewCharacters)
                {
                    line.Append((char)next);
                }
            }

            if (line.Length > 0)
            {
                yield return line.ToString();
            }
        }
    }

    private static bool HasWord(string line, string word)
    {
        for (int at = 0; (at = line.IndexOf(word, at, StringComparison.OrdinalIgnoreCase)) >= 0; at++)
        {
            int end = at + word.Length;
            if (
                (at == 0 || !char.IsAsciiLetterOrDigit(line[at - 1]))
                && (end == line.Length || !char.IsAsciiLetterOrDigit(line[end]))
            )
            {
                return true;
            }
        }

        return false;
    }

    private TextSheet Under(char delimiter) => new(text, encoding, delimiter, Resources.Threads);

    private char GuessDelimiter()
    {
        string[] inRange = firstRow is { } row
            ? [.. WithinPreview(Lines(TextSheet.OpenAt(text, encoding, row)).Take(TextLayout.SearchedLines))]
            : [];
        return Delimiters.Guess(inRange.Length > 0 ? inRange : firstLines);
    }

    private static IEnumerable<string> WithinPreview(IEnumerable<string> lines)
    {
        long characters = 0;
        return lines.TakeWhile(line => (characters += line.Length) <= 2 * PreviewCharacters);
    }

    // The lines from each that has the first word of every name, as a later section's header does. Of several names,
    // one may be misspelt.
    private IEnumerable<(string[] Lines, int LinesBefore)> StretchesWith(IEnumerable<string> names)
    {
        string[] words =
        [
            .. names
                .Select(name =>
                    string.Concat(
                        name.SkipWhile(symbol => !char.IsAsciiLetterOrDigit(symbol))
                            .TakeWhile(char.IsAsciiLetterOrDigit)
                    )
                )
                .Where(word => word.Length > 0),
        ];
        int fewest = words.Length > 2 ? words.Length - 1 : words.Length;
        int searched = 0;
        foreach (var (index, line) in Lines(TextSheet.OpenAt(text, encoding, 1)).Index())
        {
            if (
                index >= Math.Max(searched, firstLines.Length - LinesAhead)
                && words.Count(word => HasWord(line, word)) >= fewest
            )
            {
                searched = index + TextLayout.SearchedLines;
                var stretch = Lines(TextSheet.OpenAt(text, encoding, index + 1))
                    .Take(TextLayout.SearchedLines + LinesAhead);
                yield return ([.. WithinPreview(stretch)], index);
            }
        }
    }
}
