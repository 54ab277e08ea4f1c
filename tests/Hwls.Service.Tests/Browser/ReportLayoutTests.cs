namespace Hwls.Service.Tests.Browser;

[Collection(nameof(Chromium))]
[Trait("Speed", "Slow")]
public sealed class ReportLayoutTests(Chromium browser, RealProcess service)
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
            { Repository.Assay(""" "formula": "I(y / 1e9) ~ factor(x)" """).ToJsonString(), 4 },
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
}
