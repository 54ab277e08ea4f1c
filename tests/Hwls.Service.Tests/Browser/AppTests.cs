using System.Security.Cryptography;

namespace Hwls.Service.Tests.Browser;

[Collection(nameof(Browsers))]
[Trait("Speed", "Slow")]
public sealed class AppTests(Browsers browser, RealProcess service)
{
    private string Address => $"{service.Address}app";

    [BrowserTheory]
    [InlineData(
        1,
        "assay.csv",
        "y rises by 0.1020 for each unit of x (95% interval 0.0975 to 0.1065).",
        "coefficients"
    )]
    [InlineData(2, "elisa.xlsx", "The calibration passed", "calibrations,Serum 1")]
    [InlineData(3, "laboratories.csv", "The common value of lead is 10.04", "coefficients")]
    [InlineData(4, "chromatography.csv", "Compound Caffeine: The calibration passed", "calibrations,Caffeine")]
    public async Task An_example_leads_to_a_report_and_its_downloads(int place, string file, string answer, string row)
    {
        await using var tab = await browser.OpenAsync(Address, width: place % 2 == 0 ? 360 : 1200);
        await tab.ClickAsync($"#examples button:nth-of-type({place})");
        Assert.Contains(answer, await tab.ReportAsync(), StringComparison.Ordinal);

        string page = File.ReadAllText(await tab.DownloadAsync("#download-html", "html"));
        string digest = Convert.ToHexStringLower(
            SHA256.HashData(File.ReadAllBytes(Repository.PathOf($"examples/{file}")))
        );
        Assert.All([answer, file, digest, "<svg"], part => Assert.Contains(part, page, StringComparison.Ordinal));
        Assert.Contains(
            row,
            File.ReadAllText(await tab.DownloadAsync("#download-csv", "csv")),
            StringComparison.Ordinal
        );
        byte[] workbook = File.ReadAllBytes(await tab.DownloadAsync("#download-xlsx", "xlsx"));
        Assert.Contains(
            "coefficients",
            (await service.Node.Client.ComputeAsync("/v1/tables", workbook)).Texts("sheets.*.name")
        );

        Assert.True(await tab.Page.EvaluateExpressionAsync<bool>("document.documentElement.scrollWidth <= innerWidth"));
        Assert.All(tab.Requests, url => Assert.Matches($"^(blob:)?{service.Address}", url));
        Assert.Empty(tab.Faults);
        string job = tab.Requests.Last(url => url.Contains("/v1/jobs/", StringComparison.Ordinal));
        await Calls.UntilAsync(() => service.Node.Client.ReadAsync(job), reply => reply.Status == 404, seconds: 10);
    }

