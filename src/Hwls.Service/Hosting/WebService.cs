using Hwls.Service.App;
using Hwls.Service.Computing;
using Hwls.Service.Documentation;
using Hwls.Service.Jobs;

namespace Hwls.Service.Hosting;

/// <summary>The HTTP service, from start to shutdown.</summary>
internal static class WebService
{
    /// <summary>Returns the process's exit code.</summary>
    public static async Task<int> RunAsync(string[] args)
    {
        try
        {
            await ServeAsync(args);
            return 0;
        }
        catch (StartupException exception)
        {
            await Console.Error.WriteLineAsync($"HWLS cannot start. {exception.Message}");
            return 1;
        }
    }

    private static async Task ServeAsync(string[] args)
    {
        var builder = WebApplication.CreateBuilder(
            new WebApplicationOptions { Args = args, ContentRootPath = AppContext.BaseDirectory }
        );
        var settings = Settings.Read(builder.Configuration);
        builder.AddServer(settings);
        WarmUp.Start(settings);
        builder.AddLogs();
        builder.AddTelemetry();
        builder.Services.AddAccessControl(settings);
        builder.Services.AddComputing();
        builder.Services.AddJobs();
        builder.Services.AddDocumentation();

        await using var app = builder.Build();
        await app.Services.GetRequiredService<JobEngine>().OpenAsync();
        app.UseRequestLogs();
        app.UseProblems();
        app.UsePathPrefix(settings);
        app.UseAllowedOrigins(settings);
        app.UseAccessControl(settings);
        app.MapHealth();
        app.MapMetrics();
        if (settings.Role != Role.Worker)
        {
            app.MapDocumentation();
            app.MapApp(settings);
            app.MapComputations();
            app.MapJobs();
        }

        await app.ServeAsync(settings);
    }
}
