using System.Globalization;
using System.Text.RegularExpressions;

namespace Hwls.Tables;

/// <summary>Dates as spreadsheets and instruments write them, with or without a time of day.</summary>
internal static partial class DateText
{
    private const int LongestDate = 60;

    // The beginnings of the months' names in English, German, French, Spanish, Italian, Portuguese and Dutch.
    private static readonly string[][] Months =
    [
        ["JAN", "JÄN", "ENE", "GEN"],
        ["FEB", "FÉV", "FEV"],
        ["MAR", "MÄR", "MRZ", "MRT", "MAA"],
        ["APR", "AVR", "ABR"],
        ["MAY", "MAI", "MAG", "MEI"],
        ["JUN", "JUIN", "GIU"],
        ["JUL", "JUIL", "LUG"],
        ["AUG", "AOÛ", "AOU", "AGO"],
        ["SEP", "SET"],
        ["OCT", "OKT", "OTT", "OUT"],
        ["NOV"],
        ["DEC", "DEZ", "DÉC", "DIC"],
    ];

    public static bool IsDate(string label) =>
        Enum.GetValues<DateOrder>().Any(order => !double.IsNaN(Day(label, order)));

    /// <summary>
    /// Days since 2000, which leaves digits for fractions of a second; NaN if it is no date. The order counts only
    /// where the spelling leaves it open.
    /// </summary>
    public static double Day(string label, DateOrder order)
    {
        if (label.Length > LongestDate || Pattern().Match(label) is not { Success: true } match)
        {
            return double.NaN;
        }

        string a = match.Groups["a"].Value;
        string b = match.Groups["b"].Value;
        string c = match.Groups["c"].Value;
        var (year, month, day) = order switch
        {
            _ when char.IsLetter(a[0]) => (c, a, b),
            _ when a.Length == 4 => (a, b, c),
            DateOrder.Ymd => (a, b, c),
            _ when char.IsLetter(b[0]) => (c, b, a),
            DateOrder.Mdy => (c, a, b),
            _ => (c, b, a),
        };
        return DayNumber(year, month, day) + TimeOfDay(match.Groups);
    }

    /// <summary>Of three numbers as they are written.</summary>
    public static double DayNumber(string year, string month, string day)
    {
        int y = year.Length is 2 or 4 ? Whole(year) : 0;
        if (year.Length == 2 && y >= 0)
        {
            y = CultureInfo.InvariantCulture.Calendar.ToFourDigitYear(y);
        }

        int m = char.IsLetter(month[0])
            ? 1
                + Array.FindIndex(Months, names =>
                    names.Any(name => month.StartsWith(name, StringComparison.OrdinalIgnoreCase))
                )
            : Whole(month);
        int d = day.Length <= 2 ? Whole(day) : 0;
        return y >= 1000 && m is >= 1 and <= 12 && d >= 1 && d <= DateTime.DaysInMonth(y, m)
            ? new DateOnly(y, m, d).DayNumber - new DateOnly(2000, 1, 1).DayNumber
            : double.NaN;
    }

    /// <summary>An elapsed time as a spreadsheet shows it, such as 36:00:00.</summary>
    public static string Format(TimeSpan elapsed) =>
        string.Create(
                CultureInfo.InvariantCulture,
                $"{(elapsed < TimeSpan.Zero ? "-" : "")}{(long)elapsed.Duration().TotalHours}:{elapsed:mm\\:ss\\.FFF}"
            )
            .TrimEnd('.');

    /// <summary>
    /// The days in such a time; NaN if it is none. Two parts could be hours or minutes, and are none.
    /// </summary>
    public static double ElapsedDays(string label) =>
        Elapsed().Match(label) is { Success: true, Groups: var parts }
            ? (label[0] == '-' ? -1 : 1) * ((Whole(parts["whole"].Value) / 24.0) + TimeOfDay(parts))
            : double.NaN;

    private static double TimeOfDay(GroupCollection parts)
    {
        int hours = Math.Max(0, Whole(parts["hours"].Value));
        int minutes = Math.Max(0, Whole(parts["minutes"].Value));
        double.TryParse(parts["seconds"].Value.Replace(',', '.'), CultureInfo.InvariantCulture, out double seconds);
        if (hours > (parts["half"].Success ? 12 : 24) || minutes > 59 || seconds >= 61)
        {
            return double.NaN;
        }

        if (parts["half"].Success)
        {
            hours = (hours % 12) + (parts["half"].Value is "p" or "P" ? 12 : 0);
        }

        int offset =
            (60 * Math.Max(0, Whole(parts["zoneHours"].Value))) + Math.Max(0, Whole(parts["zoneMinutes"].Value));
        minutes += parts["sign"].Value == "-" ? offset : -offset;
        return (hours + ((minutes + (seconds / 60)) / 60)) / 24;
    }

    private static int Whole(string digits) =>
        int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int value) ? value : -1;

    [GeneratedRegex(@"^-?(?<whole>[0-9]{1,7}):(?<minutes>[0-9]{2}):(?<seconds>[0-9]{2}(?:[.,][0-9]{1,9})?)\z")]
    private static partial Regex Elapsed();

    // An optional weekday, three parts, and an optional time with its zone.
    [GeneratedRegex(
        @"^(?:\p{L}{2,10}\.?,?\s+)??(?<a>[0-9]{1,4}|\p{L}{3,10})(?:st|nd|rd|th)?"
            + @"(?:[-/.,\s年]+|(?=\p{L}))(?<b>[0-9]{1,2}|\p{L}{3,10})(?:st|nd|rd|th)?"
            + @"(?:[-/.,\s月]+|(?<=\p{L}))(?<c>[0-9]{1,4})[.日]?"
            + @"(?:[T,\s]+(?<hours>[0-9]{1,2}):(?<minutes>[0-9]{2})(?::(?<seconds>[0-9]{2}(?:[.,][0-9]+)?))?"
            + @"\s*(?:(?<half>[apAP])\.?[mM]\.?)?\s*(?:Z|UTC|GMT)?"
            + @"(?:(?<sign>[-+])(?<zoneHours>[0-9]{2}):?(?<zoneMinutes>[0-9]{2})?)?)?\z"
    )]
    private static partial Regex Pattern();
}
