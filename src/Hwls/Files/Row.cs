using Hwls.Tables;

namespace Hwls.Files;

/// <summary>One row of a file, whatever its format.</summary>
internal abstract class Row
{
    /// <summary>The line, or the sheet's row, that the user sees; from 1.</summary>
    public abstract int RowNumber { get; }

    public abstract int CellCount { get; }

    public virtual bool IsHidden => false;

    /// <summary>The cell without its padding and quotes. The span holds until the next call.</summary>
    public abstract ReadOnlySpan<char> Text(int cell);

    public virtual bool IsQuoted(int cell) => false;

    /// <summary>A workbook's cell as it is stored. A text file has none.</summary>
    public virtual object? Stored(int cell) => null;

    /// <summary>Whether the cell only repeats the top of a merged range.</summary>
    public virtual bool IsMerged(int cell) => false;

    /// <summary>Whether a workbook shows the cell's number as a percentage.</summary>
    public virtual bool IsPercentage(int cell) => false;

    public bool IsEmpty(int cell) => cell >= CellCount || (Stored(cell) is not double && Text(cell).IsEmpty);

    public virtual bool IsQuantity(int cell) =>
        cell < CellCount && (Stored(cell) is double or Column.Uncalculated || NumberText.IsQuantity(Text(cell)));

    public virtual void AddTo(Column column, int cell)
    {
        if (cell >= CellCount)
        {
            column.AddMissing();
            return;
        }

        object? stored = Stored(cell);
        if (stored is double number && double.IsFinite(number))
        {
            column.AddNumber(number, IsPercentage(cell));
            return;
        }

        column.LabelsAreLiteral |= stored is string;
        column.AddText(Text(cell));
    }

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

    /// <summary>A copy that lasts when a cursor moves on.</summary>
    public Row Hold() => new HeldRow(this);

    private sealed class HeldRow(Row row) : Row
    {
        private readonly string[] texts = row.Texts();
        private readonly object?[] stored =
        [
            .. Enumerable.Range(0, Math.Min(row.FilledCount(), Limits.Columns + 1)).Select(row.Stored),
        ];
        private readonly HashSet<int> percentages =
        [
            .. Enumerable.Range(0, Math.Min(row.FilledCount(), Limits.Columns + 1)).Where(row.IsPercentage),
        ];
        private readonly bool opensWithQuote = row.CellCount > 0 && row.IsQuoted(0);

        public override int RowNumber { get; } = row.RowNumber;

        public override int CellCount { get; } = row.CellCount;

        public override bool IsHidden { get; } = row.IsHidden;

        public override ReadOnlySpan<char> Text(int cell) => cell < texts.Length ? texts[cell] : "";

        public override bool IsPercentage(int cell) => percentages.Contains(cell);

        public override bool IsQuoted(int cell) => cell == 0 && opensWithQuote;

        public override object? Stored(int cell) => cell < stored.Length ? stored[cell] : null;
    }
}
