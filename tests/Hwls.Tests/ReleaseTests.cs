using System.IO.Compression;

namespace Hwls.Tests;

/// <summary>Controls, the rules of release, and the record. The standards lie on y = x but for the faults that a test gives them.</summary>
public sealed class ReleaseTests
{
    private const string Run =
        """ "weights": "1/x^2", "covariance": "model", "calibrate": {"where": "role == 's'", "id": "id", "dilution": "f"} """;
    private const string Controls = """ "controls": {"where": "role == 'qc'"} """;
    private const string Rules = Run + "," + Controls + """, "acceptance": {"rules": "chromatography"} """;
    private const string Sound =
        "3,3,qc,,\n3,3.1,qc,,\n50,50,qc,,\n50,49,qc,,\n300,300,qc,,\n300,310,qc,,\n,40,s,A,1\n";

    // On lines 2 to 11.
    private static readonly double[] Levels = [1, 2, 5, 10, 25, 50, 100, 250, 400, 500];

    [Fact]
    public void A_rejected_top_standard_is_refitted_without_and_narrows_the_range()
    {
        var fit = Reading.Fit(Sheet(Sound + ",450,s,B,1\n", (500, 0.7)), "y ~ x", Rules);
        var without = Reading.Fit(Sheet("", (500, 0.7)), "y ~ x", """ "weights": "1/x^2", "where": "x < 500" """);

        Assert.Equal([11], fit.Acceptance?.Rejected);
        Assert.Equal([1, 400], fit.Acceptance?.Range);
        Assert.Equal(without.Coefficients[1].Estimate, fit.Coefficients[1].Estimate, 1e-12);
        Assert.Equal(["ok", "above-standards"], fit.Calibrations.Select(sample => sample.Verdict));
    }

    [Fact]
    public void The_next_level_does_not_inherit_the_tolerance_of_the_lowest()
    {
        const string Exact =
            """ "start": {"b": 1}, "bounds": {"b": [0.999, 1.001]}, "acceptance": {"rules": "chromatography"} """;

        Assert.Equal([2, 500], Reading.Fit(Sheet("", (1, 1.3), (2, 1.13)), "y ~ b * x", Exact).Acceptance?.Range);
        Assert.Equal([5, 500], Reading.Fit(Sheet("", (1, 1.3), (2, 1.18)), "y ~ b * x", Exact).Acceptance?.Range);
        Assert.Equal([1, 500], Reading.Fit(Sheet("", (1, 1.18)), "y ~ b * x", Exact).Acceptance?.Range);
    }

    [Theory]
    [InlineData(""" "where": "!(x %in% c(5, 10, 25))" """)]
    [InlineData(""" "where": "x != 5 & id != 'c10' & id != 'c25'" """)]
    [InlineData(""" "table": {"missingValues": ["5.05", "9.9", "25.25"]} """)]
    [InlineData(""" "exclude": [{"row": 4, "reason": "a"}, {"row": 5, "reason": "b"}, {"row": 6, "reason": "c"}] """)]
    public void Standards_count_as_misses_however_they_were_taken_out(string fields)
    {
        var fit = Reading.Fit(Sheet(Sound), "y ~ x", $"{Rules}, {fields}");

        Assert.Equal((false, 7, 10), (fit.Acceptance?.Passed, fit.Acceptance?.Within, fit.Acceptance?.Standards));
        Assert.Equal("run-failed", fit.Calibrations[0].Verdict);
    }

    [Fact]
    public void Another_analytes_rows_are_no_lost_standards()
    {
        string other = string.Concat(Levels.Select(level => $"{level},{3 * level},other,,\n"));

        var fit = Reading.Fit(Sheet(Sound + other), "y ~ x", Rules + """, "where": "role != 'other'" """);

        Assert.Equal((true, 10), (fit.Acceptance?.Passed, fit.Acceptance?.Standards));
    }

