namespace Hwls.Service.Tests.Browser;

/// <summary>The questions that the page answers, and the sheets that it reads.</summary>
[Collection(nameof(Browsers))]
[Trait("Speed", "Slow")]
public sealed class AppTaskTests(Browsers browser, RealProcess service)
{
    private string Address => $"{service.Address}app";

    [BrowserTheory]
    [InlineData("buffers differ", "compare", "response=purity|factor=buffer|factor-2=storage", "pairs compared")]
    [InlineData(
        "precision study",
        "precision",
        "response=glucose|grouping=site|grouping-2=day|grouping-3=run|by=level",
        "Repeatability SD 0.89"
    )]
    [InlineData("laboratories agree", "agree", "response=lead|group=lab|sd=sd|size=n", "Mandel")]
    [InlineData(
        "potency",
        "potency",
        "response=od|dose=dose|lots=lot|reference=standard|group=plate",
        "'A' is 0.773 times as potent"
    )]
    [InlineData(
        "run with controls",
        "calibrate",
        "response=ratio|weights=1/x²|dose=conc|role=type|roleLabel=sample|id=name|dilution=dilution|controls=type|controlsLabel=qc|rules=ICH M10 for chrom",
        "The run passed"
    )]
    [InlineData(
        "samples on six",
        "calibrate",
        "response=od|dose=conc|shape=four|group=plate|role=type|roleLabel=sample|id=name",
        "Each plate gets its own"
    )]
    public async Task The_controls_make_each_examples_request(
        string example,
        string task,
        string choices,
        string answer
    )
    {
        await using var tab = await browser.OpenAsync(Address);
        await tab.PressAsync("#more-examples", example);
        Assert.Contains(answer, await tab.ReportAsync(), StringComparison.Ordinal);
        Assert.DoesNotContain("Also in the request", await tab.TextAsync("#applied"), StringComparison.Ordinal);
        await tab.ShownAsync($"[name=task][value={task}]:checked");
        var expected = await tab.RequestAsync();

        await tab.ClickAsync("#start-again");
        await tab.ChooseAsync(task, choices.Split('|'));
        var made = await tab.RequestAsync();
        foreach (string field in new[] { "title", "exclude", "include" })
        {
            expected.AsObject().Remove(field);
            made.AsObject().Remove(field);
        }

        Assert.True(System.Text.Json.Nodes.JsonNode.DeepEquals(expected, made), made.ToJsonString());
        Assert.Empty(tab.Faults);
    }

    [BrowserTheory]
    [InlineData(false)]
    [InFirefox]
    public async Task Grids_are_paired_and_a_clicked_well_is_left_out_with_its_reason(bool inFirefox)
    {
        const string Plate = """
            Layout
            ,1,2,3,4,5,6
            A,1,2,3,4,5,
            B,1,2,3,4,5,

            OD 450
            ,1,2,3,4,5,6
            A,2.01,4.01,6.01,8.01,10.01,5
            B,1.99,3.99,5.99,9,9.99,7
            """;
        await using var tab = await browser.OpenAsync(Address, inFirefox: inFirefox);
        await tab.OpenTextAsync("plate.csv", Plate);
        await tab.PressAsync("#reading-warnings", "Pair the layout");
        await tab.SetAsync("grid-reading=OD 450", "grid-amount=Layout");
        await tab.UntilTextAsync("#preview-note", "12 rows of 3");
        await tab.ChooseAsync("calibrate", "response=reading", "dose=amount", "weights=equal");
        await tab.RunAsync();

        const string ClickWell = """
            [...document.querySelector('#report').contentDocument.querySelectorAll('g.rows circle')]
              .find(point => point.textContent.endsWith('B4')).dispatchEvent(new MouseEvent('click'))
            """;
        await tab.Page.EvaluateExpressionAsync(ClickWell);
        await tab.TypeAsync("#exclude-reason", "bubble");
        await tab.Page.Keyboard.PressAsync("Enter");
        await tab.UntilTextAsync("#applied", "B4 is left out: bubble");
        string report = await tab.ReportAsync();
        Assert.All([@"well A6\)\s+2\.(50|499)", @"well B6\)\s+3\.(50|499)", "bubble"], words =>
            Assert.Matches(words, report)
        );

        await tab.Page.EvaluateExpressionAsync(
            "document.querySelector('#report').contentDocument.querySelector('table.data td').click()"
        );
        Assert.EndsWith(
            " A1",
            await tab.Page.EvaluateExpressionAsync<string>("document.querySelector('#exclude-row').value"),
            StringComparison.Ordinal
        );
    }

