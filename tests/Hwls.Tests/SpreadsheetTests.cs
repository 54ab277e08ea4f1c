using System.Globalization;
using System.IO.Compression;
using System.Text.Json;
using ExcelDataReader;
using Microsoft.VisualBasic.FileIO;

namespace Hwls.Tests;

/// <summary>Results as CSV and xlsx, read back by other code than wrote them.</summary>
public sealed class SpreadsheetTests
{
    private static readonly string[] Names =
    [
        "=1+1",
        "@SUM(A1)",
        "-2+3",
        "+cmd",
        " =1",
        "a;=1",
        "007",
        "µ, \"b\"",
        "<c>&_x0041_",
        "two\nlines",
    ];

    private static readonly FitResponse Result = Doses
        .Request(
            fields: $$""" "calibrate": {"samples": {{JsonSerializer.Serialize(Names.Select(id => new { id, responses = new[] { 1.5 } }))}} } """
        )
        .Fit();

    [Fact]
    public void The_CSV_is_one_rectangle_with_full_digits_and_no_formula()
    {
        string[][] rows = ReadCsv(Result.ToCsv());

        Assert.Equal(["table", "name", "estimate"], rows[0][..3]);
        Assert.All(rows, row => Assert.Equal(rows[0].Length, row.Length));
        Assert.Equal(
            ["'=1+1", "'@SUM(A1)", "'-2+3", "'+cmd", "' =1", "a;'=1", .. Names[6..]],
            rows.Where(row => row[0] == "calibrations").Select(row => row[1])
        );
        Assert.Equal(Result.Calibrations[0].Estimate, double.Parse(rows[1][2], CultureInfo.InvariantCulture));
    }

    [Fact]
    public void Only_a_CSV_with_letters_beyond_ASCII_has_a_byte_order_mark() =>
        Assert.Equal((0xEF, 't'), (Result.ToCsv()[0], (char)Doses.Request().Fit().ToCsv()[0]));

    [Fact]
    public void The_workbook_keeps_text_as_text_and_numbers_as_numbers()
    {
        byte[] book = Result.ToWorkbook();
        var sheets = ReadWorkbook(book);

        Assert.Equal(["calibrations", "coefficients", "warnings", "summary", "groups"], sheets.Keys);
        Assert.Equal(Names, sheets["calibrations"].Skip(1).Select(row => row[0]));
        Assert.Equal(
            Result.Coefficients.Select(each => (object)each.Estimate),
            sheets["coefficients"].Skip(1).Select(row => row[1])
        );
        using var zip = new ZipArchive(new MemoryStream(book));
        Assert.All(zip.Entries, entry =>
            Assert.DoesNotContain("<f>", new StreamReader(entry.Open()).ReadToEnd(), StringComparison.Ordinal)
        );
    }

    [Fact]
    public void Text_that_a_workbook_cannot_hold_does_not_break_it()
    {
        string name = JsonSerializer.Serialize("a\0\u001b\uffff" + new string('b', 40_000));

        var fit = Doses.Request(fields: $$""" "targets": { {{name}}: "top" } """).Fit();

        Assert.InRange($"{ReadWorkbook(fit.ToWorkbook())["targets"][1][0]}".Length, 32_700, 32_767);
    }

    [Fact]
    public void Several_fits_are_told_apart_by_their_keys_and_a_failed_one_is_listed()
    {
        var rows = Doses
            .TwoLots.Append(new(1, 1, "=lone"))
            .Select(row => new
            {
                row.X,
                row.Y,
                name = row.Lot,
            });
        var fits = Analysis.Fits(Requests.Of(rows, Doses.Curve, """ "by": ["name"] """).As<FitsRequest>());

        string[][] table = ReadCsv(fits.ToCsv());

        Assert.Equal(["table", "key.name", "name"], table[0][..3]);
        Assert.Equal(4, table.Count(row => row is ["coefficients", "test", ..]));
        Assert.Equal(["errors", "'=lone", "too-few-levels"], table[^1][..3]);
    }

    [Fact]
    public void Another_kind_of_result_is_refused() =>
        Reading.Refuses(
            () => Analysis.Compare(Requests.Of(Doses.OneLot, "y ~ x").As<CompareRequest>()).ToCsv(),
            "invalid-option",
            "JSON"
        );

    private static string[][] ReadCsv(byte[] file)
    {
        using var parser = new TextFieldParser(new MemoryStream(file)) { Delimiters = [","], TrimWhiteSpace = false };
        List<string[]> rows = [];
        while (parser.ReadFields() is { } row)
        {
            rows.Add(row);
        }

        return [.. rows];
    }

    private static OrderedDictionary<string, List<object[]>> ReadWorkbook(byte[] file)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using var reader = ExcelReaderFactory.CreateReader(new MemoryStream(file));
        var sheets = new OrderedDictionary<string, List<object[]>>();
        do
        {
            sheets[reader.Name] = [];
            while (reader.Read())
            {
                sheets[reader.Name].Add([.. Enumerable.Range(0, reader.FieldCount).Select(reader.GetValue)]);
            }
        } while (reader.NextResult());

        return sheets;
    }
}
