using Hwls.Tables;

namespace Hwls.Files;

/// <summary>A worksheet, or a text file under one delimiter.</summary>
internal abstract class Sheet
{
    /// <summary>Null for text.</summary>
    public virtual string? Name => null;

    public virtual bool IsHidden => false;

    /// <summary>Null for a worksheet, whose cells cannot shift.</summary>
    public virtual char? Delimiter => null;

    /// <summary>Near enough to reserve memory by.</summary>
    public abstract int RowCount { get; }

    public MarkHint MarkHint =>
        Delimiter switch
        {
            ',' => MarkHint.Point,
            ';' => MarkHint.Comma,
            _ => MarkHint.Neutral,
        };

    /// <summary>In messages.</summary>
    public string Title => Name is null ? "the file" : $"sheet {Phrases.Quote(Name)}";

    /// <summary>Gives a cursor that stands before a row to a function, which may be run a second time.</summary>
    public abstract T Read<T>(int firstRow, Func<RowCursor, T> read);

    /// <summary>The same for a function that reads only a few rows.</summary>
    public virtual T Peek<T>(int firstRow, Func<RowCursor, T> read) => Read(firstRow, read);

    /// <summary>Refuses too many rows from this one on, if that can be seen without reading them.</summary>
    public virtual void RequireFewRows(int firstRow, Limits limits) { }

    public RefusalException Outside(CellRange range, string field)
    {
        var (rows, columns) = Read(1, Measure);
        string extent = rows == 0 ? "is empty" : $"ends at {ColumnLetters.Of(columns - 1)}{rows}";
        return RefusalException.Invalid(
            "range-outside",
            $"'{field}' is {range}, where {Title} has no cells: it {extent}. "
                + "POST /v1/tables, or hwls tables, lists its tables with their ranges."
        );
    }

    private static (int Rows, int Columns) Measure(RowCursor cursor)
    {
        int rows = 0;
        int columns = 0;
        while (cursor.MoveNext())
        {
            Core.Execution.Cancellation.Check();
            int filled = cursor.FilledCount();
            rows = filled > 0 ? cursor.RowNumber : rows;
            columns = Math.Max(columns, filled);
        }

        return (rows, columns);
    }
}
