using System.Globalization;

namespace Hwls.Tables;

/// <summary>days(): the days since the earliest date. One order of day and month holds for the whole column.</summary>
internal sealed class DayCount : Conversion
{
    // The orders that the fitted dates allow. They agree on those, but perhaps not on a new row's.
    private readonly DateOrder[] orders;
    private readonly bool hasDates;
    private readonly double origin;

    public DayCount(Table table, Column column)
    {
        string[] dates = [.. LabelsOf(column, table.Rows).Select(cell => cell.Label).Where(DateText.IsDate)];
        orders = table.DateOrder is { } stated ? [stated] : Likeliest(dates);
        hasDates = dates.Length > 0 || table.Rows.Any(row => !double.IsNaN(CompactDay(column.Number(row))));
        double[] days = Days(table, column, table.Rows, hasDates ? CompactDay : number => number);
        origin = days.Where(double.IsFinite).DefaultIfEmpty(0).Min();
    }

    public override double[] Convert(Table table, Column column, int[] rows)
    {
        // Beside dates, a bare number is a count of days in a new row, and stray in the data.
        double OfNumber(double number) =>
            CompactDay(number) switch
            {
                _ when !hasDates => number,
                double.NaN when table.Schema.Fitted is not null => origin + number,
                var day => day,
            };

        return Array.ConvertAll(Days(table, column, rows, OfNumber), day => day - origin);
    }

    public override string WhyNot(string label) =>
        DateText.IsDate(label)
            ? "which is no date in the order of day and month that the others have"
            : "which days() cannot read as a date such as 2024-02-01, or in a column of no dates as a time "
                + "such as 36:00:00";

    // 20240201.
    private static double CompactDay(double number) =>
        number is > 19_000_000 and < 22_000_000 && number.ToString(CultureInfo.InvariantCulture) is { Length: 8 } digits
            ? DateText.DayNumber(digits[..4], digits[4..6], digits[6..])
            : double.NaN;

    private static DateOrder[] Likeliest(string[] dates)
    {
        var readings = Enum.GetValues<DateOrder>()
            .Select(order =>
                (Order: order, Days: dates.Select(date => DateText.Day(date, order)).Where(double.IsFinite).ToArray())
            )
            .ToList();
        int most = readings.Max(reading => reading.Days.Length);
        readings.RemoveAll(reading => reading.Days.Length < most);
        if (most < dates.Length)
        {
            // No order suits them all. Under one, the odd dates are refused.
            return [readings[0].Order];
        }

        // Nobody writes the month first between points.
        if (
            readings[0].Order == DateOrder.Dmy
            && dates.Length > 0
            && dates.All(date => date.Count('.') >= 2 && !date.Contains('/'))
        )
        {
            readings.RemoveAll(reading => reading.Order == DateOrder.Mdy);
        }

        // Days that are read as years of two digits spread the dates over decades.
        static double Span(double[] days) => days.Length > 0 ? days.Max() - days.Min() : 0;
        if (readings is [var usual, .., { Order: DateOrder.Ymd } yearFirst] && Span(yearFirst.Days) >= Span(usual.Days))
        {
            readings.Remove(yearFirst);
        }

        return [.. readings.Select(reading => reading.Order)];
    }

    private double[] Days(Table table, Column column, int[] rows, Func<double, double> ofNumber) =>
        EachCell(column, rows, ofNumber, label =>
        {
            if (!hasDates)
            {
                return DateText.ElapsedDays(label);
            }

            double[] days = [.. orders.Select(order => DateText.Day(label, order)).Where(double.IsFinite).Distinct()];
            return days.Length <= 1
                ? days.FirstOrDefault(double.NaN)
                : throw Ambiguous(table, column, Array.Find(rows, row => column.Text(row) == label));
        });

    private RefusalException Ambiguous(Table table, Column column, int row) =>
        RefusalException.Invalid(
            "ambiguous-date",
            $"In column {Phrases.Quote(column.Name)} of {table.Schema.Title}, {Phrases.Quote(column.Text(row) ?? "")} "
                + $"at row {table.RowLabel(row, column)} is ambiguous, and no other date shows which is the "
                + "day and which "
                + "the month. Set 'table.dateOrder' to "
                + $"{string.Join(" or ", orders.Select(order => $"'{Phrases.Kebab(order)}'"))}, "
                + "or write dates as 2024-02-01."
        );
}