    [Fact]
    public void Anchors_are_fitted_but_neither_judged_nor_quoted()
    {
        var fit = Reading.Fit(
            Sheet("1000,700,anchor,,\n,600,s,A,1\n"),
            "y ~ x",
            Run + """, "acceptance": {"rules": "ligand-binding", "anchors": "role == 'anchor'"} """
        );

        Assert.Equal((11, 10, 10), (fit.Observations, fit.Acceptance?.Standards, fit.Acceptance?.Within));
        Assert.Equal("above-standards", fit.Calibrations[0].Verdict);
        Assert.Contains("no-controls", fit.Codes());
    }

    [Fact]
    public void A_headline_gives_the_reason_that_failed_and_claims_no_standard_without_rules()
    {
        string sheet = Sheet("3,4,qc,,\n50,68,qc,,\n300,400,qc,,\n,40,s,A,1\n");
        var request = Reading.Request("y ~ x", Rules + """, "by": ["run"] """).As<FitsRequest>();
        byte[] file = Encoding.UTF8.GetBytes("run," + sheet.TrimEnd().Replace("\n", "\n1,", StringComparison.Ordinal));

        string ruled = Reading.Fit(sheet, "y ~ x", Rules).ToText();
        string apart = Analysis.Fits(request with { Data = DataSource.FromBytes(file) }).ToText();
        var plain = Reading.Fit(sheet, "y ~ x", $$""" {{Run}}, {{Controls}}, "acceptance": {} """);

        Assert.Contains("Only 0 of the 3 controls", ruled[..200], StringComparison.Ordinal);
        Assert.Contains("FAILED: controls", apart, StringComparison.Ordinal);
        Assert.StartsWith("The calibration passed", plain.ToText(), StringComparison.Ordinal);
        Assert.DoesNotContain("ICH", plain.ToText(), StringComparison.Ordinal);
        Assert.Contains("controls-failed", plain.Codes());
        Assert.Equal("run-failed", plain.Calibrations[0].Verdict);
    }

    [Fact]
    public void Every_format_has_the_record_the_title_the_file_and_the_same_verdict()
    {
        string sheet = Sheet("0,0.01,c,blank,\n7,7,c,spilt,\n" + Sound + ",0.4,s,B,1\n", (25, 0.5), (500, 0.7));
        var request = Reading.Request(
            "y ~ x",
            Rules
                + """, "title": "Run twelve", "where": "id != 'spilt'", "exclude": [{"row": 6, "reason": "=air <b>"}] """
        );
        using var file = new TemporaryFile(sheet);

        var fit = Analysis.Fit(request.As<FitRequest>() with { Data = DataSource.FromFile(file.Path) });

        Assert.Equal(
            [
                (6, ExclusionCause.Exclude),
                (11, ExclusionCause.Rejected),
                (12, ExclusionCause.Blank),
                (13, ExclusionCause.Where),
            ],
            fit.Excluded?.Select(each => (each.Row, each.Cause))
        );
        Assert.Equal(12.625, fit.Excluded?[0].Values["y"].GetDouble());
        Assert.All(
            [fit.ToJson(), fit.ToText(), fit.ToHtml(), Encoding.UTF8.GetString(fit.ToCsv()), TextOf(fit.ToWorkbook())],
            written =>
                Assert.All(["air", "12.625", "rejected: it read back", "spilt", "run-failed"], words =>
                    Assert.Contains(words, written, StringComparison.Ordinal)
                )
        );
        Assert.All([Encoding.UTF8.GetString(fit.ToCsv()), TextOf(fit.ToWorkbook())], written =>
            Assert.All(["Run twelve", Path.GetFileName(file.Path)], words =>
                Assert.Contains(words, written, StringComparison.Ordinal)
            )
        );
        Assert.Contains("'=air", Encoding.UTF8.GetString(fit.ToCsv()), StringComparison.Ordinal);
        Assert.DoesNotContain("<b>", fit.ToHtml(), StringComparison.Ordinal);
        Assert.Contains("> left out</li>", fit.ToHtml(), StringComparison.Ordinal);
    }

