using System.Globalization;

namespace Hwls.Tests;

/// <summary>Large UTF-8 files are read in blocks. Their oracle is UTF-16, which is read line by line.</summary>
[Trait("Speed", "Slow")]
public sealed class LargeFileTests
{
    private const int Rows = 24_000;

    // Beyond the blocks that are read before the columns are known.
    private const int Late = 21_000;

    private static readonly Dictionary<string, (Func<List<string>, string> Write, string? Refusal)> Forms = new()
    {
        ["plain"] = (lines => Join(lines), null),
        ["no last line end"] = (lines => Join(lines).TrimEnd(), null),
        ["CRLF"] = (lines => Join(lines, "\r\n"), null),
        ["CR"] = (lines => Join(lines, "\r"), null),
        ["one lone CR"] = (lines => Change(lines, "A,1,2.5,\rA,2,3.5,"), null),
        ["comma decimals"] = (lines => Join(lines).Replace(',', ';').Replace('.', ','), null),
        ["tabs and a title"] = (lines => "Prüfung 7\n\n" + Join(lines).Replace(',', '\t'), null),
        ["all quoted"] = (lines => Join(lines.Select(line => $"\"{line.Replace(",", "\",\"")}\"")), null),
        ["spaces"] = (lines => Join(lines).Replace(",", " , "), null),
        ["a quoted delimiter"] = (lines => Change(lines, "\"A, B\",1,2.5,"), null),
        ["a quoted line end"] = (lines => Change(lines, "A,1,2.5,\"two\nlines\""), null),
        ["a doubled quote"] = (lines => Change(lines, "\"5\"\" µ\",1,2.5,"), null),
        ["a line longer than a block"] = (lines => Change(lines, "A,1,2.5," + new string('n', 200_000)), null),
        ["other spellings"] = (lines => Change(lines, "A,+1,25E-1,\nA,.5,-2.,\nA,-0,0.12345678901234567891,"), null),
        ["missing values"] = (lines => Change(lines, "A,1,NA,\nA,,2.5,\n,1,2.5,"), null),
        ["an empty line"] = (lines => Change(lines, ""), null),
        ["the header again"] = (lines => Change(lines, lines[0]), null),
        ["notes below"] = (lines => Join([.. lines, "", "Reviewed and released"]), null),
        ["an end mark"] = (lines => Join(lines) + "\u001A", null),
        ["a label on two rows"] = (lines => Change(lines, "A,1,4.5,Mean\nA,2,5.5,Mean"), null),
        ["a doubtful mark among whole numbers"] = (
            lines => Change([.. lines.Select(line => line.Replace(".", "").Replace(',', '\t'))], "A\t1\t1.250\tok"),
            "'1.250'"
        ),
        ["a cell after a closing delimiter"] = (
            lines => Change([lines[0], .. lines[1..].Select(line => line + ",")], lines[Late - 1] + ",7"),
            $"{Late + 1}"
        ),
        ["a word"] = (lines => Change(lines, "A,1,high,"), $"{Late + 1}"),
        ["a cell too many"] = (lines => Change(lines, "A,1,2,5,ok"), $"{Late + 1}"),
        ["an overflow"] = (lines => Change(lines, "A,1,1e999,"), $"{Late + 1}"),
    };

    public static TheoryData<string> Names => [.. Forms.Keys];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 40)];

    [Theory]
    [MemberData(nameof(Names))]
    public void Blocks_read_what_lines_read(string form)
    {
        var (write, refusal) = Forms[form];
        string text = write(Lines(Rows));
        byte[] utf8 = Encoding.UTF8.GetBytes(text);
        Assert.True(utf8.Length > 4 * BlockCursor.BlockBytes);

        // DOS's end mark belongs to files of single bytes.
        byte[] utf16 = [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text.TrimEnd('\u001A'))];
        string expected = Outcome(utf16, threads: 1);
        Assert.Contains(refusal ?? "standardError", expected, StringComparison.Ordinal);
        Assert.Equal(expected, Outcome(utf8, threads: 1));
        Assert.Equal(expected, Outcome(utf8, threads: 2));
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Runs_of_plain_rows_read_what_lines_read(int seed)
    {
        var sheet = new UntidySheet(seed, Rows);
        byte[] utf8 = Encoding.UTF8.GetBytes(sheet.Text);
        Assert.True(utf8.Length > 4 * BlockCursor.BlockBytes);
        byte[] utf16 = [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(sheet.Text)];
        Assert.Equal(Cells(utf16, sheet.Range), Cells(utf8, sheet.Range));
    }

    [Fact]
    public void A_large_fit_has_the_same_bits_on_any_number_of_threads()
    {
        byte[] file = Encoding.UTF8.GetBytes(Join(Lines(300_000)));
        string alone = Outcome(file, threads: 1, Method.EmpiricalBayes);
        Assert.Contains("standardError", alone, StringComparison.Ordinal);
        Assert.Equal(alone, Outcome(file, threads: 3, Method.EmpiricalBayes));
    }

    private static List<string> Lines(int rows)
    {
        var random = new Random(1);
        List<string> lines = ["run,x,y,note"];
        for (int row = 0; row < rows; row++)
        {
            double x = random.Next(-50, 50);
            double y = 3 + x + random.NextDouble();
            lines.Add(string.Create(CultureInfo.InvariantCulture, $"Lauf ä{row / 500},{x},{y:0.00000000},ok"));
        }

        return lines;
    }

    private static string Join(IEnumerable<string> lines, string end = "\n") => string.Join(end, lines) + end;

    private static string Change(List<string> lines, string line) => Join([.. lines[..Late], line, .. lines[Late..]]);

    // Every row's line, group and numbers, and every warning.
    private static string Cells(byte[] file, string? range)
    {
        try
        {
            string table = range is null ? "" : $$""", "table": {"range": "{{range}}"}""";
            var fit = Reading.Fit(file, "y ~ x", $$""" "group": "run", "missing": "drop"{{table}}""");
            var rows = (fit.Rows ?? []).Select(row => $"{row.Row} {row.Group} {row.Fitted} {row.Residual}");
            return string.Join('\n', [.. fit.Warnings.Select(warning => warning.Message), .. rows]);
        }
        catch (RefusalException refusal)
        {
            return $"{refusal.Code}: {refusal.Message}";
        }
    }

    private static string Outcome(byte[] file, int threads, Method method = Method.Ols)
    {
        var request = new FitRequest
        {
            Formula = "y ~ x",
            Group = "run",
            Data = DataSource.FromBytes(file),
            Estimator = new() { Method = method },
        };
        try
        {
            var fit = Analysis.Fit(request, new() { Threads = threads, WithPlots = false });
            return fit.ToJson().Replace("utf-16", "utf-8", StringComparison.Ordinal);
        }
        catch (RefusalException refusal)
        {
            return $"{refusal.Code}: {refusal.Message}";
        }
    }
}
