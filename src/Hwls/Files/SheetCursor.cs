using System.Globalization;
using System.Text.RegularExpressions;
using ExcelDataReader;
using Hwls.Tables;

namespace Hwls.Files;

/// <summary>The rows of the worksheet that a reader is at. The reader stays its caller's.</summary>
internal sealed partial class SheetCursor : RowCursor
{
    private readonly IExcelDataReader reader;
    private readonly IReadOnlySet<(int Row, int Column)> uncalculated;

    // The merged ranges that have not begun, by their top row.
    private readonly Queue<ExcelDataReader.CellRange> merges;

    // By column: the rows that a merged range covers there, and the value that they repeat.
    private readonly (int FirstRow, int LastRow, object? Value)[] merged;
    private readonly int firstRow;
    private int rowNumber;

    public SheetCursor(IExcelDataReader reader, int firstRow, IReadOnlySet<(int Row, int Column)> uncalculated)
    {
        this.reader = reader;
        this.uncalculated = uncalculated;
        this.firstRow = firstRow;
        CellCount = reader.FieldCount;
        merges = new(
            (reader.MergeCells ?? [])
                .Where(range => range.FromColumn >= 0 && range.FromColumn < CellCount)
                .OrderBy(range => range.FromRow)
        );
        merged = new (int, int, object?)[merges.Count > 0 ? CellCount : 0];
        while (rowNumber < firstRow - 1 && MoveNext())
        {
            Core.Execution.Cancellation.Check();
        }
    }

    public override int RowNumber => rowNumber;

    public override int CellCount { get; }

    public override bool IsHidden => reader.RowHeight == 0;

    public override bool MoveNext()
    {
        if (!Workbook.Guard(reader.Read))
        {
            return false;
        }

        rowNumber++;
        while (merges.TryPeek(out var range) && range.FromRow < rowNumber)
        {
            Begin(merges.Dequeue());
        }

        return true;
    }

    public override object? Stored(int cell) => InMerge(cell) ? merged[cell].Value : Own(cell);

    public override bool IsMerged(int cell) => InMerge(cell) && merged[cell].Value is not null;

    // A quoted or escaped sign is only printed, and does not multiply by 100.
    public override bool IsPercentage(int cell) =>
        reader.GetNumberFormatString(cell) is { } format
        && format.Contains('%')
        && Literal().Replace(format, "").Contains('%');

    // An error cell, such as #DIV/0!, comes as null, and so counts as missing.
    public override ReadOnlySpan<char> Text(int cell) =>
        Stored(cell) switch
        {
            double number => NumberText.Format(number),
            bool flag => flag ? "TRUE" : "FALSE",
            DateTime time => time.ToString(
                time.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.FFF",
                CultureInfo.InvariantCulture
            ),
            TimeSpan elapsed => DateText.Format(elapsed),
            var other => Convert.ToString(other, CultureInfo.InvariantCulture).AsSpan().Trim(),
        };

    public override void Dispose() { }

    [GeneratedRegex(
        """
            "[^"]*"|[\\_*].
            """
    )]
    private static partial Regex Literal();

    // Only the top left cell shows, whatever the others still hold. It repeats downwards, but not out of the header.
    private void Begin(ExcelDataReader.CellRange range)
    {
        Core.Execution.Cancellation.Check();
        merged[range.FromColumn] = (
            rowNumber + 1,
            range.ToRow + 1,
            rowNumber >= firstRow ? Own(range.FromColumn) : null
        );
        for (int cell = range.FromColumn + 1; cell <= Math.Min(range.ToColumn, CellCount - 1); cell++)
        {
            merged[cell] = (rowNumber, range.ToRow + 1, null);
        }
    }

    private bool InMerge(int cell) =>
        cell < merged.Length && merged[cell].FirstRow <= rowNumber && rowNumber <= merged[cell].LastRow;

    private object? Own(int cell) =>
        uncalculated.Count > 0 && uncalculated.Contains((rowNumber, cell))
            ? Column.Uncalculated
            : reader.GetValue(cell) switch
            {
                int whole => (double)whole,
                "" => null,
                var value => value,
            };
}
