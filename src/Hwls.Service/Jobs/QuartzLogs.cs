using System.Collections.Concurrent;

namespace Hwls.Service.Jobs;

/// <summary>
/// Passes Quartz's logging on without the job ids in it, and tells <see cref="StoreHealth"/> of the faults that only
/// Quartz meets.
/// </summary>
internal sealed partial class QuartzLogs(ILoggerFactory logs, StoreHealth health) : ILoggerFactory, ILoggerProvider
{
    // Quartz tries again every two seconds, and says so each time.
    private static readonly TimeSpan RepeatInterval = TimeSpan.FromMinutes(1);

    private readonly ConcurrentDictionary<(string Category, int Event), DateTimeOffset> lastFaults = [];

    public ILogger CreateLogger(string categoryName) => new Logger(this, categoryName, logs.CreateLogger(categoryName));

    public void AddProvider(ILoggerProvider provider) => logs.AddProvider(provider);

    // The factory belongs to the host.
    public void Dispose() { }

    private bool IsNews(string category, EventId id, StoreFault fault)
    {
        if (fault.Kind != FaultKind.Unreachable)
        {
            health.Report(fault);
        }

        var now = DateTimeOffset.UtcNow;
        if (now - lastFaults.GetValueOrDefault((category, id.Id)) < RepeatInterval)
        {
            return false;
        }

        lastFaults[(category, id.Id)] = now;
        return true;
    }

    [LoggerMessage("Quartz: {Text}")]
    private static partial void Write(ILogger logger, LogLevel level, string text);

    private sealed class Logger(QuartzLogs owner, string category, ILogger inner) : ILogger
    {
        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Error || inner.IsEnabled(logLevel);

        public void Log<TState>(
            LogLevel logLevel,
            EventId eventId,
            TState state,
            Exception? exception,
            Func<TState, Exception?, string> formatter
        )
        {
            var fault = exception is null ? null : StoreFault.Of(exception);
            if (!IsEnabled(logLevel) || (fault is not null && !owner.IsNews(category, eventId, fault)))
            {
                return;
            }

            string text = StoreFault
                .WithoutIds($"{formatter(state, exception)} {fault?.Reason}")
                .ReplaceLineEndings(" ")
                .TrimEnd();
            Write(inner, logLevel, text);
        }
    }
}
