using nietras.SeparatedValues;

namespace Hwls.Files;

/// <summary>Rows whose cells one character separates, split by Sep.</summary>
internal sealed class SeparatedCursor(TextReader text, char delimiter, int linesBefore, bool parseQuotes = true)
    : RowCursor
{
    private SepReader? reader;
    private int line;
    private int cellCount;
    private int innerLineEnds;

    public override int RowNumber => linesBefore + line;

    public override int CellCount => cellCount;

    public override bool MoveNext()
    {
        try
        {
            reader ??= new Sep(delimiter)
                .Reader(options =>
                    options with
                    {
                        HasHeader = false,
                        DisableColCountCheck = true,
                        DisableQuotesParsing = !parseQuotes,
                    }
                )
                .From(text);
            if (!reader.MoveNext())
            {
                return false;
            }
        }
        catch (NotSupportedException)
        {
            throw DataFile.Unreadable(
                $"The row after line {RowNumber} runs to millions of characters. "
                    + "Look there for a quotation mark that is never closed."
            );
        }

        var row = reader.Current;

        // Sep's own line numbers go wrong in a last row that spans lines, so they are counted here.
        line = line + 1 + innerLineEnds;
        cellCount = row.ColCount;
        innerLineEnds = 0;
        if (parseQuotes && row.Span.Contains('"'))
        {
            innerLineEnds = row.Span.Count('\n') + row.Span.Count('\r') - row.Span.Count("\r\n");
            RequireSoundQuotes();
        }

        return true;
    }

    public override ReadOnlySpan<char> Text(int cell) => Unquote(Raw(cell));

    public override bool IsQuoted(int cell) => Raw(cell) is ['"', .., '"'];

    public override void Dispose() => reader?.Dispose();

    private ReadOnlySpan<char> Raw(int cell) => reader is null ? [] : reader.Current[cell].Span.Trim();

    // Sep takes any quotation mark to open a quoted stretch, so a stray one would silently swallow cells and rows.
    private void RequireSoundQuotes()
    {
        for (int cell = 0; cell < cellCount; cell++)
        {
            var raw = Raw(cell);
            if (
                raw.ContainsAny(delimiter, '\n', '\r')
                && !(raw is ['"', .. var inner, '"'] && inner.Count('"') == 2 * inner.Count("\"\""))
            )
            {
                throw RefusalException.Invalid(
                    "stray-quote",
                    $"Row {RowNumber} has a quotation mark in cell {cell + 1} that is not closed there. "
                        + "Remove it, or put the whole cell in quotes and double the ones inside."
                );
            }
        }
    }
}
