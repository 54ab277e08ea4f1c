using System.Diagnostics;
using Serilog;

namespace Hwls.Service.Hosting;

/// <summary>
/// Logs hold a request's route, never its path, query, headers or body: all of those can carry users' data.
/// </summary>
internal static partial class Logs
{
    public static void AddLogs(this WebApplicationBuilder builder) =>
        builder.Services.AddSerilog(
            log =>
                log.ReadFrom.Configuration(builder.Configuration)
                    .Filter.ByExcluding(QuotesRequests)
                    .WriteTo.Sink(
                        new ConsoleBatches(),
                        new() { BufferingTimeLimit = TimeSpan.FromMilliseconds(50), BatchSizeLimit = 50 }
                    ),
            preserveStaticLogger: true
        );

    public static void UseRequestLogs(this WebApplication app) =>
        app.Use(
            async (context, next) =>
            {
                long started = Stopwatch.GetTimestamp();
                await next(context);
                string route = (context.GetEndpoint() as RouteEndpoint)?.RoutePattern.RawText ?? "(other)";
                string method = context.Request.Method is "GET" or "POST" or "DELETE" or "HEAD"
                    ? context.Request.Method
                    : "(other)";
                var level = route.StartsWith("/v1", StringComparison.Ordinal) ? LogLevel.Information : LogLevel.Debug;
                double milliseconds = Stopwatch.GetElapsedTime(started).TotalMilliseconds;
                LogRequest(app.Logger, level, method, route, context.Response.StatusCode, milliseconds);
            }
        );

    /// <summary>Logs where a fault arose, without its message, which may quote data.</summary>
    public static void LogFault(this Microsoft.Extensions.Logging.ILogger logger, Exception exception) =>
        LogFault(logger, exception.GetType().FullName, exception.StackTrace);

    // Below Warning, the framework's own events print whole URLs, whatever level the operator chooses.
    private static bool QuotesRequests(Serilog.Events.LogEvent logEvent) =>
        logEvent.Level < Serilog.Events.LogEventLevel.Warning
        && logEvent.Properties.GetValueOrDefault("SourceContext") is Serilog.Events.ScalarValue { Value: string source }
        && source.StartsWith("Microsoft.AspNetCore", StringComparison.Ordinal);

    [LoggerMessage("{Method} {Route} answered {Status} in {Milliseconds:0.0} ms")]
    private static partial void LogRequest(
        Microsoft.Extensions.Logging.ILogger logger,
        LogLevel level,
        string method,
        string route,
        int status,
        double milliseconds
    );

    [LoggerMessage(LogLevel.Error, "Unexpected {Type}\n{Stack}")]
    private static partial void LogFault(Microsoft.Extensions.Logging.ILogger logger, string? type, string? stack);
}
