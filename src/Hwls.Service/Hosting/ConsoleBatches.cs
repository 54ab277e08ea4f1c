using System.Globalization;
using Serilog.Core;
using Serilog.Events;
using Serilog.Formatting.Display;

namespace Hwls.Service.Hosting;

/// <summary>
/// Writes many log lines to standard output at once. A system call for each would cost a tenth of a small fit.
/// </summary>
internal sealed class ConsoleBatches : IBatchedLogEventSink
{
    private readonly MessageTemplateTextFormatter formatter = new(
        "{UtcTimestamp:yyyy-MM-ddTHH:mm:ss.fff}Z {Level:u3} {Message:lj} {TraceId}{NewLine}{Exception}",
        CultureInfo.InvariantCulture
    );
    private readonly Stream output = Console.OpenStandardOutput();

    public Task EmitBatchAsync(IReadOnlyCollection<LogEvent> batch)
    {
        using var writer = new StreamWriter(output, bufferSize: 16 * 1024, leaveOpen: true);
        foreach (var logEvent in batch)
        {
            formatter.Format(logEvent, writer);
        }

        return Task.CompletedTask;
    }
}
