using System.Text.Json.Nodes;

namespace Hwls.Tests;

public sealed class FitsTests
{
    private const string Options =
        Requests.Auto
        + """, "bootstrap": {"replicates": 30, "seed": 1}, "predict": {"data": {"x": [2]}}, "include": ["rows"] """;

    [Theory]
    [InlineData(3)]
    [InlineData(40)]
    public void Each_is_the_fit_of_its_own_rows_on_any_number_of_threads(int days)
    {
        var rows = new Study(days).Rows().Reverse().ToArray();
        var request = Requests.Of(rows, "y ~ x", Options + """, "by": ["day"] """).As<FitsRequest>();

        var fits = Analysis.Fits(request, new() { Threads = 4 });

        Assert.Equal(rows.Select(row => row.Day).Distinct(), fits.Fits.Select(fit => fit.Key["day"]));
        Assert.Equal(fits.ToJson(), Analysis.Fits(request, new() { Threads = 1 }).ToJson());
        Assert.All(fits.Fits, fit =>
        {
            var alone = JsonNode
                .Parse(
                    Requests.Of(rows, "y ~ x", $""" {Options}, "where": "day == '{fit.Key["day"]}'" """).Fit().ToJson()
                )
                ?.AsObject();
            Array.ForEach(["rowsLeftOut", "excluded", "excludedCount"], field => alone?.Remove(field));
            Assert.Equal(alone?.ToJsonString(), JsonNode.Parse(fit.Result?.ToJson() ?? "null")?.ToJsonString());
        });
    }

    [Fact]
    public void One_that_fails_has_its_error_and_the_rest_go_on()
    {
        var fits = Fits(
            "analyte,plate,x,y\n<b>,1,1,1.1\n<b>,1,2,2.1\n<b>,1,3,2.8\nlead,1,1,n.d.\nlead,1,2,3\nlead,1,3,4\n<b>,2,1,1\n,2,1,1\n",
            "y ~ x",
            "analyte",
            "plate"
        );

        Assert.Equal([null, "not-a-number", "too-few-rows"], fits.Fits.Select(fit => fit.Error?.Code));
        Assert.Equal(["<b>", "2"], fits.Fits[2].Key.Values);
        Assert.Contains("row 9", Assert.Single(fits.Warnings).Message);
        Assert.Contains("For fit 'lead, 1': It could not be fitted", fits.ToText());
        Assert.Contains("<svg", fits.ToHtml());
        Assert.DoesNotContain("<b>", fits.ToHtml());
    }

    [Theory]
    [InlineData("y ~ x", "analyt", "unknown-column", "'by'")]
    [InlineData("y ~ z", "analyte", "unknown-column", "'z'")]
    [InlineData("y ~ 1", "x", "limit-exceeded", "'by' is 10,000")]
    public void A_fault_of_the_request_is_refused_once(string formula, string by, string code, string mention)
    {
        string text =
            "analyte,x,y\n" + string.Concat(Enumerable.Range(0, 10_001).Select(row => $"a{row % 2},{row},{row % 7}\n"));

        Reading.Refuses(() => Fits(text, formula, by), code, mention);
    }

    [Fact]
    public void A_column_of_ids_is_refused_before_it_is_all_read()
    {
        string ids = string.Concat(Enumerable.Range(0, 50_000).Select(row => $"id{row},{row}\n"));

        Reading.Refuses(() => Fits($"id,y\n{ids}too,many,cells\n", "y ~ 1", "id"), "limit-exceeded", "'by'");
    }

    [Fact]
    public void Labels_that_are_filled_down_say_nothing_of_the_decimal_mark()
    {
        const string Text = "batch;x;y\nA1;1,5;3,1\n;2,5;5,0\nB1;1,5;2,9\n;2,5;5,1\n4.5;1,5;3,0\n;2,5;4,9\n";

        var fit = Reading.Fit(Text, "y ~ x", """ "group": "batch", "table": {"fillDown": ["batch"]} """);

        Assert.Equal(3, fit.GroupCount);
        Assert.Equal(2, fit.Coefficients[1].Estimate, 1e-12);
    }

    private static FitsResponse Fits(string text, string formula, params string[] by) =>
        Analysis.Fits(
            new()
            {
                Formula = formula,
                By = by,
                Data = DataSource.FromBytes(Encoding.UTF8.GetBytes(text)),
            }
        );
}
