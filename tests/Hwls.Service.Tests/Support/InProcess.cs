using Microsoft.AspNetCore.Mvc.Testing;

namespace Hwls.Service.Tests.Support;

/// <summary>
/// The service inside the test's own process, on a data directory of its own. Settings are written "Key=value".
/// </summary>
public sealed class InProcess : IAsyncLifetime, IAsyncDisposable
{
    private static readonly string[] Quiet =
    [
        "Serilog:MinimumLevel:Default=Error",
        "Serilog:MinimumLevel:Override:Microsoft.Hosting.Lifetime=Error",
    ];

    private readonly Scratch data = new();
    private readonly WebApplicationFactory<Program> factory = new();

    public InProcess()
        : this([]) { }

    internal InProcess(params string[] settings)
    {
        string[] all = [.. Quiet, .. settings, $"Hwls:DataDirectory={data.Path}"];
        var configured = factory.WithWebHostBuilder(host =>
        {
            foreach (string[] pair in all.Select(setting => setting.Split('=', 2)))
            {
                host.UseSetting(pair[0], pair[1]);
            }
        });
        Client = configured.CreateClient(new() { AllowAutoRedirect = false });
        Services = configured.Services;
    }

    public HttpClient Client { get; }

    public IServiceProvider Services { get; }

    public Task InitializeAsync() => Task.CompletedTask;

    Task IAsyncLifetime.DisposeAsync() => Task.CompletedTask;

    public async ValueTask DisposeAsync()
    {
        await factory.DisposeAsync();
        data.Dispose();
    }
}
