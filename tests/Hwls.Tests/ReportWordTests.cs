using System.Security.Cryptography;
using System.Xml.Linq;
using Hwls.Reports;

namespace Hwls.Tests;

public sealed class ReportWordTests
{
    // y on x has slope 1.4, squares 4.2 and error √(2.1/5) on 2 df, so its 95% interval is 1.4 ± 2.788.
    private const string Four = "x,y,kind\n1,1,a\n2,3,a\n3,2,b\n4,6,b\n";

    [Theory]
    [InlineData(0.102066, 0.0044, "0.1021")]
    [InlineData(191.659, 4.29, "191.7")]
    [InlineData(191.659, 9.96, "192")]
    [InlineData(8985.66, 3377, "9000")]
    [InlineData(-0.001, 0.5, "0.00")]
    [InlineData(1.234567e-20, 2e-23, "1.2346e-20")]
    [InlineData(2.5, 0, "2.5")]
    [InlineData(2.5, double.NaN, "2.5")]
    public void An_estimate_is_rounded_to_two_digits_of_its_error(double value, double error, string expected) =>
        Assert.Equal(expected, Figures.Rounded(value, error));

    [Fact]
    public void A_limit_near_zero_keeps_its_sign()
    {
        var figures = new Figures(1.0, 0.51, -0.0004, 2.0004);
        Assert.Equal(
            ("1.00", "0.51", "-0.0004", "2.00"),
            (figures.Estimate, figures.Error, figures.Lower, figures.Upper)
        );
    }

    [Theory]
    [InlineData(
        "y ~ x",
        0.95,
        "whether y rises or falls: it changes by 1.40 for each unit of x (95% interval -1.39 to 4.19)."
    )]
    [InlineData("y ~ x", 0.5, "y rises by 1.40 for each unit of x (50% interval 0.87 to 1.93).")]
    [InlineData("-y ~ x", 0.5, "-y falls by 1.40 for each unit of x (50% interval 0.87 to 1.93).")]
    [InlineData("y ~ 1", 0.95, "The common value of y is 3.0 (95% interval -0.4 to 6.4).")]
    [InlineData("y ~ kind", 0.95, "By kind, 'b' is 2.0 above 'a' (95% interval -7.6 to 11.6).")]
    public void A_report_opens_with_the_answer(string formula, double level, string expected)
    {
        var page = PageOf(Request(formula) with { Level = level, Covariance = Core.Inference.CovarianceType.Model });
        Assert.EndsWith(expected, page.Descendants("p").ElementAt(1).Value, StringComparison.Ordinal);
    }

