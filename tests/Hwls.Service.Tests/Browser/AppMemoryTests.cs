namespace Hwls.Service.Tests.Browser;

/// <summary>What the page keeps, and what it lets go.</summary>
[Collection(nameof(Browsers))]
[Trait("Speed", "Slow")]
public sealed class AppMemoryTests(Browsers browser, RealProcess service)
{
    private string Address => $"{service.Address}app";

    [BrowserFact]
    public async Task Choices_stay_for_a_file_of_the_same_kind_and_a_missing_column_is_a_question()
    {
        await using var tab = await browser.OpenAsync(Address);
        await tab.OpenTextAsync("monday.csv", Run("Dil.", 10));
        await tab.SetAsync("where=conc != 4", "stack-rep1=yes", "stack-rep2=yes");
        await tab.ChooseAsync(
            "calibrate",
            "response=reading",
            "dose=conc",
            "dilution=Dil.",
            "rules=standards within 15",
            "title=Monday",
            "sample-1-responses=7"
        );
        Assert.Contains("10 rows", await tab.RunAsync(), StringComparison.Ordinal);

        await tab.OpenTextAsync("tuesday.csv", Run("Dilution", 100));
        await tab.UntilTextAsync("#carried", "but for the title and the typed unknowns");
        await tab.ExpectRefusalAsync("dilution", "no column 'Dil.'");
        await tab.SetAsync("dilution=Dilution");
        string report = await tab.RunAsync();
        Assert.Contains("10 rows", report, StringComparison.Ordinal);
        Assert.DoesNotContain("Monday", report, StringComparison.Ordinal);

        // The line is twice the amount, so a reading of 4.99 is 2.495, before its dilution.
        Assert.Matches(@"row 8 \(rep1\)\s+249\.5", report);
        await tab.PressAsync("#carried", "Keep those too");
        Assert.Equal("Monday", await tab.ValueAsync("title"));

        await tab.OpenTextAsync("other.csv", Repository.AssayCsv);
        await tab.UntilTextAsync("#carried", "start again");
        Assert.Equal("""{"estimator":{"method":"auto"}}""", (await tab.RequestAsync()).ToJsonString());
        Assert.Empty(tab.Faults);
    }

    [BrowserFact]
    public async Task An_edited_cell_keeps_all_and_a_picked_table_is_read_to_its_end_in_the_next_file()
    {
        await using var tab = await browser.OpenAsync(Address);
        await tab.TypeAsync("#pasted", Repository.AssayCsv);
        await tab.ChooseAsync("line", "where=day <= 5", "response=y", "dose=x", "title=Five days");
        await tab.TypeAsync("#pasted", Repository.AssayCsv.Replace("\n1,0,", "\n6,0,"));
        string report = await tab.RunAsync();
        Assert.All(["Five days", "19 rows in"], words => Assert.Contains(words, report, StringComparison.Ordinal));

        const string First = "day,x,y\n1,1,1\n1,2,2\n1,3,3.5\n\nSecond run\n";
        await tab.OpenTextAsync("short.csv", $"{First}day,x,y\n1,1,3\n1,2,5.5\n2,3,6.5\n2,4,9\n");
        await tab.SetAsync("table=Second run");
        await tab.UntilTextAsync("#preview-note", "4 rows");
        await tab.OpenTextAsync("long.csv", First + Repository.AssayCsv);
        await tab.UntilTextAsync("#preview-note", "20 rows");
        await tab.SetAsync("range=A7:C15");
        await tab.PressAsync("#reading-warnings", "Read it to its end");
        Assert.Equal("A7:C67", await tab.ValueAsync("range"));
    }

    [BrowserFact]
    public async Task A_fix_shows_in_its_control_and_stays_until_it_is_undone()
    {
        string rows = string.Concat(
            Enumerable.Range(0, 24).Select(row => $"{row / 3},{(row / 3 * (row / 3)) + (0.3 * (row % 3))}\n")
        );
        await using var tab = await browser.OpenAsync(Address);
        await tab.OpenTextAsync("bent.csv", $"x,y\n{rows}8,-999\n");
        await tab.ChooseAsync("line", "response=y", "dose=x");
        await tab.RunAsync();
        await tab.PressAsync("#fixes", "-999");
        await tab.ReportAsync();
        await tab.PressAsync("#fixes", "quadratic");
        await tab.ReportAsync();
        await tab.SetAsync("title=Bent", "where=x >= 0");
        Assert.Equal(("-999", "quadratic"), (await tab.ValueAsync("missingValues"), await tab.ValueAsync("shape")));
        Assert.Contains("24 rows in", await tab.RunAsync(), StringComparison.Ordinal);

        await tab.PressAsync("#applied", "Undo");
        Assert.Contains("25 rows in", await tab.ReportAsync(), StringComparison.Ordinal);
        Assert.Equal(
            ("", "quadratic", "Bent"),
            (await tab.ValueAsync("missingValues"), await tab.ValueAsync("shape"), await tab.ValueAsync("title"))
        );
        await tab.ClickAsync("#undo");
        Assert.Equal("-999", await tab.ValueAsync("missingValues"));
    }

