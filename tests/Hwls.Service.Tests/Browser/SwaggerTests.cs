namespace Hwls.Service.Tests.Browser;

[Collection(nameof(Browsers))]
[Trait("Speed", "Slow")]
public sealed class SwaggerTests(Browsers browser)
{
    private const string Answer = ".live-responses-table";

    // From inside the page, so that the press comes at the same moment on a machine of any speed.
    private const string ExecuteAsSoonAsOffered = """
        new MutationObserver((_, observer) => {
          const execute = document.querySelector('button.execute');
          if (execute?.checkVisibility()) {
            observer.disconnect();
            execute.click();
          }
        }).observe(document.body, { childList: true, subtree: true })
        """;

    [BrowserFact]
    public async Task It_authorizes_runs_the_example_and_uploads_with_and_without_the_boxes()
    {
        using var site = new Site(postgres: false);
        var node = await site.StartAsync("Hwls:ApiKeys=a-key", RealProcess.Patient);
        await using var tab = await browser.OpenAsync($"{node.Client.BaseAddress}");
        await tab.ShownAsync(".description a[href='/app']");
        await tab.ClickAsync("button.authorize");
        await tab.TypeAsync(".modal-ux input", "a-key");
        await tab.ClickAsync(".modal-ux button.authorize");
        await tab.ClickAsync(".modal-ux .close-modal");
        await tab.Page.EvaluateExpressionAsync(ExecuteAsSoonAsOffered);
        await tab.ClickAsync("#operations-Analyses-fit .opblock-summary-control");
        Assert.Contains("0.10199", await tab.UntilTextAsync(Answer, "\"file\": null"), StringComparison.Ordinal);

        await tab.Page.SelectAsync(".body-param-content-type select", "multipart/form-data");
        await tab.UploadAsync(Repository.PathOf("examples/assay.csv"));
        Assert.Contains("\"observations\": 60", await ExecuteAsync(tab, "\"headerLine\": 1"), StringComparison.Ordinal);

        // Swagger UI takes in what is typed after a pause, or at Enter.
        await tab.UploadAsync(Repository.PathOf("examples/elisa.xlsx"));
        await tab.TypeAsync("tr[data-param-name=formula] input", "OD450 ~ logistic4(Conc)");
        await tab.Page.Keyboard.PressAsync("Enter");
        Assert.Contains("\"reasons\"", await ExecuteAsync(tab, "\"ec50\""), StringComparison.Ordinal);

        await tab.Page.SelectAsync("tr[data-param-name=method] select", "ols");
        await ExecuteAsync(tab, "\"method\": \"ols\"");

        await tab.TypeAsync("tr[data-param-name=formula] input", "");
        await tab.Page.Keyboard.PressAsync("Backspace");
        await tab.Page.Keyboard.PressAsync("Enter");
        await tab.Page.SelectAsync("tr[data-param-name=method] select", "");
        await tab.Page.SelectAsync(".body-param-content-type select", "application/json");

        Assert.Contains("0.10199", await ExecuteAsync(tab, "\"file\": null"), StringComparison.Ordinal);
    }

    private static async Task<string> ExecuteAsync(Tab tab, string awaited)
    {
        await tab.ClickAsync("button.execute");
        return await tab.UntilTextAsync(Answer, awaited);
    }
}
