using Hwls.Tables;

namespace Hwls.Files;

/// <summary>Walks the rows of a file, whatever its format.</summary>
internal abstract class RowCursor : IDisposable
{
    /// <summary>The line, or the sheet's row, that the user sees; from 1.</summary>
    public abstract int RowNumber { get; }

    public abstract int CellCount { get; }

    public abstract bool MoveNext();

    /// <summary>The cell without its padding and quotes. The span holds until the next call.</summary>
    public abstract ReadOnlySpan<char> Text(int cell);

    public abstract void Dispose();

    public virtual bool IsQuoted(int cell) => false;

    public virtual void AddTo(Column column, int cell) => column.AddText(Text(cell));

    public virtual bool IsEmpty(int cell) => Text(cell).IsEmpty;

    /// <summary>The number of cells up to the last that holds anything.</summary>
    public int FilledCount()
    {
        int count = CellCount;
        while (count > 0 && IsEmpty(count - 1))
        {
            count--;
        }

        return count;
    }

    public string[] Texts() =>
        [.. Enumerable.Range(0, Math.Min(FilledCount(), Limits.Columns + 1)).Select(cell => Text(cell).ToString())];

    protected static ReadOnlySpan<char> Unquote(ReadOnlySpan<char> cell)
    {
        if (cell is not ['"', .. var inner, '"'])
        {
            return cell;
        }

        return inner.Contains('"') ? inner.ToString().Replace("\"\"", "\"", StringComparison.Ordinal) : inner;
    }
}
