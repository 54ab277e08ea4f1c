using System.Diagnostics;
using Hwls.Service.Computing;
using Hwls.Service.Hosting;
using Hwls.Service.Jobs.Chunks;
using Quartz;

namespace Hwls.Service.Jobs;

/// <summary>Makes one attempt at a job, by the same computation that answers a request inline.</summary>
internal sealed partial class JobRunner(
    Settings settings,
    JobStore store,
    ChunkStore chunks,
    StoreHealth health,
    MemoryBudget memory,
    WorkerSlots slots,
    ILogger<JobRunner> logger
)
{
    private const int MostAttempts = 3;
    private static readonly TimeSpan Heartbeat = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(1);

    public async Task RunAsync(string id, IScheduler scheduler, CancellationToken shutdown)
    {
        using var activity = Telemetry.Activities.StartActivity("job") ?? new Activity("job").Start();
        if (await PersistAsync(() => store.FindAsync(id), shutdown) is not { IsFinished: false } job)
        {
            return;
        }

        if (job.Attempts >= MostAttempts)
        {
            await FailAsync(
                id,
                null,
                Problems.Create(
                    500,
                    "worker-lost",
                    $"The worker died during each of {MostAttempts} attempts at this job, "
                        + "most likely for want of memory. Send a smaller request, "
                        + "or ask the operator to lower Hwls:Limits:MemoryBytes."
                ),
                shutdown
            );
            return;
        }

        if (job.State.Status == JobStatus.Running)
        {
            LogTakeover(logger, job.Attempts + 1, MostAttempts);
        }

        // The last attempt runs alone, so that a job is not failed for its neighbour's crashes.
        using var slot = await slots.TakeAsync(all: job.Attempts == MostAttempts - 1, shutdown);
        var attempt = new Attempt(id, JobStore.NewId());
        if (await PersistAsync(() => store.BeginAsync(attempt), shutdown))
        {
            var helpers = settings.Jobs.Store == StoreKind.Postgres ? new HelpCalls(scheduler, health) : null;
            await AttemptAsync(job, attempt, new(chunks, job, settings.Threads, helpers), shutdown);
        }
    }

    // A job's state must be recorded, however long the store is out of order.
    private static async Task<T> PersistAsync<T>(Func<Task<T>> call, CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                return await call();
            }
            catch (StoreUnavailableException)
            {
                await Task.Delay(RetryPause, cancellation);
            }
        }
    }

    private async Task AttemptAsync(Job job, Attempt attempt, StageLeader leader, CancellationToken shutdown)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(shutdown);
        var computation = new JobComputation(settings, store, memory, job, attempt, leader);
        var work = Task.Run(() => computation.RunAsync(stop.Token), CancellationToken.None);
        while (await Task.WhenAny(work, Task.Delay(Heartbeat, CancellationToken.None)) != work)
        {
            if (!await IsStillOursAsync(attempt, computation.Progress))
            {
                await stop.CancelAsync();
            }
        }

        try
        {
            if (await work)
            {
                NoteEnd(JobStatus.Succeeded, job.Route);
                return;
            }
        }
        catch (OperationCanceledException)
        {
            // Cancelled, taken over or shutting down: all are given back below.
        }
        catch (Exception exception)
        {
            await FailAsync(attempt.JobId, attempt.Token, Describe(exception), shutdown);
            return;
        }

        await PersistAsync(() => store.GiveBackAsync(attempt), shutdown);

        // Quartz hands the firing to another worker only if the cancellation escapes.
        shutdown.ThrowIfCancellationRequested();
    }

    // The computation goes on through an outage; whether it is still wanted is asked again afterwards.
    private async Task<bool> IsStillOursAsync(Attempt attempt, WorkProgress progress)
    {
        try
        {
            return await store.ReportProgressAsync(attempt, progress.Completed, progress.Total);
        }
        catch (StoreUnavailableException)
        {
            return true;
        }
    }

    private Problem Describe(Exception exception) =>
        Problems.Describe(exception is OutOfMemoryException ? MemoryBudget.Exhausted() : exception, logger);

    private async Task FailAsync(string id, string? token, Problem problem, CancellationToken shutdown)
    {
        if (await PersistAsync(() => store.FailAsync(id, token, problem.Traced()), shutdown))
        {
            Telemetry.RecordFailure(problem.Code);
            NoteEnd(JobStatus.Failed, problem.Code);
        }
    }

    private void NoteEnd(JobStatus status, string what)
    {
        string name = Phrases.Kebab(status);
        Telemetry.RecordFinishedJob(name);
        LogEnd(logger, name, what);
    }

    [LoggerMessage(LogLevel.Warning, "Taking over a job whose worker was lost, as attempt {Attempt} of {Most}")]
    private static partial void LogTakeover(ILogger logger, long attempt, int most);

    [LoggerMessage(LogLevel.Information, "A job {Status}: {What}")]
    private static partial void LogEnd(ILogger logger, string status, string what);
}
