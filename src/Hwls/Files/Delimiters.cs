using Hwls.Tables;

namespace Hwls.Files;

/// <summary>What may separate the cells of a text file.</summary>
internal static class Delimiters
{
    /// <summary>Where they split a file equally well, the earlier is the likelier: a comma may be decimal.</summary>
    public const string Usual = "\t;|, ";

    private static readonly OrderedDictionary<string, char> ByName = new()
    {
        ["comma"] = ',',
        ["semicolon"] = ';',
        ["tab"] = '\t',
        ["pipe"] = '|',
        ["space"] = ' ',
    };

    public static string NameOf(char delimiter) =>
        ByName.FirstOrDefault(pair => pair.Value == delimiter).Key ?? delimiter.ToString();

    public static RowCursor Open(TextReader text, char delimiter, int linesBefore, bool parseQuotes = true) =>
        delimiter == ' '
            ? new SpacedCursor(text, linesBefore)
            : new SeparatedCursor(text, delimiter, linesBefore, parseQuotes);

    /// <summary>The one that a line such as sep=; names.</summary>
    public static char? Declared(string firstLine) =>
        firstLine.TrimStart('"') is [_, _, _, '=', var delimiter, ..] line
        && line.StartsWith("sep", StringComparison.OrdinalIgnoreCase)
        && CanDelimit(delimiter)
            ? delimiter
            : null;

    public static char Parse(string name) =>
        name switch
        {
            [var symbol] when CanDelimit(symbol) => symbol,
            "\\t" => '\t',
            _ when ByName.TryGetValue(name.ToLowerInvariant(), out char symbol) => symbol,
            _ => throw RefusalException.InvalidOption(
                "delimiter",
                $"'delimiter' is {Phrases.Quote(name)}. "
                    + $"Use one punctuation mark, or one of the {Phrases.List("name", ByName.Keys)}."
            ),
        };

    /// <summary>With no names to go by: the one that sets the most numbers in cells of their own.</summary>
    public static char Guess(string[] lines)
    {
        static int Count(string line, char delimiter) => Math.Min(line.Count(delimiter), 100);

        // A label has spaces too, and so they count only in lines with no other delimiter.
        int Score(char delimiter) =>
            lines
                .Where(line => Count(line, delimiter) > 0 && (delimiter != ' ' || IsSpaced(line)))
                .Sum(line => line.Split(delimiter, 101).Count(IsNumber));

        char best = Usual.MaxBy(Score);
        return Score(best) > 0 ? best : Usual.TrimEnd().MaxBy(delimiter => lines.Sum(line => Count(line, delimiter)));
    }

    private static bool IsNumber(string cell) =>
        NumberText.TryParseEither(cell.AsSpan().Trim().Trim('"'), DecimalMark.Point, out _);

    // Any comma in it is part of a number.
    private static bool IsSpaced(string line) =>
        !line.AsSpan().ContainsAny("\t;|")
        && Array.TrueForAll(line.Split(' '), word => !word.Contains(',') || (IsNumber(word) && word[^1] != ','));

    private static bool CanDelimit(char symbol) =>
        symbol == '\t'
        || (symbol is >= ' ' and <= '~' and not ('"' or '#' or '.' or '-') && !char.IsAsciiLetterOrDigit(symbol));
}
