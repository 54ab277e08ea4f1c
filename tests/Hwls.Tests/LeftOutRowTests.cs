namespace Hwls.Tests;

/// <summary>Rows that a request leaves out or pools, and what is said of them.</summary>
public sealed class LeftOutRowTests
{
    private const string Line = "x,y,flag\n1,1.1,\n2,2.1,\n3,2.8,\n4,4.2,\n";

    [Theory]
    [InlineData("0.2,<0.5,", """ "table": {"missingValues": ["<*"]} """)]
    [InlineData("0.2,≤ 0.5,", """ "table": {"missingValues": ["<*"]} """)]
    [InlineData("9,>8,", """ "table": {"missingValues": ["<*", ">*"]} """)]
    [InlineData("0.2,<0.5,", """ "table": {"missingValues": ["<0.5"]} """)]
    [InlineData("0.2,BLQ,", """ "table": {"missingValues": ["BLQ"]} """)]
    [InlineData("0.2,<0.5,", """ "where": "y > 0" """)]
    [InlineData("0.2,0.5,<", """ "where": "flag != '<'" """)]
    public void A_reading_beyond_a_limit_is_left_out_only_with_a_warning(string row, string fields)
    {
        var fit = Reading.Fit(Line + row, "y ~ x", fields);

        Assert.Equal(4, fit.Observations);
        Assert.Contains("row 6", fit.Message("censored-dropped"));
    }

    [Fact]
    public void A_mark_for_one_side_does_not_excuse_the_other() =>
        Reading.Refuses(
            () => Reading.Fit(Line + "9,>8,", "y ~ x", """ "table": {"missingValues": ["<*"]} """),
            "not-a-number",
            "bias",
            ">*"
        );

    [Fact]
    public void Another_analytes_limits_concern_no_fit_but_its_own()
    {
        var fit = Reading.Fit(Line + "1,<0.5,lead\n2,0.7,lead\n", "y ~ x", """ "where": "flag != 'lead'" """);

        Assert.DoesNotContain("censored-dropped", fit.Codes());
    }

    [Fact]
    public void A_condition_that_a_sample_fails_still_leaves_it_out()
    {
        const string Fields = """ "where": "x != 3 & flag != 'spilt'", "calibrate": {"where": "is.na(x)"} """;

        var fit = Reading.Fit(Line + ",1.5,\n,2.5,spilt\n", "y ~ x", Fields);

        Assert.Equal((3, 2, "row 6"), (fit.Observations, fit.RowsLeftOut, Assert.Single(fit.Calibrations).Id));
    }

    [Fact]
    public void Each_of_several_fits_counts_its_own_rows_as_left_out()
    {
        var request = Requests.Of(new Study(3).Rows(), "y ~ x", """ "by": ["day"], "where": "x > site" """);

        Assert.Equal([0, 1, 2], Analysis.Fits(request.As<FitsRequest>()).Fits.Select(fit => fit.Result?.RowsLeftOut));
    }

    [Theory]
    [InlineData(0, 0, 2)]
    [InlineData(1, 100, 100)]
    public void Labels_with_clearly_different_lines_are_not_pooled_in_silence(double slopes, int least, int most)
    {
        int warned = 0;
        Writing.ForSeeds(100, random =>
        {
            var lines =
                from analyte in Enumerable.Range(0, 3)
                from x in new[] { 1, 2, 5, 10, 20, 50 }
                let y = (1 + (slopes * analyte)) * x * (1 + (0.03 * random.Normal()))
                select FormattableString.Invariant($"a{analyte},{x},{y}");

            var fit = Reading.Fit("analyte,x,y\n" + string.Join('\n', lines), "y ~ x");

            warned += fit.Warnings.Count(each => each.Code == "lines-pooled" && each.Message.Contains("'by'"));
        });

        Assert.InRange(warned, least, most);
    }

    [Fact]
    public void A_bent_curve_is_offered_no_level_for_each_dose()
    {
        var random = new Random(0);
        var rows =
            from x in new[] { 5, 10, 20, 50, 100, 200, 300, 400 }
            from replicate in Enumerable.Range(0, 4)
            select new { x, y = 3.0 * x / (200 + x) * (1 + (0.01 * random.Normal())) };

        var fit = Requests.Of(rows, "y ~ x").Fit();

        Assert.Contains("lack-of-fit", fit.Codes());
        Assert.All(fit.Warnings, warning => Assert.DoesNotContain("| x", $"{warning.Message} {warning.Fix}"));
    }
}
