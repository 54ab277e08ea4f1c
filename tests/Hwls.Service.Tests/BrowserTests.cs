using PuppeteerSharp;

namespace Hwls.Service.Tests;

internal sealed class BrowserFactAttribute : FactAttribute
{
    public BrowserFactAttribute() =>
        Skip = Browser is null ? "Put chromium on the PATH, or name a Chrome in HWLS_TEST_BROWSER." : null;

    public static string? Browser { get; } =
        Environment.GetEnvironmentVariable("HWLS_TEST_BROWSER")
        ?? (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, "chromium"))
            .FirstOrDefault(File.Exists);
}

public sealed class BrowserTests
{
    [BrowserFact]
    public async Task Swagger_UI_authorizes_runs_the_example_and_uploads_a_file()
    {
        using var site = new Site(postgres: false);
        var node = await site.StartAsync("Hwls:ApiKeys=a-key");
        await using var browser = await LaunchAsync();
        var page = await browser.NewPageAsync();
        await page.GoToAsync($"{node.Client.BaseAddress}");

        await ClickAsync(page, "button.authorize");
        await (await page.WaitForSelectorAsync(".modal-ux input")).TypeAsync("a-key");
        await ClickAsync(page, ".modal-ux button.authorize");
        await ClickAsync(page, ".modal-ux .close-modal");
        await ClickAsync(page, "#operations-Analyses-fit .opblock-summary-control");
        Assert.Contains("0.10206", await ExecuteAsync(page, "\"file\": null"), StringComparison.Ordinal);

        await page.SelectAsync(".body-param-content-type select", "multipart/form-data");
        await (await page.WaitForSelectorAsync("input[type=file]")).UploadFileAsync(
            Repository.PathOf("examples/assay.csv")
        );
        Assert.Contains("0.10206", await ExecuteAsync(page, "\"headerLine\": 1"), StringComparison.Ordinal);
    }

    [BrowserFact]
    public async Task A_jobs_report_opens_with_its_plots_and_asks_for_nothing_else()
    {
        using var site = new Site(postgres: false);
        var client = (await site.StartAsync()).Client;
        string id = await client.SubmitAsync(Repository.Read("examples/fit-logistic.json")),
            address = $"{client.BaseAddress}v1/jobs/{id}";
        await client.ResultAsync(id);
        await using var browser = await LaunchAsync();
        var page = await browser.NewPageAsync();
        List<string> events = [];
        page.Request += (_, sent) => events.Add(sent.Request.Url);
        page.Console += (_, logged) => events.Add(logged.Message.Text);

        await page.GoToAsync(address);

        Assert.Equal([address], events);
        Assert.Equal(
            8,
            await page.EvaluateExpressionAsync<int>(
                "[...document.querySelectorAll('svg')].filter(plot => plot.getBBox().width > 200).length"
            )
        );
        Assert.Contains(
            "ec50",
            await page.EvaluateExpressionAsync<string>("document.querySelector('table').innerText"),
            StringComparison.Ordinal
        );
    }

    // Chromium will not run as root inside its sandbox.
    private static Task<IBrowser> LaunchAsync() =>
        Puppeteer.LaunchAsync(
            new()
            {
                ExecutablePath = BrowserFactAttribute.Browser,
                Args =
                [
                    "--disable-background-networking",
                    "--disable-component-update",
                    "--disable-sync",
                    "--disable-quic",
                    "--disable-gpu",
                    "--no-first-run",
                    .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
                ],
                DefaultViewport = new() { Width = 1200, Height = 1000 },
                Timeout = 120_000,
            }
        );

    private static async Task ClickAsync(IPage page, string selector) =>
        await (await page.WaitForSelectorAsync(selector, new() { Timeout = 120_000 })).EvaluateFunctionAsync(
            "element => element.click()"
        );

    private static async Task<string> ExecuteAsync(IPage page, string awaited)
    {
        await ClickAsync(page, "button.execute");
        return await Calls.UntilAsync(
            () =>
                page.EvaluateExpressionAsync<string>(
                    "document.querySelector('.live-responses-table')?.textContent ?? ''"
                ),
            shown => shown.Contains(awaited, StringComparison.Ordinal),
            seconds: 60
        );
    }
}