    [BrowserFact]
    public async Task A_mistake_is_named_beside_its_control_and_costs_no_choice()
    {
        await using var tab = await browser.OpenAsync(Address);
        await tab.OpenTextAsync("titled.csv", $"Assay of May\nmade-up, by hand\n\n{Repository.AssayCsv}16,0,n.d.\n");
        await tab.ChooseAsync("line", "response=y", "dose=x", "group=day", "where=dya < 9");
        await tab.ExpectRefusalAsync("where", "no column 'dya'");
        await tab.SetAsync("where=", "range=1:40");
        await tab.ExpectRefusalAsync("range", "1:40");
        await tab.SetAsync("range=", "predict=1,5");
        await tab.ExpectRefusalAsync("predict", "not a number");
        await tab.SetAsync("predict=");
        await tab.ExpectRefusalAsync("missingValues", "“What marks a missing value”");
        await tab.SetAsync("missingValues=n.d.");
        Assert.Contains("rises by 0.1020", await tab.RunAsync(), StringComparison.Ordinal);

        await tab.OpenTextAsync("ragged.csv", "day,x,y\n1,1,2\n1,2,3\n2,3,4,9\n2,4,5\n2,5,7\n");
        await tab.SetAsync("range=1:6");
        await tab.UntilTextAsync("#refusal", "Row 4 has 4 cells");
    }

    [BrowserTheory]
    [InlineData(false)]
    [InFirefox]
    public async Task The_request_outlasts_a_reload_and_a_named_one_the_tab_but_the_data_do_not(bool inFirefox)
    {
        await using var tab = await browser.OpenAsync(Address, inFirefox: inFirefox);
        await tab.ClickAsync("#examples button");
        await tab.ReportAsync();
        await tab.TypeAsync("[name=where]", "day <= 5");
        await tab.Page.ReloadAsync();
        Assert.Contains("20 rows in", await tab.RunAsync(), StringComparison.Ordinal);
        await tab.Page.GoToAsync($"{service.Address}health/live");
        await tab.BackAsync();
        await tab.SetAsync("title=Secret");
        Assert.Contains("20 rows in", await tab.RunAsync(), StringComparison.Ordinal);
        await tab.ClickAsync("#request summary");
        await tab.TypeAsync("#analysis-name", "early days");
        await tab.ClickAsync("#keep");

        await using var other = await browser.OpenAsync(Address, inFirefox: inFirefox);
        string kept = await other.Page.EvaluateExpressionAsync<string>(
            "JSON.stringify([localStorage, sessionStorage])"
        );
        Assert.All(["assay.csv", "Secret"], words => Assert.DoesNotContain(words, kept, StringComparison.Ordinal));
        await other.PressAsync("#named", "Open");
        await other.TypeAsync("#pasted", Repository.AssayCsv);
        Assert.Contains("20 rows in", await other.RunAsync(), StringComparison.Ordinal);
    }

    [BrowserFact]
    public async Task A_saved_request_runs_on_the_command_line_and_any_request_loads()
    {
        await using var tab = await browser.OpenAsync(Address);
        await tab.PressAsync("#examples", "chromatography");
        await tab.ReportAsync();
        await tab.ClickAsync("#request summary");
        string saved = await tab.DownloadAsync("#save", "json");
        string printed = await Shell.RunAsync(
            $"hwls fit '{Repository.PathOf("examples/chromatography.csv")}' --request '{saved}'",
            tab.Folder
        );
        Assert.Contains("Compound Caffeine: The calibration passed", printed, StringComparison.Ordinal);

        await tab.TypeAsync("#request-text", """{"formula": 5, "by": {}, "table": [], "calibrate": {"samples": [7]}""");
        await tab.ClickAsync("#run");
        await tab.UntilTextAsync("#refusal", "not well-formed");
        await tab.TypeAsync(
            "#request-text",
            """{"formula": 5, "by": {}, "table": [], "calibrate": {"samples": [7]}}"""
        );
        await tab.ClickAsync("#run");
        await tab.UntilTextAsync("#refusal", "no column '{}'");

        await tab.UploadAsync(Repository.PathOf("examples/fit-potency.json"));
        await tab.UntilTextAsync("#source-status", "Read the request's data");
        Assert.Contains("times as potent", await tab.RunAsync(), StringComparison.Ordinal);

        await tab.TypeAsync("#request-text", """{"formula": "y ~ x", "covariance": "hc3"}""");
        await tab.ClickAsync("#run");
        await tab.UntilTextAsync("#applied", "Also in the request: covariance is hc3");
        Assert.Empty(tab.Faults);
    }

    private static string Run(string dilution, int factor) =>
        $"conc,rep1,rep2,{dilution}\n"
        + string.Concat(
            Enumerable.Range(1, 6).Select(amount => $"{amount},{(2 * amount) - 0.01},{(2 * amount) + 0.01},1\n")
        )
        + $",4.99,5.01,{factor}\n";
}
