using System.Text;
using Hwls.Tables;

namespace Hwls.Files;

/// <summary>CSV, TSV and space-separated text.</summary>
internal static class DelimitedText
{
    private const int PreviewCharacters = 1 << 19;

    public static FileReading Read(
        ArraySegment<byte> bytes,
        WantedColumns wanted,
        FileChoices options,
        Resources resources
    )
    {
        var (encoding, text) = TextEncoding.Detect(bytes, options.Encoding);
        string preview = encoding.GetString(text.AsSpan(0, Math.Min(text.Count, PreviewCharacters)));
        if (preview.Contains('\0'))
        {
            throw DataFile.Unreadable(
                "The file is not text, gzip or xlsx. Export the data as CSV; if it is text already, "
                    + "name its 'encoding'."
            );
        }

        string[] lines = [.. FirstLines(preview)];
        var layout = TextLayout.Find(lines.Length > 0 ? lines : [""], wanted, options.Delimiter);
        int expectedRows = CountLines(text) - (layout.DataLine - 1);
        if (expectedRows > resources.Limits.Rows && encoding.GetByteCount("\n") == 1)
        {
            resources.Limits.RequireRows(CountSureRows(text) - (layout.DataLine - 1));
        }

        bool parseQuotes = true;
        var table = DecimalMarks.Read(ReadRows, wanted, options.Decimal, layout.MarkHint);
        return new(table, layout.HeaderLine, encoding.WebName, layout.DelimiterName);

        Table ReadRows(WantedColumns columns, DecimalMark mark)
        {
            var filled = new Table(columns, mark, resources, expectedRows)
            {
                Schema = { Title = $"the file (header on line {layout.HeaderLine})" },
            };
            using var cursor = TextLayout.Open(
                OpenAt(text, encoding, layout.DataLine),
                layout.Delimiter,
                layout.DataLine - 1,
                parseQuotes
            );
            try
            {
                return Grid.Fill(filled, layout.Names, cursor, layout.Delimiter);
            }
            catch (RefusalException refusal)
                when (refusal.Code == "stray-quote" && !QuotesAnyCell(text, encoding, layout))
            {
                // A file that quotes nothing may use the mark for inches or seconds.
                parseQuotes = false;
                return ReadRows(columns, mark);
            }
        }
    }

    private static IEnumerable<string> FirstLines(string preview)
    {
        using var reader = new StringReader(preview);
        for (int count = 0; count < TextLayout.MostTitleLines + 20 && reader.ReadLine() is { } line; count++)
        {
            yield return line;
        }
    }

    // Only a capacity to start from, so it may be off for UTF-16.
    private static int CountLines(ReadOnlySpan<byte> text) =>
        Math.Max(text.Count((byte)'\n'), text.Count((byte)'\r')) + (text is [.., (byte)'\n' or (byte)'\r'] ? 0 : 1);

    // Lines that hold a digit and end outside quotes. Too many rows are refused by this, without the seconds it takes
    // to read them.
    private static int CountSureRows(ReadOnlySpan<byte> text)
    {
        int rows = 0;
        bool quoted = false;
        bool filled = false;
        foreach (byte symbol in text)
        {
            quoted ^= symbol == '"';
            filled |= char.IsAsciiDigit((char)symbol);
            if (symbol is (byte)'\n' or (byte)'\r' && filled && !quoted)
            {
                rows++;
                filled = false;
            }
        }

        return rows;
    }

    private static StreamReader OpenAt(ArraySegment<byte> text, Encoding encoding, int line)
    {
        // DOS ends a text file with Ctrl-Z.
        if (text.AsSpan() is [.., (byte)'\n', 0x1A])
        {
            text = text[..^1];
        }

        var reader = new StreamReader(
            DataFile.Open(text),
            encoding,
            detectEncodingFromByteOrderMarks: false,
            Math.Clamp(text.Count, 128, 1 << 16)
        );
        for (int at = 1; at < line && reader.Read() is >= 0 and var next; )
        {
            at += next == '\n' || (next == '\r' && reader.Peek() != '\n') ? 1 : 0;
        }

        return reader;
    }

    private static bool QuotesAnyCell(ArraySegment<byte> text, Encoding encoding, TextLayout layout)
    {
        using var cursor = TextLayout.Open(
            OpenAt(text, encoding, layout.DataLine),
            layout.Delimiter,
            0,
            parseQuotes: false
        );
        while (cursor.MoveNext())
        {
            for (int cell = 0; cell < cursor.CellCount; cell++)
            {
                if (cursor.IsQuoted(cell) || cursor.Text(cell) is ['"', ..])
                {
                    return true;
                }
            }
        }

        return false;
    }
}
