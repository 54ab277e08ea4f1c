namespace Hwls.Service.Tests.Browser;

[Collection(nameof(Browsers))]
[Trait("Speed", "Slow")]
public sealed class ReportLayoutTests(Browsers browser, RealProcess service)
{
    // Labels that overlap each other, or leave their figure.
    private const string MisplacedLabels = """
        [...document.querySelectorAll('svg')].filter(plot => plot.checkVisibility()).flatMap(plot => {
          const frame = plot.getBoundingClientRect();
          const labels = [...plot.querySelectorAll('text')].filter(label => label.textContent.trim());
          const boxes = labels.map(label => label.getBoundingClientRect());
          const meet = (a, b) => a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 1 && b.top < a.bottom - 1;
          const leaves = box => box.left < frame.left - 1 || box.right > frame.right + 1 || box.top < frame.top - 1 || box.bottom > frame.bottom + 1;
          return labels.filter((_, i) => leaves(boxes[i]) || boxes.some((other, j) => i != j && meet(boxes[i], other)))
            .map(label => label.textContent);
        })
        """;

    public static TheoryData<string, int> Requests =>
        new()
        {
            { Repository.Read("examples/fit-logistic.json"), 8 },
            { Repository.Read("examples/fit-consensus.json"), 5 },
            { Repository.Read("examples/fit-precision.json"), 7 },
            { Repository.Assay(""" "formula": "I(1e7 + y / 1e3) ~ I(x * 1e9)" """).ToJsonString(), 4 },
            { Repository.Assay(""" "formula": "I(y / 1e9) ~ factor(x)" """).ToJsonString(), 5 },
        };

    [BrowserTheory]
    [MemberData(nameof(Requests), DisableDiscoveryEnumeration = true)]
    public async Task A_jobs_report_asks_for_nothing_else_and_fits_a_desktop_and_a_phone(string request, int plots)
    {
        string id = await service.Node.Client.SubmitAsync(request);
        await service.Node.Client.ResultAsync(id);
        string address = $"{service.Address}v1/jobs/{id}";
        await using var tab = await browser.OpenAsync(address);
        foreach (int width in new[] { 1200, 360 })
        {
            await tab.Page.SetViewportAsync(new() { Width = width, Height = 900 });
            const string Drawn =
                "[...document.querySelectorAll('svg')].filter(plot => plot.getBoundingClientRect().width > 300).length";
            Assert.Equal(plots, await tab.Page.EvaluateExpressionAsync<int>(Drawn));
            Assert.Empty(await tab.Page.EvaluateExpressionAsync<string[]>(MisplacedLabels));
            Assert.InRange(
                await tab.Page.EvaluateExpressionAsync<int>("document.documentElement.scrollWidth"),
                0,
                width
            );
        }

        Assert.Equal([address], tab.Requests);
        Assert.Empty(tab.Faults);
    }

    [BrowserTheory]
    [InlineData(false)]
    [InFirefox]
    public async Task A_phone_shows_each_samples_name_value_and_verdict_together(bool inFirefox)
    {
        const string Cut = """
            [...[...document.querySelectorAll('section')].find(each => each.firstChild.textContent.startsWith('Calibrations')).querySelectorAll('tr')]
              .flatMap(row => [...row.cells].slice(0, 4))
              .filter(cell => cell.getBoundingClientRect().right > innerWidth || cell.scrollWidth > cell.clientWidth).map(cell => cell.textContent)
            """;
        await using var tab = await OpenRunAsync(width: 390, inFirefox);
        Assert.Matches(
            @"Sample\s+Estimate\s+Verdict",
            await tab.Page.EvaluateExpressionAsync<string>("document.body.innerText")
        );
        Assert.Empty(await tab.Page.EvaluateExpressionAsync<string[]>(Cut));
    }

    [BrowserFact]
    public async Task On_A4_no_row_is_cut_at_the_side_or_between_pages()
    {
        // 210 mm, less the margins, at 96 pixels to the inch.
        await using var tab = await OpenRunAsync(width: 672);
        await tab.Page.EmulateMediaTypeAsync(PuppeteerSharp.Media.MediaType.Print);
        const string Cut = """
            [...document.querySelectorAll('tr')]
              .filter(row => row.getBoundingClientRect().right > innerWidth + 1 || getComputedStyle(row).breakInside != 'avoid').map(row => row.textContent)
            """;
        Assert.Empty(await tab.Page.EvaluateExpressionAsync<string[]>(Cut));
        byte[] paper = await tab.Page.PdfDataAsync(new() { PreferCSSPageSize = true });
        Assert.Matches(@"/MediaBox \[0 0 59[45]\.?\d* 84[12]", System.Text.Encoding.Latin1.GetString(paper));
    }

    // The widest table: an analyte before each sample, and a long name.
    private async Task<Tab> OpenRunAsync(int width, bool inFirefox = false)
    {
        var tab = await browser.OpenAsync("about:blank", width, inFirefox);
        string run = Repository
            .Read("examples/chromatography.csv")
            .Replace("Plasma 2", "Patient_0042_second_draw_after_washout");
        await File.WriteAllTextAsync(Path.Combine(tab.Folder, "run.csv"), run);
        await Shell.RunAsync(
            $"hwls fits run.csv --request '{Repository.PathOf("examples/chromatography.json")}' --output run.html",
            tab.Folder
        );
        await tab.Page.GoToAsync(new Uri(Path.Combine(tab.Folder, "run.html")).AbsoluteUri);
        return tab;
    }
}
