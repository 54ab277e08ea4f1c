namespace Hwls.Files;

/// <summary>Rows whose cells any run of spaces separates, as instruments and R print them.</summary>
internal sealed class SpacedCursor(TextReader text, int linesBefore) : RowCursor
{
    private const int LongestLine = 1 << 22;

    private readonly List<Range> cells = [];
    private char[] line = new char[256];
    private int length;
    private int rowNumber = linesBefore;
    private bool afterReturn;

    public override int RowNumber => rowNumber;

    public override int CellCount => cells.Count;

    public override bool MoveNext()
    {
        if (!TryReadLine())
        {
            return false;
        }

        rowNumber++;
        cells.Clear();
        for (int at = 0; at < length; at++)
        {
            int start = at;
            for (bool quoted = false; at < length && (quoted || line[at] is not (' ' or '\t')); at++)
            {
                quoted ^= line[at] == '"' && line[start] == '"';
            }

            if (at > start)
            {
                cells.Add(start..at);
            }
        }

        return true;
    }

    public override ReadOnlySpan<char> Text(int cell) => Unquote(line.AsSpan(cells[cell]));

    public override bool IsQuoted(int cell) => line[cells[cell].Start] == '"';

    public override void Dispose() => text.Dispose();

    // TextReader.ReadLine would hold a line of any length.
    private bool TryReadLine()
    {
        int next = text.Read();
        if (afterReturn && next == '\n')
        {
            next = text.Read();
        }

        for (length = 0; next is not (-1 or '\n' or '\r'); next = text.Read())
        {
            if (length == line.Length)
            {
                Limits.Require(
                    length + 1,
                    LongestLine,
                    "characters in a line",
                    $"Check line {rowNumber + 1}, and put each observation on a line of its own."
                );
                Array.Resize(ref line, 2 * length);
            }

            line[length++] = (char)next;
        }

        afterReturn = next == '\r';
        return next != -1 || length > 0;
    }
}
