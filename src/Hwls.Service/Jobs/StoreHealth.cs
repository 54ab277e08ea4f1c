using Hwls.Service.Hosting;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Hwls.Service.Jobs;

/// <summary>
/// Hears of every fault of the store, logs it once, and shows it in readiness for as long as it lasts.
/// </summary>
internal sealed partial class StoreHealth(Settings settings, ILogger<StoreHealth> logger) : IHealthCheck
{
    // Reads go on working on a full disk, so such a fault is over only when it has not been met for a while.
    private static readonly TimeSpan QuietPeriod = TimeSpan.FromSeconds(20);

    private readonly Lock gate = new();
    private readonly Dictionary<FaultKind, (StoreFault Fault, DateTimeOffset LastMet)> faults = [];

    /// <summary>The gravest that lasts.</summary>
    public StoreFault? Fault
    {
        get
        {
            lock (gate)
            {
                return faults.Count == 0 ? null : faults[faults.Keys.Max()].Fault;
            }
        }
    }

    public StoreUnavailableException Report(Exception cause) => Report(StoreFault.Of(cause), cause);

    /// <summary>Returns the exception for the caller to throw.</summary>
    public StoreUnavailableException Report(StoreFault fault, Exception? cause = null)
    {
        lock (gate)
        {
            if (!faults.ContainsKey(fault.Kind))
            {
                LogFault(
                    logger,
                    fault.Kind == FaultKind.Unreachable ? LogLevel.Warning : LogLevel.Error,
                    fault.Summary,
                    fault.Reason
                );
            }

            faults[fault.Kind] = (fault, DateTimeOffset.UtcNow);
        }

        return new(fault, cause);
    }

    /// <summary>
    /// A whole sweep has succeeded. Damage does not heal, and is shown until the service is restarted.
    /// </summary>
    public void ReportSuccess()
    {
        lock (gate)
        {
            int before = faults.Count;
            foreach (var (kind, (_, lastMet)) in faults)
            {
                if (
                    kind == FaultKind.Unreachable
                    || (kind != FaultKind.Damaged && DateTimeOffset.UtcNow - lastMet > QuietPeriod)
                )
                {
                    faults.Remove(kind);
                }
            }

            if (before > 0 && faults.Count == 0)
            {
                LogBack(logger);
            }
        }
    }

    // An API node without its store still answers short work, so it stays in its load balancer.
    public Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context,
        CancellationToken cancellationToken = default
    )
    {
        if (Fault is not { } fault)
        {
            return Task.FromResult(HealthCheckResult.Healthy());
        }

        // An outage keeps the bare word, which callers compare with.
        var status = settings.Role == Role.Worker ? HealthStatus.Unhealthy : HealthStatus.Degraded;
        return Task.FromResult(
            new HealthCheckResult(status, fault.Kind == FaultKind.Unreachable ? null : fault.Summary)
        );
    }

    [LoggerMessage("{Summary}, so jobs may be refused or fail: {Reason}")]
    private static partial void LogFault(ILogger logger, LogLevel level, string summary, string reason);

    [LoggerMessage(LogLevel.Information, "The job store is back")]
    private static partial void LogBack(ILogger logger);
}
