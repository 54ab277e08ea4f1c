using System.Xml.Linq;

namespace Hwls.Service.Tests;

public sealed class ReportTests(InProcess service) : IClassFixture<InProcess>
{
    private const string Workbook = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";
    private const string Hostile = "</text></svg><script>alert(1)</script>_{x}\\u001b[31m";

    private static readonly string HostileRequest = $$"""
        {"formula": "y ~ `{{Hostile}}`", "targets": {"{{Hostile}}": "1 + `(Intercept)`"}, "bootstrap": {"seed": 1},
         "groups": [{"id": "<b>", "{{Hostile}}": [1, 2, 3], "y": [1, 3, null]}, {"id": "&\u0000", "{{Hostile}}": [1, 2, 3], "y": [0, 2, 5]}]}
        """;

    [Theory]
    [InlineData("*/*", "application/json")]
    [InlineData("application/json, text/plain, */*", "application/json")]
    [InlineData("application/json;q=0.5, text/plain", "text/plain")]
    [InlineData("text/html,application/xhtml+xml,*/*;q=0.8", "text/html")]
    [InlineData("text/*", "text/plain")]
    [InlineData("text/csv", "text/csv")]
    [InlineData(Workbook, Workbook)]
    [InlineData("image/png;;", "application/json")]
    public async Task The_Accept_header_chooses_the_format(string accept, string expected) =>
        Assert.Equal(
            expected,
            (await service.Client.PostAsync("/v1/fit", Work.Short, $"Accept: {accept}"))
                .Message
                .Content
                .Headers
                .ContentType
                ?.MediaType
        );

    [Fact]
    public async Task A_finished_job_can_be_had_as_the_same_spreadsheets()
    {
        string id = await service.Client.SubmitAsync(HostileRequest);
        await service.Client.ResultAsync(id);

        var inline = await service.Client.PostAsync("/v1/fit", HostileRequest, "Accept: text/csv");
        var table = await service.Client.ReadAsync($"/v1/jobs/{id}", "Accept: text/csv");
        var book = await service.Client.ReadAsync($"/v1/jobs/{id}", $"Accept: {Workbook}");

        Assert.StartsWith("table,name,estimate", table.Body, StringComparison.Ordinal);
        Assert.Equal(inline.Body, table.Body);
        Assert.Equal(
            ("PK", "result.xlsx"),
            (book.Body[..2], book.Message.Content.Headers.ContentDisposition?.FileName)
        );
    }

    [Fact]
    public async Task A_route_without_spreadsheets_answers_in_the_next_best_format() =>
        Assert.Equal(
            "text/plain",
            (await service.Client.PostAsync("/v1/tables", Repository.AssayCsv, "Accept: text/csv, text/plain;q=0.1"))
                .Message
                .Content
                .Headers
                .ContentType
                ?.MediaType
        );

    [Fact]
    public async Task The_text_has_aligned_figures_and_no_control_characters()
    {
        Assert.Matches(
            @"\n  \(Intercept\)    0\.0337 .*\n  x              0\.1034 ",
            (await service.Client.PostAsync("/v1/fit", Work.Short, "Accept: text/plain")).Body
        );
        Assert.DoesNotContain(
            (await service.Client.PostAsync("/v1/fit", HostileRequest, "Accept: text/plain")).Body,
            symbol => char.IsControl(symbol) && symbol != '\n'
        );
    }

    [Fact]
    public async Task Names_stay_text_in_the_page_and_its_plots()
    {
        var page = await PageAsync("", HostileRequest);
        Assert.DoesNotContain(page.Descendants(), element => element.Name.LocalName is "script" or "b");
        Assert.Contains(Plots(page), plot => plot.Value.Contains("</text></svg><script>", StringComparison.Ordinal));
        Assert.Contains(Plots(page), plot => plot.Value.Contains("<b>", StringComparison.Ordinal));
        Assert.Distinct(page.Descendants().Attributes("id").Select(id => id.Value));
    }

    [Theory]
    [InlineData("y~x", 4)]
    [InlineData("y~1", 4)]
    [InlineData("y~x*kind", 6)]
    public async Task The_page_stays_small_for_large_data(string formula, int plots)
    {
        var random = new Random(1);
        string rows = string.Concat(
            Enumerable
                .Range(0, 60_000)
                .Select(row => $"{row / 3},{row % 97},{(row % 2 == 0 ? "a" : "b")},{(row % 97) + random.Next(50)}\n")
        );
        var page = await PageAsync($"?formula={formula}&group=g", "g,x,kind,y\n" + rows);
        Assert.Equal(plots, Plots(page).Count());
        Assert.InRange(page.ToString(SaveOptions.DisableFormatting).Length, 0, 400_000);
    }

    [Theory]
    [InlineData("[2, 4, 6, 8]")]
    [InlineData("[0, 0, 0, 0]")]
    [InlineData("[1e99, 1e99, 1e99, 1.0000000000001e99]")]
    public async Task Data_with_no_spread_still_gives_a_page(string y) =>
        Assert.InRange(
            Plots(
                    await PageAsync(
                        "",
                        $$"""{"formula": "y ~ x", "data": {"x": [1, 2, 3, 4], "y": {{y}}}, "bootstrap": {"seed": 1} }"""
                    )
                )
                .Count(),
            4,
            6
        );

    private static IEnumerable<XElement> Plots(XElement page) =>
        page.Descendants()
            .Where(element => element.Name.LocalName == "svg" && element.Attribute("class")?.Value == "narrow");

    private async Task<XElement> PageAsync(string query, string body)
    {
        var reply = await service.Client.PostAsync($"/v1/fit{query}", body, "Accept: text/html");
        Assert.True(reply.Status == 200, reply.Body);
        return XElement.Parse(reply.Body["<!DOCTYPE html>".Length..]);
    }
}
