using Hwls.Tables;

namespace Hwls.Files;

/// <summary>Where a text file's header stands, and what separates its cells.</summary>
/// <param name="HeaderLine">From 1.</param>
/// <param name="DataLine">The first line after the header, which may itself run over several.</param>
internal sealed record TextLayout(char Delimiter, int HeaderLine, int DataLine, string[] Names)
{
    /// <summary>The most lines that may stand above a header.</summary>
    public const int MostTitleLines = 200;

    /// <summary>Stands for a file of one column, whose cells may hold any of the others.</summary>
    private const char NoDelimiter = '\t';

    private const int MostHeaderLines = 10;

    private static readonly OrderedDictionary<string, char> Delimiters = new()
    {
        ["comma"] = ',',
        ["semicolon"] = ';',
        ["tab"] = '\t',
        ["pipe"] = '|',
        ["space"] = ' ',
    };

    public string DelimiterName =>
        Delimiters.FirstOrDefault(pair => pair.Value == Delimiter).Key ?? Delimiter.ToString();

    public MarkHint MarkHint =>
        Delimiter switch
        {
            ',' => MarkHint.Point,
            ';' => MarkHint.Comma,
            _ => MarkHint.Neutral,
        };

    public static RowCursor Open(TextReader text, char delimiter, int linesBefore, bool parseQuotes = true) =>
        delimiter == ' '
            ? new SpacedCursor(text, linesBefore)
            : new SeparatedCursor(text, delimiter, linesBefore, parseQuotes);

    /// <summary>
    /// The header is the first line that, under some delimiter, names the wanted columns and is as wide as the line
    /// below.
    /// </summary>
    public static TextLayout Find(string[] lines, WantedColumns wanted, string? statedDelimiter)
    {
        char? stated = statedDelimiter is not null ? ParseDelimiter(statedDelimiter) : Declared(lines[0]);
        TextLayout? best = null;
        (int Matches, bool Plain, bool Fits, int Width) bestScore = default;
        foreach (var (layout, plain) in Candidates(lines, stated))
        {
            int matches = wanted.Matches(layout.Names);
            if (matches < bestScore.Matches)
            {
                continue;
            }

            bool fits = layout.FitsNextLine(lines);
            if (matches == wanted.RequiredCount && plain && fits)
            {
                return layout;
            }

            // With no name to go by, the widest line is the best guess, and serves to list the columns in the refusal.
            var score = (matches, plain, fits, matches == 0 && layout.Delimiter != ' ' ? layout.Names.Length : 0);
            if (best is null || score.CompareTo(bestScore) > 0)
            {
                best = layout;
                bestScore = score;
            }
        }

        return best
            ?? throw DataFile.Unreadable(
                $"The first {MostTitleLines} lines hold no header. "
                    + "Start the file with a line of column names, such as day,x,y."
            );
    }

    // Spaces come last, since a title such as "y against x by day" splits on them into the very names that are wanted.
    private static IEnumerable<(TextLayout Layout, bool Plain)> Candidates(string[] lines, char? stated)
    {
        foreach (string delimiters in stated is { } only ? [only.ToString()] : (string[])[",;\t|", " "])
        {
            for (
                int index = Declared(lines[0]) is null ? 0 : 1;
                index < Math.Min(lines.Length, MostTitleLines + 1);
                index++
            )
            {
                string line = lines[index];
                bool comment = line.TrimStart().StartsWith('#');
                foreach (
                    char delimiter in stated is not null || delimiters == " " || line.AsSpan().ContainsAny(delimiters)
                        ? delimiters.Where(d => stated is not null || line.Contains(d))
                        : [NoDelimiter]
                )
                {
                    var (names, count) = Split(lines, index, delimiter);
                    if (comment && names.Length > 0 && names[0].Length > 1 == (delimiter != ' '))
                    {
                        // NumPy writes its header behind a comment sign.
                        names = delimiter == ' ' ? names[1..] : [names[0].TrimStart('#', ' '), .. names[1..]];
                    }

                    if (names.Length > 0)
                    {
                        yield return (new(delimiter, index + 1, index + count + 1, names), !comment);
                    }
                }
            }
        }
    }

    private static (string[] Cells, int LineCount) Split(string[] lines, int index, char delimiter)
    {
        string record = lines[index];
        int count = 1;
        for (; record.AsSpan().Count('"') % 2 == 1 && count < MostHeaderLines && index + count < lines.Length; count++)
        {
            record += "\n" + lines[index + count];
        }

        return delimiter != ' ' && Cells(record, parseQuotes: true) is { } cells
            ? (cells, count)
            : (Cells(lines[index], parseQuotes: false) ?? [], 1);

        string[]? Cells(string text, bool parseQuotes)
        {
            try
            {
                using var cursor = Open(new StringReader(text), delimiter, 0, parseQuotes);
                return cursor.MoveNext() ? cursor.Texts() : [];
            }
            catch (RefusalException)
            {
                return null;
            }
        }
    }

    private static char? Declared(string firstLine) =>
        firstLine.TrimStart('"') is [_, _, _, '=', var delimiter, ..] line
        && line.StartsWith("sep", StringComparison.OrdinalIgnoreCase)
        && CanDelimit(delimiter)
            ? delimiter
            : null;

    private static char ParseDelimiter(string name) =>
        name switch
        {
            [var symbol] when CanDelimit(symbol) => symbol,
            "\\t" => '\t',
            _ when Delimiters.TryGetValue(name.ToLowerInvariant(), out char symbol) => symbol,
            _ => throw RefusalException.Invalid(
                "invalid-option",
                $"'delimiter' is {Phrases.Quote(name)}. "
                    + $"Use one punctuation mark, or one of the {Phrases.List("name", Delimiters.Keys)}."
            ),
        };

    private static bool CanDelimit(char symbol) =>
        symbol == '\t'
        || (symbol is >= ' ' and <= '~' and not ('"' or '#' or '.' or '-') && !char.IsAsciiLetterOrDigit(symbol));

    // One cell more is R's row name. Empty cells at the end are not counted, so the line may also seem narrower.
    private bool FitsNextLine(string[] lines)
    {
        int next = Array.FindIndex(lines, Math.Min(DataLine - 1, lines.Length), line =>
            line.AsSpan().Trim().Trim(Delimiter) is [not '#', ..]
        );
        if (next < 0)
        {
            return true;
        }

        int width = Split(lines, next, Delimiter).Cells.Length;
        return width <= Names.Length + 1
            && (
                width >= Names.Length || (Delimiter != ' ' && lines[next].AsSpan().Count(Delimiter) >= Names.Length - 1)
            );
    }
}