    [Fact]
    public void The_request_in_a_report_makes_it_again_with_the_seed_that_was_drawn()
    {
        var request = Request("y ~ x") with
        {
            Estimator = null,
            Bootstrap = new() { Replicates = 200 },
            Title = "A \u202E\uFFFF run",
        };
        var fit = Analysis.Fit(request);
        var page = Parse(fit);
        var again = Analysis.ParseRequest<FitRequest>(page.Descendants("pre").Single().Value);

        Assert.Equal((Method.EmpiricalBayes, request.Title), (again.Estimator?.Method, again.Title));
        Assert.Equal(fit.ToJson(), Analysis.Fit(again with { Data = request.Data }).ToJson());
        Assert.Contains(
            Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(Four))),
            page.Value,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData(@"a \u002B \u00B5g \u003C \u0027b\u0027", "a + µg < 'b'")]
    [InlineData(@"\\u002B \u0022 \u005C \u000A \uD83D\uDE00", @"\\u002B \u0022 \u005C \u000A \uD83D\uDE00")]
    public void The_request_in_a_report_shows_symbols_that_need_no_escape(string sent, string shown)
    {
        byte[] json = Encoding.UTF8.GetBytes($$"""{"title": "{{sent}}"}""");
        var provenance = Provenance.Of(new(json, Encoding.UTF8.GetBytes(Four)), Analysis.Fit(Request("y ~ x")));
        Assert.Contains($"\"title\": \"{shown}\"", provenance.Request, StringComparison.Ordinal);
    }

    [Fact]
    public void Long_data_are_listed_up_to_a_stated_size_and_left_out_of_the_request()
    {
        double[] x = [.. Enumerable.Range(0, 3000).Select(row => (double)row)];
        var page = PageOf(Request("y ~ x") with { Data = DataSource.FromColumns(("x", x), ("y", x.Select(Math.Sin))) });

        Assert.Equal(500, Rows(page, "Data").Length);
        Assert.Contains("The first 500 of the 3,000 rows", page.Value, StringComparison.Ordinal);
        Assert.Contains("Add its field 'data'", page.Value, StringComparison.Ordinal);
        Assert.DoesNotContain("\"data\"", page.Descendants("pre").Single().Value, StringComparison.Ordinal);
    }

    [Fact]
    public void Predictions_show_their_inputs_and_the_key_names_groups_and_unknowns()
    {
        var page = PageOf(
            Request("y ~ x") with
            {
                Group = "kind",
                Predict = new() { Data = DataSource.FromJson("""{"x": [2.5]}""") },
                Calibrate = new() { Samples = [new() { Responses = [3] }, new() { Responses = [30] }] },
            }
        );

        Assert.Equal(["1", "2.5", "3.00"], Rows(page, "Predictions").Single()[..3]);
        Assert.Equal(
            ["● kind a", "■ kind b", "✕ unknown sample"],
            page.Descendants("figure").First().Descendants("li").Select(entry => entry.Value)
        );
        Assert.Contains("1 of the 2 are drawn", page.Value, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(Method.EmpiricalBayes, "Yes, and the weights allow for it")]
    [InlineData(Method.Ols, "Yes: see the warning")]
    public void A_small_p_is_a_fault_only_where_the_fit_ignores_it(Method method, string verdict)
    {
        string rows = string.Concat(
            Enumerable.Range(0, 48).Select(row => $"{row / 8},{(row % 8 - 3.5) * Math.Pow(4, row / 8)}\n")
        );
        var page = PageOf(
            new()
            {
                Formula = "y ~ 1",
                Group = "g",
                Data = DataSource.FromBytes(Encoding.UTF8.GetBytes("g,y\n" + rows)),
                Estimator = new() { Method = method },
                Covariance = Core.Inference.CovarianceType.Model,
            }
        );
        Assert.Contains(["Do the groups' variances differ?", verdict, "< 0.001"], Rows(page, "Diagnostics"));
    }

    [Theory]
    [InlineData("Conc (ug/mL)", "Calibrations, in ug/mL")]
    [InlineData("Dose [µM]", "Calibrations, in µM")]
    [InlineData("Level (day 2)", "Calibrations")]
    public void Results_have_the_unit_of_their_heading_and_their_plot_beside_them(string heading, string title)
    {
        var page = PageOf(
            Request($"y ~ `{heading}`") with
            {
                Data = DataSource.FromBytes(Encoding.UTF8.GetBytes(heading + Four[1..])),
                Calibrate = new() { Samples = [new() { Responses = [3] }] },
            }
        );
        var section = Assert.Single(page.Descendants("section"), each => each.Element("h2")?.Value == title);

        Assert.Contains("Data and fit", Assert.Single(section.Descendants("figure")).Value, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("Dose (mg)", "`Dose (mg)`", "for each mg of Dose (")]
    [InlineData("copies", "log10(copies)", "for each unit of log10(copies) (")]
    [InlineData("h", "exp(h)", "for each unit of exp(h) (")]
    [InlineData("Log10 (copies)", "`Log10 (copies)`", "for each unit of Log10 (copies) (")]
    public void A_functions_argument_is_no_unit(string heading, string term, string expected)
    {
        var request = Request($"y ~ {term}") with
        {
            Data = DataSource.FromBytes(Encoding.UTF8.GetBytes(heading + Four[1..])),
        };

        Assert.Contains(expected, PageOf(request).Value, StringComparison.Ordinal);
    }

    private static FitRequest Request(string formula) =>
        new()
        {
            Formula = formula,
            Data = DataSource.FromBytes(Encoding.UTF8.GetBytes(Four)),
            Estimator = new() { Method = Method.Ols },
        };

    private static XElement PageOf(FitRequest request) => Parse(Analysis.Fit(request));

    private static XElement Parse(FitResponse fit) => XElement.Parse(fit.ToHtml()["<!DOCTYPE html>".Length..]);

    private static string[][] Rows(XElement page, string title) =>
        [
            .. from section in page.Descendants("section")
            where section.Element("h2")?.Value == title
            from row in section.Descendants("tbody").Elements()
            select row.Elements().Select(cell => cell.Value).ToArray(),
        ];
}
