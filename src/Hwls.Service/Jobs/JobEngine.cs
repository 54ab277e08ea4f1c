using Hwls.Service.Hosting;

namespace Hwls.Service.Jobs;

/// <summary>
/// Brings the store and the scheduler up, even if the database comes later than we do, and keeps the two in step.
/// </summary>
internal sealed class JobEngine(
    Settings settings,
    JobDatabase database,
    JobStore store,
    JobEraser eraser,
    StoreSpace space,
    StoreHealth health,
    IServiceProvider services,
    IHostApplicationLifetime lifetime
) : BackgroundService
{
    private static readonly TimeSpan SweepInterval = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LeastErasingInterval = TimeSpan.FromMilliseconds(250);

    private readonly Lock stopLock = new();
    private volatile JobScheduler? scheduler;
    private Task? schedulerStopped;
    private bool started;

    public JobScheduler Scheduler =>
        scheduler
        ?? throw new StoreUnavailableException(
            health.Fault ?? new(FaultKind.Unreachable, "The scheduler is not running.")
        );

    /// <summary>The first try, before the service listens. A database that is merely down does not stop it.</summary>
    public async Task OpenAsync()
    {
        try
        {
            await ConnectAsync();
        }
        catch (StoreUnavailableException exception) when (JobDatabase.IsMisconfiguration(exception.InnerException))
        {
            throw new StartupException(
                $"The job store refused: {exception.Fault.Reason.TrimEnd('.')}. "
                    + $"Check {(database.IsPostgres ? "ConnectionStrings:Jobs" : "jobs.db in Hwls:DataDirectory")}."
            );
        }
        catch (StoreUnavailableException)
        {
            // It has been logged, and each sweep tries again.
        }
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        await StopSchedulerAsync(cancellationToken)
            .WaitAsync(cancellationToken)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // A process that cannot listen must not start jobs, whose threads would keep it from ending.
        var listening = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        lifetime.ApplicationStarted.Register(listening.SetResult);
        await listening.Task.WaitAsync(stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (stoppingToken.IsCancellationRequested)
        {
            return;
        }

        var checking = Task.Run(() => TryAsync(database.CheckPagesAsync), stoppingToken);
        await Task.WhenAll(
            KeepSweepingAsync(stoppingToken),
            KeepErasingAsync(stoppingToken),
            checking.WaitAsync(stoppingToken)
        );
    }

    // A fault has been reported by the time it arrives here, and the next round tries again.
    private static async Task TryAsync(Func<Task> round)
    {
        try
        {
            await round();
        }
        catch (StoreUnavailableException) { }
    }

    // A host can be told to stop twice at once. Both wait, or the store would be closed under a running job.
    private Task StopSchedulerAsync(CancellationToken cancellation)
    {
        lock (stopLock)
        {
            schedulerStopped ??= scheduler?.StopAsync(cancellation);
            scheduler = null;
            return schedulerStopped ?? Task.CompletedTask;
        }
    }

    private async Task KeepSweepingAsync(CancellationToken stopping)
    {
        using var timer = new PeriodicTimer(SweepInterval);
        do
        {
            await TryAsync(() => SweepAsync(stopping));
        } while (await timer.WaitForNextTickAsync(stopping));
    }

    private async Task KeepErasingAsync(CancellationToken stopping)
    {
        while (true)
        {
            await Task.Delay(LeastErasingInterval, stopping);
            if (scheduler is not null)
            {
                await TryAsync(() => eraser.EraseAsync(stopping));
            }

            await eraser.WaitAsync(SweepInterval, stopping);
        }
    }

    private async Task ConnectAsync()
    {
        if (scheduler is null)
        {
            await JobSchema.MigrateAsync(database);
            scheduler = await JobScheduler.CreateAsync(settings, database, health, services);
        }
    }

    private async Task SweepAsync(CancellationToken stopping)
    {
        await ConnectAsync();
        if (!started && settings.Role != Role.Api)
        {
            await Scheduler.StartAsync(stopping);
            started = true;
        }

        await ScheduleMissedAsync();
        await DismissStaleCallsAsync();
        space.RequireDisk(0);
        health.ReportSuccess();
    }

    // A job that was cancelled, or whose worker died, may have left its call for help.
    private async Task DismissStaleCallsAsync()
    {
        foreach (string id in database.IsPostgres ? await Scheduler.HelpCalls.ListAsync() : [])
        {
            if (await store.FindAsync(id) is not { IsFinished: false })
            {
                await Scheduler.HelpCalls.DismissAsync(id);
            }
        }
    }

    // A job's row is committed before Quartz hears of it, so a crash between the two leaves a row to be scheduled here.
    private async Task ScheduleMissedAsync()
    {
        var unfinished = await store.ListUnfinishedAsync();
        Telemetry.RecordQueue(
            unfinished.Count(job => job.State.Status == JobStatus.Queued),
            unfinished.Count(job => job.State.Status == JobStatus.Running)
        );
        unfinished.RemoveAll(job => DateTimeOffset.UtcNow - job.State.CreatedAt < SweepInterval);
        var scheduled = unfinished.Count > 0 ? await Scheduler.ListAsync() : [];
        foreach (var job in unfinished.Where(job => !scheduled.Contains(job.State.Id)))
        {
            await Scheduler.ScheduleAsync(job);
        }
    }
}
