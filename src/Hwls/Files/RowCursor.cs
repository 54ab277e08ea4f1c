namespace Hwls.Files;

/// <summary>Walks the rows of a file.</summary>
internal abstract class RowCursor : Row, IDisposable
{
    public abstract bool MoveNext();

    /// <summary>A hint for reading numbers ahead. Those cells' columns must keep no spellings.</summary>
    public virtual void ExpectNumbers(NumericCells cells) { }

    public abstract void Dispose();

    protected static ReadOnlySpan<char> Unquote(ReadOnlySpan<char> cell)
    {
        if (cell is not ['"', .. var inner, '"'])
        {
            return cell;
        }

        return inner.Contains('"') ? inner.ToString().Replace("\"\"", "\"", StringComparison.Ordinal) : inner;
    }
}