    [BrowserFact]
    public async Task Hostile_names_stay_text_from_the_file_to_the_downloads_and_the_commands()
    {
        const string Group = "<img src=x onerror=alert(1)></style>";
        const string Dose = "=1+`x` '$(touch owned)' \\";
        const string Response = "__proto__ \"y\" `~|";
        string header = $"{Group},{Dose},\"{Response.Replace("\"", "\"\"")}\"";
        await using var tab = await browser.OpenAsync(Address);
        await tab.OpenTextAsync("-it's; <b>$(touch owned).csv", Repository.AssayCsv.Replace("day,x,y", header));
        await tab.ChooseAsync(
            "line",
            $"response={Response}",
            $"dose={Dose} ($B)",
            $"group={Group}",
            "predict=5",
            "title=</title><b>"
        );

        string report = await tab.RunAsync();
        Assert.All(["</title><b>", "rises by 0.1020", Group, Dose], text =>
            Assert.Contains(text, report, StringComparison.Ordinal)
        );
        const string Injected =
            "[document, document.querySelector('#report').contentDocument].some(each => each.querySelector('img, b'))";
        Assert.False(await tab.Page.EvaluateExpressionAsync<bool>(Injected));
        Assert.DoesNotContain(
            "<img",
            File.ReadAllText(await tab.DownloadAsync("#download-html", "html")),
            StringComparison.Ordinal
        );
        Assert.Empty(tab.Faults);

        foreach (string command in new[] { "#hwls-command", "#curl-command" })
        {
            string printed = await Shell.RunAsync(
                $"{await tab.TextAsync(command)}\ncat report.html; rm report.html",
                tab.Folder
            );
            Assert.Contains("rises by 0.1020", printed, StringComparison.Ordinal);
        }

        Assert.False(File.Exists(Path.Combine(tab.Folder, "owned")));
    }

    [BrowserTheory]
    [InlineData(false)]
    [InFirefox]
    public async Task Pasted_cells_reach_a_report_by_the_keyboard_alone(bool inFirefox)
    {
        await using var tab = await browser.OpenAsync(Address, inFirefox: inFirefox);
        var keyboard = tab.Page.Keyboard;
        await TabToAsync("pasted");
        await tab.PasteAsync("lot\tyield\nA\t1,5\nA\t2,5\nA\t2\nB\t5\nB\t6,5\nB\t6,5\n");
        await tab.UntilTextAsync("#source-status", "Read pasted");
        await TabToAsync("task");
        await keyboard.PressAsync("ArrowLeft");
        await keyboard.PressAsync("ArrowLeft");
        await TabToAsync("response");
        await keyboard.TypeAsync("y");
        await TabToAsync("factor");
        await keyboard.TypeAsync("l");
        await TabToAsync("run");
        await keyboard.PressAsync("Enter");

        // The means are 2 and 6.
        Assert.Contains("'B' is 4.00 above 'A'", await tab.ReportAsync(), StringComparison.Ordinal);
        Assert.Equal("result-title", await tab.FocusedAsync());
        await TabToAsync("download-html");

        await keyboard.DownAsync("Shift");
        await TabToAsync("exclude");
        await keyboard.UpAsync("Shift");
        await keyboard.PressAsync("Enter");
        await keyboard.TypeAsync("5");
        await TabToAsync("exclude-reason");
        await keyboard.TypeAsync("spilt");
        await keyboard.PressAsync("Enter");
        await TabToAsync("run");
        await keyboard.PressAsync("Enter");
        string without = await tab.ReportAsync();
        Assert.All(["5 rows in", "spilt"], words => Assert.Contains(words, without, StringComparison.Ordinal));

        async Task TabToAsync(string control)
        {
            for (int presses = 0; await tab.FocusedAsync() != control; presses++)
            {
                Assert.True(presses < 30, $"Tab does not reach {control}.");
                await keyboard.PressAsync("Tab");
            }
        }
    }

    [BrowserFact]
    public async Task A_refusal_points_at_its_control_and_a_warnings_fix_is_a_button()
    {
        string rows = string.Concat(
            Enumerable.Range(0, 24).Select(row => $"{row / 3},{(row / 3 * (row / 3)) + (0.3 * (row % 3))},a\n")
        );
        await using var tab = await browser.OpenAsync(Address);
        await tab.OpenTextAsync("bent.csv", "x,y,note\n" + rows);
        await tab.ExpectRefusalAsync("response", "Choose a column");
        await tab.ChooseAsync("formula", "formula=y ~ dose");
        await tab.ExpectRefusalAsync("formula", "no column 'dose'");
        await tab.SetAsync("formula=");
        await tab.ChooseAsync("line", "response=note", "dose=x");
        await tab.ExpectRefusalAsync("response", "'note'");
        await tab.ChooseAsync("line", "response=y", "replicates=99999999");
        await tab.ExpectRefusalAsync("replicates", "limit");

        await tab.ChooseAsync("line", "replicates=");
        Assert.Contains("lack-of-fit", await tab.RunAsync(), StringComparison.Ordinal);
        await tab.ClickAsync("#fixes button");
        string mended = await tab.ReportAsync();
        Assert.Contains("I(x^2)", mended, StringComparison.Ordinal);
        Assert.DoesNotContain("lack-of-fit", mended, StringComparison.Ordinal);
        Assert.Contains("I(x^2)", await tab.TextAsync("#hwls-command"), StringComparison.Ordinal);
        await tab.ClickAsync("#applied button");
        Assert.Contains("lack-of-fit", await tab.ReportAsync(), StringComparison.Ordinal);
    }

    [BrowserFact]
    public async Task The_table_and_the_rows_that_are_chosen_are_those_that_are_fitted()
    {
        await using var tab = await browser.OpenAsync(Address);
        await tab.OpenTextAsync(
            "two.csv",
            $"{Repository.AssayCsv}\nSecond run\nday,x,y\n1,1,3\n1,2,5.5\n2,3,6.5\n2,4,9\n3,9,0\n"
        );
        await tab.UntilTextAsync("#preview-note", "60 rows");
        await tab.Page.FocusAsync("[name=table]");
        await tab.Page.Keyboard.PressAsync("ArrowDown");
        await tab.UntilTextAsync("#preview-note", "5 rows");
        await tab.TypeAsync("[name=where]", "day < 3");
        await tab.Page.Keyboard.PressAsync("Tab");
        await tab.UntilTextAsync("#preview-note", "4 rows");
        await tab.ChooseAsync("line", "response=y", "dose=x");
        Assert.Contains("4 rows in", await tab.RunAsync(), StringComparison.Ordinal);
    }

    [BrowserTheory]
    [InlineData("day,x,y")]
    [InlineData("Next week")]
    public async Task Days_that_stand_apart_are_not_left_out_unnoticed(string between)
    {
        await using var tab = await browser.OpenAsync(Address);
        await tab.OpenTextAsync("weeks.csv", Repository.AssayCsv.Replace("\n8,0,", $"\n\n{between}\n8,0,"));
        await tab.UntilTextAsync("#reading-warnings", "Only 1 of the 2 tables");
        await tab.ClickAsync("#reading-warnings button");
        await tab.UntilTextAsync("#source-status", "Read weeks");
        await tab.ChooseAsync("line", "response=y", "dose=x", "group=day");
        Assert.Contains("rises by 0.1020", await tab.RunAsync(), StringComparison.Ordinal);
    }

    [BrowserFact]
    public async Task A_dropped_files_replicates_side_by_side_become_one_column()
    {
        await using var tab = await browser.OpenAsync(Address);
        const string Drop = """
            text => {
              const dataTransfer = new DataTransfer();
              dataTransfer.items.add(new File([text], 'wide.csv'));
              document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
            }
            """;
        await tab.Page.EvaluateFunctionAsync(Drop, "dose,first,second\n1,1.9,2.1\n2,3.9,4.1\n3,5.9,6.1\n4,7.9,8.1\n");
        await tab.UntilTextAsync("#preview-note", "4 rows");
        await tab.SetAsync("stack-first=yes", "stack-second=yes");
        await tab.UntilTextAsync("#preview-note", "8 rows");
        await tab.ChooseAsync("line", "response=reading", "dose=dose");
        Assert.Contains("reading rises by 2.0", await tab.RunAsync(), StringComparison.Ordinal);
    }

    [BrowserFact]
    public async Task Under_a_prefix_it_asks_for_the_key_and_long_work_shows_progress_until_it_is_cancelled()
    {
        using var site = new Site(postgres: false);
        var node = await site.StartAsync("Hwls:ApiKeys=a-key", "Hwls:PathBase=/lab/hwls");
        await node.UntilLoggedAsync($"{node.Client.BaseAddress}lab/hwls/app");
        await using var tab = await browser.OpenAsync($"{node.Client.BaseAddress}lab/hwls/app/");
        await tab.ClickAsync("#examples button");
        foreach (var (note, key) in new[] { ("gives them out", "wrong"), ("not accepted", "a-key") })
        {
            await tab.UntilTextAsync("#key-note", note);
            await tab.TypeAsync("#key", key);
            await tab.Page.Keyboard.PressAsync("Enter");
        }

        Assert.Contains("rises by 0.1020", await tab.ReportAsync(), StringComparison.Ordinal);
        string command = await tab.TextAsync("#curl-command");
        Assert.DoesNotContain("a-key", command, StringComparison.Ordinal);
        File.Copy(Repository.PathOf("examples/assay.csv"), Path.Combine(tab.Folder, "assay.csv"));
        await Shell.RunAsync(command, tab.Folder, key: "a-key");

        await tab.ChooseAsync("line", "replicates=5000000");
        await tab.ClickAsync("#run");
        Assert.Matches(@"^\d+% done, about \d+ (s|min) left", await tab.UntilTextAsync("#status", "left"));
        await tab.ClickAsync("#cancel");
        await node.UntilStoppedAsync();
        Assert.Equal("Cancelled.", await tab.TextAsync("#status"));
        Assert.All(tab.Requests, url =>
            Assert.StartsWith($"{node.Client.BaseAddress}lab/hwls/", url, StringComparison.Ordinal)
        );
        Assert.Empty(tab.Faults);
    }

    [BrowserFact]
    public async Task The_time_left_is_shown_after_a_jobs_total_has_grown()
    {
        using var site = new Site(postgres: false);
        var node = await site.StartAsync();
        await using var tab = await browser.OpenAsync($"{node.Client.BaseAddress}app/");

        await tab.Page.EvaluateFunctionAsync(
            """
            async () => {
              const { progressShower } = await import('/app/progress.js');
              const show = progressShower();
              show({ status: 'running', progress: { completed: 60, total: 60 } });
              show({ status: 'running', progress: { completed: 100, total: 1000 } });
              await new Promise(resume => setTimeout(resume, 1100));
              show({ status: 'running', progress: { completed: 200, total: 1000 } });
            }
            """
        );

        Assert.Matches(@"^20% done, about \d+ (s|min) left", await tab.TextAsync("#status"));
    }
}
