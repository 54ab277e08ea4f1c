using System.Collections.Concurrent;
using PuppeteerSharp;

namespace Hwls.Service.Tests.Browser;

/// <summary>A browser's tab as a user works it, with a folder for files and downloads.</summary>
internal sealed class Tab(IPage page) : IAsyncDisposable
{
    private readonly Scratch folder = new();

    public IPage Page => page;

    public string Folder => folder.Path;

    public ConcurrentQueue<string> Requests { get; } = [];

    /// <summary>Uncaught errors, breaches of the content security policy, and alerts.</summary>
    public ConcurrentQueue<string> Faults { get; } = [];

    public async Task OpenAsync(string address, int width)
    {
        page.DefaultTimeout = 60_000;
        page.Request += (_, sent) => Requests.Enqueue(sent.Request.Url);
        page.PageError += (_, error) => Faults.Enqueue(error.Message);
        page.Dialog += (_, shown) => Faults.Enqueue(shown.Dialog.Message);
        page.Console += (_, logged) =>
        {
            // A refusal's status is logged too, and is no fault.
            if (!logged.Message.Text.StartsWith("Failed to load resource", StringComparison.Ordinal))
            {
                Faults.Enqueue(logged.Message.Text);
            }
        };
        await page.SetViewportAsync(new() { Width = width, Height = 900 });

        await page.GoToAsync(address);
    }

    /// <summary>A page that returns from the browser's cache fires no load event, so its address is awaited.</summary>
    public async Task BackAsync()
    {
        string left = await page.EvaluateExpressionAsync<string>(
            "setTimeout(() => history.back(), 100); location.href"
        );
        await Calls.UntilAsync(AddressAsync, address => address != left, seconds: 60);

        async Task<string> AddressAsync()
        {
            try
            {
                return await page.EvaluateExpressionAsync<string>("location.href");
            }
            catch (Exception between) when (between is PuppeteerException or WebDriverBiDi.WebDriverBiDiException)
            {
                return left;
            }
        }
    }

    public Task ShownAsync(string selector) => OnShownAsync(selector, "");

    // A real click would miss an element that is still moving into place.
    public Task ClickAsync(string selector) => OnShownAsync(selector, "element.click()");

    public Task<string> TextAsync(string selector) =>
        page.EvaluateFunctionAsync<string>("selector => document.querySelector(selector)?.textContent ?? ''", selector);

    public Task<string> UntilTextAsync(string selector, string awaited) =>
        Calls.UntilAsync(
            () => TextAsync(selector),
            text => text.Contains(awaited, StringComparison.Ordinal),
            seconds: 60
        );

    public async Task TypeAsync(string selector, string text)
    {
        await OnShownAsync(selector, "element.focus(); element.select()");
        await PasteAsync(text);
    }

    public Task PasteAsync(string text) =>
        page.EvaluateFunctionAsync("text => document.execCommand('insertText', false, text)", text);

    public async Task UploadAsync(string path)
    {
        await ShownAsync("input[type=file]");
        await (await page.QuerySelectorAsync("input[type=file]")).UploadFileAsync(path);
    }

    /// <summary>Follows the link, and returns where the browser saved it.</summary>
    public async Task<string> DownloadAsync(string selector, string ending)
    {
        await page.Client.SendAsync("Page.setDownloadBehavior", new { behavior = "allow", downloadPath = Folder });
        string[] before = Directory.GetFiles(Folder);
        await ClickAsync(selector);
        string[] Saved() =>
            [.. Directory.GetFiles(Folder, $"*.{ending}").Except(before).Where(file => new FileInfo(file).Length > 0)];
        return (await Calls.UntilAsync(() => Task.FromResult(Saved()), files => files is [_], seconds: 30))[0];
    }

    public async ValueTask DisposeAsync()
    {
        await page.CloseAsync();
        folder.Dispose();
    }

    // Puppeteer's own waits do not outlast a reload in Firefox.
    private async Task OnShownAsync(string selector, string action)
    {
        string act = $$"""
            selector => {
              const element = document.querySelector(selector);
              if (!element?.checkVisibility()) return false;
              {{action}};
              return true;
            }
            """;
        await Calls.UntilAsync(
            async () => (selector, IsShown: await page.EvaluateFunctionAsync<bool>(act, selector)),
            tried => tried.IsShown,
            seconds: 60
        );
    }
}
