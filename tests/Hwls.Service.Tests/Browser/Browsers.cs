using System.Reflection;
using PuppeteerSharp;
using Xunit.Sdk;

namespace Hwls.Service.Tests.Browser;

internal sealed class BrowserFactAttribute : FactAttribute
{
    public BrowserFactAttribute() => Skip = Browsers.WhyNot;
}

internal sealed class BrowserTheoryAttribute : TheoryAttribute
{
    public BrowserTheoryAttribute() => Skip = Browsers.WhyNot;
}

/// <summary>Runs a theory in Firefox too, or skips it visibly.</summary>
internal sealed class InFirefoxAttribute : DataAttribute
{
    public InFirefoxAttribute() => Skip = Browsers.Firefox is null ? "Put firefox-esr or firefox on the PATH." : null;

    public override IEnumerable<object[]> GetData(MethodInfo testMethod) =>
        [
            [true],
        ];
}

[CollectionDefinition(nameof(Browsers))]
public sealed class SharedBrowser : ICollectionFixture<Browsers>, ICollectionFixture<RealProcess>;

/// <summary>One browser of each kind for all their tests. It starts when the first asks for a tab.</summary>
public sealed class Browsers : IAsyncLifetime
{
    private static readonly string? Program = Environment.GetEnvironmentVariable("HWLS_TEST_BROWSER")
        ?? Shell.Find("chromium");

    private readonly Lazy<Task<IBrowser>> chromium = new(LaunchAsync);
    private readonly Lazy<Task<IBrowser>> firefox = new(LaunchFirefoxAsync);

    public static string? Firefox { get; } = Shell.Find("firefox-esr") ?? Shell.Find("firefox");

    public static string? WhyNot =>
        Program is null ? "Put chromium on the PATH, or name a Chrome in HWLS_TEST_BROWSER." : Shell.WhyNot;

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        foreach (var browser in new[] { chromium, firefox }.Where(each => each.IsValueCreated))
        {
            await (await browser.Value).DisposeAsync();
        }
    }

    internal async Task<Tab> OpenAsync(string address, int width = 1200, bool inFirefox = false)
    {
        var tab = new Tab(await (await (inFirefox ? firefox : chromium).Value).NewPageAsync());
        await tab.OpenAsync(address, width);
        return tab;
    }

    private static Task<IBrowser> LaunchFirefoxAsync() =>
        Puppeteer.LaunchAsync(
            new()
            {
                Browser = SupportedBrowser.Firefox,
                Protocol = ProtocolType.WebdriverBiDi,
                ExecutablePath = Firefox,
                Timeout = 120_000,
                ExtraPrefsFirefox = new()
                {
                    ["network.captive-portal-service.enabled"] = false,
                    ["network.connectivity-service.enabled"] = false,
                    ["network.dns.disabled"] = true,
                },
            }
        );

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
                    // Puppeteer loses a page that returns from this cache with a frame.
                    "--disable-features=BackForwardCache",
                    .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
                ],
                Timeout = 120_000,
            }
        );
}
