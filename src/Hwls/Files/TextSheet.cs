using System.Text;

namespace Hwls.Files;

/// <summary>A text file's cells under one delimiter.</summary>
internal sealed class TextSheet(ArraySegment<byte> text, Encoding encoding, char delimiter, int threads) : Sheet
{
    private int? lineCount;

    public override char? Delimiter => delimiter;

    // It may be off for UTF-16.
    public override int RowCount => lineCount ??= CountLines(text);

    private bool SuitsBlocks =>
        text.Count > 4 * BlockCursor.BlockBytes
        && encoding.CodePage == Encoding.UTF8.CodePage
        && delimiter != ' '
        && char.IsAscii(delimiter);

    public static StreamReader OpenAt(ArraySegment<byte> text, Encoding encoding, int line)
    {
        text = WithoutEndMark(text);
        var reader = new StreamReader(
            DataFile.StreamOf(text),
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

    public override T Read<T>(int firstRow, Func<RowCursor, T> read)
    {
        try
        {
            using var cursor = SuitsBlocks
                ? new BlockCursor(FromLine(WithoutEndMark(text), firstRow), delimiter, firstRow - 1, threads)
                : Open(firstRow, parseQuotes: true);
            return read(cursor);
        }
        catch (RefusalException refusal) when (refusal.Code == "stray-quote" && !QuotesAnyCell(firstRow))
        {
            // A file that quotes nothing may use the mark for inches or seconds.
            using var cursor = Open(firstRow, parseQuotes: false);
            return read(cursor);
        }
    }

    public override T Peek<T>(int firstRow, Func<RowCursor, T> read)
    {
        using var cursor = Open(firstRow, parseQuotes: true);
        return read(cursor);
    }

    public override void RequireFewRows(int firstRow, Limits limits)
    {
        if (RowCount - (firstRow - 1) > limits.Rows && encoding.GetByteCount("\n") == 1)
        {
            limits.RequireRows(CountSureRows(text) - (firstRow - 1));
        }
    }

    // DOS ends a text file with Ctrl-Z.
    private static ArraySegment<byte> WithoutEndMark(ArraySegment<byte> text) =>
        text.AsSpan() is [.., (byte)'\n', 0x1A] ? text[..^1] : text;

    private static ArraySegment<byte> FromLine(ArraySegment<byte> utf8, int line)
    {
        for (int at = 1; at < line && utf8.Count > 0; at++)
        {
            int end = utf8.AsSpan().IndexOfAny((byte)'\n', (byte)'\r');
            utf8 = end < 0 ? utf8[^0..] : utf8[(end + (utf8.AsSpan(end).StartsWith("\r\n"u8) ? 2 : 1))..];
        }

        return utf8;
    }

    // Up to the last that holds anything, so that columns are given just the room that they need.
    private static int CountLines(ReadOnlySpan<byte> text)
    {
        text = text.TrimEnd("\r\n"u8);
        int feeds = 0;
        int returns = 0;
        for (int start = 0; start < text.Length; start += BlockCursor.BlockBytes)
        {
            var block = text.Slice(start, Math.Min(BlockCursor.BlockBytes, text.Length - start));
            feeds += block.Count((byte)'\n');
            returns += block.Count((byte)'\r');
        }

        return Math.Max(feeds, returns) + 1;
    }

    // Lines that hold a digit and end outside quotes.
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

    private RowCursor Open(int firstRow, bool parseQuotes) =>
        Delimiters.Open(OpenAt(text, encoding, firstRow), delimiter, firstRow - 1, parseQuotes);

    private bool QuotesAnyCell(int firstRow)
    {
        using var cursor = Open(firstRow, parseQuotes: false);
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
