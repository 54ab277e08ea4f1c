namespace Hwls.Service.Tests.Browser;

/// <summary>What a user does on the page at /app.</summary>
internal static class AppSteps
{
    /// <summary>Each is written "name=value". A list's value is the text that it shows.</summary>
    public static async Task ChooseAsync(this Tab tab, string task, params string[] choices)
    {
        const string Choose = """
            (control, wanted) => {
              control.value = control.options ? [...control.options].find(each => each.text == wanted).value : wanted;
              control.dispatchEvent(new Event('input', { bubbles: true }));
            }
            """;
        await tab.ClickAsync($"[name=task][value={task}]");
        foreach (string[] choice in choices.Select(each => each.Split('=', 2)))
        {
            await (await tab.Page.WaitForSelectorAsync($"[name={choice[0]}]")).EvaluateFunctionAsync(Choose, choice[1]);
        }
    }

    public static async Task OpenTextAsync(this Tab tab, string name, string content)
    {
        string path = Path.Combine(tab.Folder, name);
        await File.WriteAllTextAsync(path, content);
        await tab.UploadAsync(path);
        await tab.UntilTextAsync("#source-status", $"Read {name}");
    }

    public static async Task<string> RunAsync(this Tab tab)
    {
        await tab.ClickAsync("#run");
        return await tab.ReportAsync();
    }

    /// <summary>The report's text, once it is shown.</summary>
    public static async Task<string> ReportAsync(this Tab tab)
    {
        await tab.ShownAsync("#result:not([hidden]), #refusal");
        Assert.Equal(
            "",
            await tab.Page.EvaluateExpressionAsync<string>("document.querySelector('#refusal')?.textContent ?? ''")
        );
        return await tab.Page.EvaluateExpressionAsync<string>(
            "document.querySelector('#report').contentDocument.body.innerText"
        );
    }

    public static Task<string> FocusedAsync(this Tab tab) =>
        tab.Page.EvaluateExpressionAsync<string>("document.activeElement.name || document.activeElement.id");
}
