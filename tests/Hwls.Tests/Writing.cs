using System.Globalization;

namespace Hwls.Tests;

/// <summary>Writes cells in a random one of the encodings, separators and locales that are read.</summary>
internal static class Writing
{
    public static T Pick<T>(this Random random, params T[] items) => items[random.Next(items.Length)];

    public static double Normal(this Random random) => MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1);

    public static byte[] TextOrWorkbook(Random random, object?[][] rows) =>
        random.Next(6) == 0 ? Packing.Workbook(("Data", rows)) : Text(random, rows);

    /// <summary>
    /// A cell is a double, text or null. Short rows are padded as a spreadsheet does it, or left short.
    /// </summary>
    public static byte[] Text(Random random, object?[][] rows)
    {
        string delimiter = random.Pick(",", ";", "\t", "|", " ");
        string end = random.Pick("\n", "\r\n", "\r");
        string pad = delimiter == "\t" ? "" : random.Pick("", " ");
        var (mark, thousands) = random.Pick((".", ","), (",", "."), (",", "\u00A0"), (".", "'"));
        var style = new NumberFormatInfo { NumberDecimalSeparator = mark, NumberGroupSeparator = thousands };
        string format = random.Pick("R", "#,0.####", "0.###########E+0");
        bool quoteAll = random.Next(4) == 0;
        int width = delimiter != " " && random.Next(2) == 0 ? rows.Max(row => row.Length) : 0;

        string Cell(object? value)
        {
            string cell = value is double number ? number.ToString(format, style) : $"{value}";
            bool needsQuotes = cell.Contains(delimiter) || cell.Contains('"') || (delimiter == " " && cell.Length == 0);
            return (quoteAll || needsQuotes ? $"\"{cell.Replace("\"", "\"\"")}\"" : cell) + pad;
        }

        string Line(object?[] row) =>
            string.Join(delimiter, row.Concat(new object?[Math.Max(0, width - row.Length)]).Select(Cell));

        string text = string.Join(end, rows.Select(Line)) + random.Pick("", end, end + end);
        var encoding = random.Pick(
            Encoding.UTF8,
            Encoding.Unicode,
            Encoding.BigEndianUnicode,
            TextEncoding.Windows1252
        );
        byte[] bytes = [.. random.Next(2) == 0 ? encoding.Preamble : [], .. encoding.GetBytes(text)];
        return random.Next(4) == 0 ? Packing.Gzip(bytes) : bytes;
    }

    /// <summary>Each case is made from its number alone, which a failure reports.</summary>
    public static void ForSeeds(int count, Action<Random> check)
    {
        for (int seed = 0; seed < count; seed++)
        {
            var fault = Record.Exception(() => check(new Random(seed)));
            Assert.True(fault is null, $"Case {seed}: {fault}");
        }
    }
}
