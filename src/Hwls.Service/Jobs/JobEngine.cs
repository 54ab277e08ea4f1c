using Hwls.Service.Hosting;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Hwls.Service.Jobs;

/// <summary>Brings the store and the scheduler up, even if the database comes later than we do, and keeps the two in step.</summary>
internal sealed partial class JobEngine(Settings settings, JobDatabase database, JobStore store, JobRunner runner, ILoggerFactory logs) : BackgroundService, IHealthCheck
{
    private static readonly TimeSpan SweepInterval = TimeSpan.FromSeconds(2);

    private readonly ILogger logger = logs.CreateLogger<JobEngine>();
    private volatile JobScheduler? scheduler;
    private volatile bool reachable = true;
    private bool started;

    public JobScheduler Scheduler => scheduler ?? throw new StoreUnavailableException();

    /// <summary>The first try, before the service listens. A database that is merely down does not stop it.</summary>
    public async Task OpenAsync()
    {
        try
        {
            await ConnectAsync();
        }
        catch (StoreUnavailableException exception)
        {
            if (JobDatabase.IsMisconfiguration(exception.InnerException))
            {
                throw new StartupException($"The job store refused: {exception.InnerException?.Message.TrimEnd('.')}. Check {(database.IsPostgres ? "ConnectionStrings:Jobs" : "jobs.db in Hwls:DataDirectory")}.");
            }

            NoteOutage(exception);
        }
    }

    // An API node without its store still answers short work, so it stays in its load balancer.
    public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default) =>
        Task.FromResult(new HealthCheckResult(reachable ? HealthStatus.Healthy : settings.Role == Role.Worker ? HealthStatus.Unhealthy : HealthStatus.Degraded));

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        if (Interlocked.Exchange(ref scheduler, null) is { } stopping)
        {
            await stopping.StopAsync(cancellationToken).WaitAsync(cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(SweepInterval);
        do
        {
            try
            {
                await ConnectAsync();
                if (!started && settings.Role != Role.Api)
                {
                    await Scheduler.StartAsync(stoppingToken);
                    started = true;
                }

                await SweepAsync();
                if (!Interlocked.Exchange(ref reachable, true))
                {
                    LogBack(logger);
                }
            }
            catch (StoreUnavailableException exception)
            {
                NoteOutage(exception);
            }
        }
        while (await timer.WaitForNextTickAsync(stoppingToken));
    }

    private async Task ConnectAsync()
    {
        if (scheduler is null)
        {
            await JobSchema.MigrateAsync(database);
            scheduler = await JobScheduler.CreateAsync(settings, database, runner, logs);
        }
    }

    // A job's row is committed before Quartz hears of it, so a crash between the two leaves a row to be scheduled here.
    private async Task SweepAsync()
    {
        await store.RemoveExpiredAsync();
        var unfinished = (await store.ListUnfinishedAsync()).ConvertAll(job => job.State);
        Telemetry.RecordQueue(unfinished.Count(job => job.Status == JobStatus.Queued), unfinished.Count(job => job.Status == JobStatus.Running));
        unfinished.RemoveAll(job => DateTimeOffset.UtcNow - job.CreatedAt < SweepInterval);
        var scheduled = unfinished.Count > 0 ? await Scheduler.ListAsync() : [];
        foreach (var job in unfinished.Where(job => !scheduled.Contains(job.Id)))
        {
            await Scheduler.ScheduleAsync(job);
        }
    }

    private void NoteOutage(StoreUnavailableException exception)
    {
        if (Interlocked.Exchange(ref reachable, false))
        {
            LogOutage(logger, exception.GetBaseException().Message);
        }
    }

    [LoggerMessage(LogLevel.Warning, "The job store cannot be reached, so job routes answer 503 until it is back: {Reason}")]
    private static partial void LogOutage(ILogger logger, string reason);

    [LoggerMessage(LogLevel.Information, "The job store is back")]
    private static partial void LogBack(ILogger logger);
}
