using System.Text.Json.Nodes;

namespace Hwls.Service.Tests.Browser;

/// <summary>What a user does on the page at /app.</summary>
internal static class AppSteps
{
    public static async Task ChooseAsync(this Tab tab, string task, params string[] choices)
    {
        await tab.ClickAsync($"[name=task][value={task}]");
        await tab.SetAsync(choices);
    }

    /// <summary>Each is written "name=value". A list's value is the beginning of the text that it shows.</summary>
    public static async Task SetAsync(this Tab tab, params string[] choices)
    {
        const string Set = """
            (name, wanted) => {
              const [control] = document.getElementsByName(name);
              const options = [...control?.options ?? []];
              const option = options.find(each => each.text == wanted) ?? options.find(each => each.text.startsWith(wanted));
              if (!control || (control.options && !option)) return false;
              control[control.type == 'checkbox' ? 'checked' : 'value'] = option?.value ?? wanted;
              control.dispatchEvent(new Event('input', { bubbles: true }));
              control.dispatchEvent(new Event('change', { bubbles: true }));
              return true;
            }
            """;
        foreach (string[] choice in choices.Select(each => each.Split('=', 2)))
        {
            await Calls.UntilAsync(
                async () =>
                    (Control: choice[0], IsSet: await tab.Page.EvaluateFunctionAsync<bool>(Set, choice[0], choice[1])),
                tried => tried.IsSet,
                seconds: 30
            );
        }
    }

    /// <summary>Presses the button with these words, once it is there.</summary>
    public static Task PressAsync(this Tab tab, string within, string words)
    {
        const string Press = """
            (within, words) => {
              const button = [...document.querySelectorAll(`${within} button`)].find(each => each.textContent.includes(words));
              button?.click();
              return Boolean(button);
            }
            """;
        return Calls.UntilAsync(
            async () => (words, IsPressed: await tab.Page.EvaluateFunctionAsync<bool>(Press, within, words)),
            tried => tried.IsPressed,
            seconds: 30
        );
    }

    public static Task<string> ValueAsync(this Tab tab, string control) =>
        tab.Page.EvaluateFunctionAsync<string>("name => document.getElementsByName(name)[0].value", control);

    /// <summary>As it would be saved.</summary>
    public static async Task<JsonNode> RequestAsync(this Tab tab) =>
        Json.Parse(await tab.Page.EvaluateExpressionAsync<string>("document.querySelector('#request-text').value"));

    public static async Task ExpectRefusalAsync(this Tab tab, string control, string words)
    {
        await tab.ClickAsync("#run");
        await tab.UntilTextAsync("#refusal", words);
        await tab.ShownAsync($"[name={control}][aria-invalid=true] + #refusal");
        await Calls.UntilAsync(tab.FocusedAsync, focused => focused == control, seconds: 30);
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