    [Fact]
    public void The_record_is_capped_and_still_counts_all()
    {
        var fit = Reading.Fit(
            Sheet(string.Concat(Enumerable.Repeat("1,1,other,,\n", 300))),
            "y ~ x",
            """ "where": "role == 'c'" """
        );

        Assert.Equal((200, 300), (fit.Excluded?.Count, fit.ExcludedCount));
    }

    [Fact]
    public void Dilutions_in_range_give_one_result_and_warn_if_they_disagree()
    {
        var fit = Reading.Fit(Sheet(",800,s,A,1\n,200,s,A,4\n,80,s,A,10\n,200,s,B,2\n,80,s,B,10\n"), "y ~ x", Run);
        var (agreeing, apart) = (fit.Combined?[0], fit.Combined?[1]);

        Assert.Equal([4, 10], agreeing?.Dilutions);
        Assert.Equal(800, agreeing?.Estimate ?? 0, 8.0);
        Assert.InRange(agreeing?.StandardError / fit.Calibrations[1].StandardError ?? 0, Math.Sqrt(0.5), 0.9);
        Assert.Equal(("ok", "dilutions-disagree"), (agreeing?.Verdict, apart?.Verdict));
        Assert.Contains("sample 'B' give", fit.Message("dilutions-disagree"), StringComparison.Ordinal);
    }

    [Fact]
    public void An_EC10_is_where_the_curve_has_risen_by_a_tenth()
    {
        const string Held =
            """ "bounds": {"bottom": [0.1, 0.1], "top": [2.5, 2.5]}, "calibrate": {"samples": [{"mean": 0.34}]} """;

        var fit = Doses.Request(fields: Held).Fit();

        Assert.Equal(
            fit.Coefficients[2].Estimate / Math.Pow(9, 1 / fit.Coefficients[3].Estimate),
            fit.Calibrations[0].Estimate,
            1e-8
        );
    }

    [Theory]
    [InlineData(",5,qc,,\n", Controls, "missing-value", "row 12 has no nominal amount")]
    [InlineData("", """ "exclude": [{"row": 99, "reason": "x"}] """, "invalid-option", "from 2 to 11")]
    [InlineData("", """ "exclude": [{"row": 3, "reason": " "}] """, "invalid-option", "must say why")]
    [InlineData(
        "",
        """ "acceptance": {"rules": "chromatography", "tolerance": 0.3} """,
        "invalid-option",
        "have their own"
    )]
    [InlineData(
        "",
        """ "calibrate": {"samples": [{"mean": 3, "responses": [3]}]} """,
        "invalid-option",
        "without 'responses'"
    )]
    public void Bad_input_is_refused_by_name(string rows, string fields, string code, string words) =>
        Reading.Refuses(() => Reading.Fit(Sheet(rows), "y ~ x", fields), code, words);

    // Standards are 1% high and low by turns.
    private static string Sheet(string rows, params (double Level, double Factor)[] faults)
    {
        var factors = faults.ToDictionary();
        var standards = Levels.Select(
            (level, index) =>
                $"{level},{Math.Round(level * factors.GetValueOrDefault(level, 1) * (index % 2 == 0 ? 1.01 : 0.99), 6)},c,c{level},\n"
        );
        return $"x,y,role,id,f\n{string.Concat(standards)}{rows}";
    }

    private static string TextOf(byte[] workbook)
    {
        using var archive = new ZipArchive(new MemoryStream(workbook));
        return string.Concat(archive.Entries.Select(entry => new StreamReader(entry.Open()).ReadToEnd()));
    }

    private sealed class TemporaryFile : IDisposable
    {
        public TemporaryFile(string text) => File.WriteAllText(Path, text);

        public string Path { get; } = System.IO.Path.GetTempFileName();

        public void Dispose() => File.Delete(Path);
    }
}
