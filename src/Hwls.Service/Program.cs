using Hwls.Service.Computing;
using Hwls.Service.Documentation;
using Hwls.Service.Hosting;
using Hwls.Service.Jobs;

try
{
    var builder = WebApplication.CreateBuilder(new WebApplicationOptions { Args = args, ContentRootPath = AppContext.BaseDirectory });
    var settings = Settings.Read(builder.Configuration);
    builder.AddServer(settings);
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
        app.MapComputations();
        app.MapJobs();
    }

    await app.ServeAsync(settings);
    return 0;
}
catch (StartupException exception)
{
    await Console.Error.WriteLineAsync($"HWLS cannot start. {exception.Message}");
    return 1;
}
