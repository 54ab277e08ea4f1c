using System.Globalization;
using ExcelDataReader;
using Hwls.Tables;

namespace Hwls.Files;

/// <summary>The rows of the worksheet that a reader is at. The reader stays its caller's.</summary>
internal sealed class SheetCursor(IExcelDataReader reader) : RowCursor
{
    private int rowNumber;

    public override int RowNumber => rowNumber;

    public override int CellCount => reader.FieldCount;

    public override bool MoveNext()
    {
        rowNumber++;
        return reader.Read();
    }

    public override bool IsEmpty(int cell) => reader.GetValue(cell) is not double && base.IsEmpty(cell);

    // An error cell, such as #DIV/0!, comes as null, and so counts as missing.
    public override ReadOnlySpan<char> Text(int cell) =>
        reader.GetValue(cell) switch
        {
            double number => NumberText.Format(number),
            bool flag => flag ? "TRUE" : "FALSE",
            DateTime time => time.ToString(
                time.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss",
                CultureInfo.InvariantCulture
            ),
            var other => Convert.ToString(other, CultureInfo.InvariantCulture).AsSpan().Trim(),
        };

    public override void AddTo(Column column, int cell)
    {
        if (reader.GetValue(cell) is double number && double.IsFinite(number))
        {
            column.AddNumber(number);
        }
        else
        {
            column.LabelsAreLiteral |= reader.GetValue(cell) is string;
            base.AddTo(column, cell);
        }
    }

    public override void Dispose() { }
}