    // Each line is exact but for errors that cancel, so the unknown's amount is known.
    [BrowserTheory]
    [InlineData(
        "copies,Cq\n10,35.01\n10,34.99\n100,32.01\n100,31.99\n1000,29.01\n1000,28.99\n",
        "response=Cq|dose=copies|shape=line in the|sample-1-responses=31.99; 32.01",
        @"1\s+100\."
    )]
    [InlineData(
        "conc,y\n1,2.01\n,1.99\n2,4.01\n,3.99\n4,8.01\n,7.99\n",
        "response=y|dose=conc|gaps=is a replicate|sample-1-responses=6",
        @"1\s+3\.00"
    )]
    [InlineData(
        "level,y\n1%,2.01\n1%,1.99\n2%,4.01\n2%,3.99\n4%,8.01\n4%,7.99\n",
        "response=y|dose=level|amounts=the number|weights=1/x,|sample-1-responses=6",
        @"1\s+3\.00"
    )]
    [InlineData(
        "name,y\nSTD1,2.01\nSTD1,1.99\nSTD2,4.01\nSTD2,3.99\nSTD3,8.01\nSTD3,7.99\nS,6\n",
        "response=y|dose=name|amounts=typed|amount-STD1=10|amount-STD2=20|amount-STD3=40|id=name",
        @"S\s+30\.0"
    )]
    [InlineData(
        "x,y\n1,20.1\n1,19.9\n4,50.1\n4,49.9\n16,80.1\n16,79.9\n36,90.1\n36,89.9\n",
        "response=y|dose=x|shape=four|top-least=100|top-most=100|bottom-least=0|bottom-most=0|sample-1-responses=75",
        @"1\s+12\.0"
    )]
    public async Task An_unknown_is_read_off_each_kind_of_standard(string csv, string choices, string answer)
    {
        await using var tab = await browser.OpenAsync(Address);
        await tab.OpenTextAsync("run.csv", csv);
        await tab.ChooseAsync("calibrate", choices.Split('|'));
        Assert.Matches(answer, await tab.RunAsync());
    }

    [BrowserFact]
    public async Task Typed_replicates_belong_to_one_analyte_and_a_refusal_names_it()
    {
        static string Rows(string analyte, int slope) =>
            string.Concat(
                Enumerable
                    .Range(0, 8)
                    .Select(row =>
                        $"{analyte},{1 + (row / 2)},{(slope * (1 + (row / 2))) + (row % 2 * 0.02) - 0.01},1\n"
                    )
            );
        await using var tab = await browser.OpenAsync(Address);
        await tab.OpenTextAsync("metals.csv", $"metal,conc,area,istd\n{Rows("zinc", 2)}{Rows("lead", 3)}");
        await tab.ChooseAsync(
            "calibrate",
            "response=area",
            "standard=istd",
            "dose=conc",
            "by=metal",
            "sample-1-responses=12; 18",
            "sample-1-data-istd=2; 3",
            "sample-1-id=River"
        );
        await tab.ExpectRefusalAsync("sample-1-key-metal", "Choose one");
        await tab.SetAsync("sample-1-key-metal=lead");
        string report = await tab.RunAsync();
        Assert.Matches(@"lead\s+River\s+2\.00", report);
        Assert.DoesNotMatch(@"zinc\s+River", report);

        await tab.SetAsync("sample-1-dilution=0");
        await tab.RunAsync();
        await tab.UntilTextAsync("#fixes", "For lead: “Unknown 1: its dilution”");
        await tab.PressAsync("#fixes", "Show me where");
        await tab.ShownAsync("[name=sample-1-dilution][aria-invalid=true]");
    }

    [BrowserFact]
    public async Task Numbered_columns_are_offered_as_replicates()
    {
        await using var tab = await browser.OpenAsync(Address);
        await tab.OpenTextAsync("wide.csv", "dose,OD 1,OD 2,OD 3\n1,1.9,2.1,2\n2,3.9,4.1,4\n3,5.9,6.1,6\n");
        await tab.PressAsync("#reading-warnings", "make them one column");
        await tab.UntilTextAsync("#preview-note", "9 rows");
        await tab.ShownAsync("[name='stack-OD 3']:checked");
    }
}
