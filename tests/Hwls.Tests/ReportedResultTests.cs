using Hwls.Core.Numerics;

namespace Hwls.Tests;

/// <summary>Summaries, against the readings behind them, and known standard errors.</summary>
public sealed class ReportedResultTests
{
    private const string Summary = """ "summary": {"sd": "s", "size": "n"} """;

    private static readonly Row[] Readings = new Study { Doses = [1, 1, 1, 1, 4, 4, 4, 9] }.Rows();

    private static readonly Reported[] Summaries =
    [
        .. Readings.GroupBy(
            row => (row.Day, row.X),
            (key, rows) =>
            {
                var moments = Moments.Of([.. rows.Select(row => row.Y)]);
                return new Reported(
                    key.Day,
                    key.X,
                    moments.Mean,
                    rows.Count() > 1 ? moments.Deviation : null,
                    rows.Count()
                );
            }
        ),
    ];

    [Theory]
    [InlineData("y ~ x", "")]
    [InlineData("y ~ x", """ "covariance": "hc3", "estimator": {"method": "ols"}, """)]
    [InlineData("y ~ x", """ "covariance": "jackknife", "estimator": {"method": "iterated"}, """)]
    [InlineData("y ~ x", """ "estimator": {"method": "adaptive"}, """)]
    [InlineData("y ~ x", """ "estimator": {"method": "plug-in"}, """)]
    [InlineData("y ~ x", """ "covariance": "cluster", "estimator": {"method": "gls"}, """)]
    [InlineData(
        "y ~ a * x^b",
        """ "start": {"a": 10, "b": 0.5}, "estimator": {"method": "ols"}, "covariance": "model", """
    )]
    [InlineData("y ~ x + (x | day)", "")]
    [InlineData("y ~ x", """ "estimator": {"method": "auto"}, """)]
    public void Summaries_give_the_fit_of_the_readings_behind_them(string formula, string fields)
    {
        var raw = Requests.Of(Readings, formula, $""" {fields} "group": "day" """).Fit();

        var summarised = Requests.Of(Summaries, formula, $""" {fields} "group": "day", {Summary} """).Fit();

        Assert.Equal(Readings.Length, summarised.Observations);
        Assert.All(raw.Coefficients.Zip(summarised.Coefficients), pair => Requests.AssertSame(pair.First, pair.Second));
    }

    [Fact]
    public void A_summarys_row_is_listed_once_with_the_residual_of_its_mean()
    {
        var fit = Requests.Of(Summaries, "y ~ x", $""" "include": ["rows"], {Summary} """).Fit();
        var rows = fit.Rows ?? [];

        Assert.Equal(Enumerable.Range(1, Summaries.Length), rows.Select(row => row.Row));
        Assert.Equal(Summaries[4].Y, rows[4].Fitted + rows[4].Residual, 1e-12);
        Assert.Equal(2, rows.Sum(row => row.Leverage), 1e-12);
        Assert.Null(fit.Diagnostics.Skewness);
        Assert.Contains("summaries-pooled", fit.Codes());
    }

    [Fact]
    public void Results_that_agree_exactly_keep_their_known_errors()
    {
        var rows = new[] { 3.0, 4 }.Select(u => new { y = 5, u });

        var fit = Requests.Of(rows, "y ~ 1", """ "standardErrors": "u", "predict": {"data": {"u": [1.8]}} """).Fit();

        Assert.Equal("ols", fit.Method);
        Assert.Equal(2.4, fit.Coefficients[0].StandardError, 1e-12);
        Assert.Equal(5 + (1.959963984540054 * 3), fit.Predictions[0].PredictionUpper, 1e-9);
    }

    [Fact]
    public void The_report_of_a_consensus_draws_each_laboratory_by_name_as_text()
    {
        var rows = Summaries.DistinctBy(row => row.Day).Select(row => row with { Day = $"<{row.Day}>" });

        string page = Requests.Of(rows, "y ~ 1 + (1 | day)", Summary).Fit().ToHtml();

        Assert.All(
            ["Results and consensus", "&lt;d7&gt;</text>", "consensus</text>", "Differences between groups make up"],
            text => Assert.Contains(text, page)
        );
        Assert.DoesNotContain("<d7>", page);
    }

    [Theory]
    [InlineData("y ~ x", Summary, -1, 3, "invalid-summary", "negative at row 2")]
    [InlineData("y ~ x", Summary, 1, 2.5, "invalid-summary", "whole number of 1 or more at row 2")]
    [InlineData("y ~ x", Summary, 1, 0, "invalid-summary", "row 2")]
    [InlineData("y ~ x", Summary, 1, 1e12, "limit-exceeded", "'standardErrors'")]
    [InlineData("log(y) ~ x", Summary, 1, 3, "invalid-option", "not log(y)")]
    [InlineData(
        "y ~ x",
        Summary + """, "bootstrap": {"scheme": "pairs"} """,
        1,
        3,
        "invalid-option",
        "single readings"
    )]
    [InlineData("y ~ x", """ "standardErrors": "s" """, 0, 3, "invalid-standard-error", "zero or negative at row 2")]
    [InlineData("y ~ x", """ "standardErrors": "s", "weights": "n" """, 1, 3, "invalid-option", "without 'weights'")]
    [InlineData(
        "y ~ x",
        """ "standardErrors": "s", "estimator": {"method": "gls"} """,
        1,
        3,
        "invalid-option",
        "method 'ols'"
    )]
    public void A_result_that_cannot_be_is_refused_by_its_row(
        string formula,
        string fields,
        double s,
        double n,
        string code,
        string mention
    )
    {
        Reported[] rows = [.. Summaries];
        rows[1] = rows[1] with { S = s, N = n };

        var refusal = Assert.Throws<RefusalException>(() => Requests.Of(rows, formula, fields).Fit());

        Assert.Equal(code, refusal.Code);
        Assert.Contains(mention, refusal.Message);
    }

    private sealed record Reported(string Day, double X, double Y, double? S, double N);
}
