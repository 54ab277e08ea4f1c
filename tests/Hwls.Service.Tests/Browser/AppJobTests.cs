namespace Hwls.Service.Tests.Browser;

[Collection(nameof(Browsers))]
[Trait("Speed", "Slow")]
public sealed class AppJobTests(Browsers browser)
{
    private const string LiveJobs = "SELECT COUNT(*) FROM hwls_jobs WHERE status <> 'cancelled'";

    // The answer to a submission waits until the test lets it go, or is lost once.
    private const string HoldAnswers = """
        const send = window.fetch;
        window.fetch = async (address, options) => {
          const reply = await send(address, options);
          if (address.endsWith('/v1/fit')) await new Promise((pass, lose) => Object.assign(window, { pass, lose }));
          return reply;
        };
        undefined
        """;

    [BrowserFact]
    public async Task No_job_is_left_behind_or_lost_by_a_double_click_an_early_cancel_or_a_dropped_connection()
    {
        using var site = new Site(postgres: false);
        var node = await site.StartAsync();
        await using var tab = await browser.OpenAsync($"{node.Client.BaseAddress}app");
        await tab.OpenTextAsync("assay.csv", Repository.AssayCsv);
        await tab.ChooseAsync("line", "response=y", "dose=x", "group=day", "replicates=5000000");
        await tab.Page.EvaluateExpressionAsync(HoldAnswers);

        await tab.Page.EvaluateExpressionAsync("run.click(); run.click()");
        await tab.Page.WaitForExpressionAsync("window.pass");
        Assert.Equal(1L, site.Sql(LiveJobs));
        await tab.ClickAsync("#cancel");
        await tab.Page.EvaluateExpressionAsync("pass(); pass = undefined");
        await site.UntilAsync(LiveJobs, 0);

        await tab.SetAsync("replicates=3000");
        await tab.ClickAsync("#run");
        await tab.Page.WaitForExpressionAsync("window.pass");
        await tab.Page.EvaluateExpressionAsync("lose(new TypeError()); pass = undefined");
        await tab.Page.WaitForExpressionAsync("window.pass");
        Assert.Equal(1L, site.Sql(LiveJobs));
        await tab.Page.SetOfflineModeAsync(true);
        await tab.Page.EvaluateExpressionAsync("pass()");
        await tab.UntilTextAsync("#status", "connection is lost");
        await tab.Page.SetOfflineModeAsync(false);
        Assert.Contains("rises by 0.1020", await tab.ReportAsync(), StringComparison.Ordinal);
    }
}
