using PuppeteerSharp;

namespace Hwls.Service.Tests.Browser;

internal sealed class BrowserFactAttribute : FactAttribute
{
    public BrowserFactAttribute() => Skip = Chromium.WhyNot;
}

internal sealed class BrowserTheoryAttribute : TheoryAttribute
{
    public BrowserTheoryAttribute() => Skip = Chromium.WhyNot;
}

[CollectionDefinition(nameof(Chromium))]
public sealed class SharedBrowser : ICollectionFixture<Chromium>, ICollectionFixture<RealProcess>;

/// <summary>One browser for all its tests. It starts when the first asks for a tab.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private static readonly string? Program = Environment.GetEnvironmentVariable("HWLS_TEST_BROWSER")
        ?? Shell.Find("chromium");

    private readonly Lazy<Task<IBrowser>> browser = new(LaunchAsync);

    public static string? WhyNot =>
        Program is null ? "Put chromium on the PATH, or name a Chrome in HWLS_TEST_BROWSER." : Shell.WhyNot;

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        if (browser.IsValueCreated)
        {
            await (await browser.Value).DisposeAsync();
        }
    }

    internal async Task<Tab> OpenAsync(string address, int width = 1200)
    {
        var tab = new Tab(await (await browser.Value).NewPageAsync());
        await tab.OpenAsync(address, width);
        return tab;
    }

    // Chromium will not run as root inside its sandbox.
    private static Task<IBrowser> LaunchAsync() =>
        Puppeteer.LaunchAsync(
            new()
            {
                ExecutablePath = Program,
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
                Timeout = 120_000,
            }
        );
}
