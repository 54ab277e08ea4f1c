using System.Diagnostics;
using Hwls.Core.Execution;
using Hwls.Data;
using Hwls.Service.Computing;
using Hwls.Service.Hosting;

namespace Hwls.Service.Jobs;

/// <summary>Makes one attempt at a job, by the same computation that answers a request inline.</summary>
internal sealed partial class JobRunner(Settings settings, JobStore store, MemoryBudget memory, WorkerSlots slots, ILogger<JobRunner> logger)
{
    private const int MostAttempts = 3;
    private static readonly TimeSpan Heartbeat = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(1);

    public async Task RunAsync(string id, CancellationToken shutdown)
    {
        using var activity = Telemetry.Activities.StartActivity("job") ?? new Activity("job").Start();
        if (await PersistAsync(() => store.FindAsync(id), shutdown) is not { IsFinished: false } job)
        {
            return;
        }

        if (job.Attempts >= MostAttempts)
        {
            await FailAsync(id, null, new(500, "worker-lost", $"The worker died during each of {MostAttempts} attempts at this job, most likely for want of memory. Send a smaller request, or ask the operator to lower Hwls:Limits:MemoryBytes."), shutdown);
            return;
        }

        // The last attempt runs alone, so that a job is not failed for its neighbour's crashes.
        using var slot = await slots.TakeAsync(all: job.Attempts == MostAttempts - 1, shutdown);
        var attempt = new Attempt(id, JobStore.NewId());
        if (await PersistAsync(() => store.BeginAsync(attempt), shutdown))
        {
            await AttemptAsync(job, attempt, shutdown);
        }
    }

    // Waits out an outage of the store, or other work's hold on memory.
    private static async Task<T> PersistAsync<T>(Func<Task<T>> call, CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                return await call();
            }
            catch (Exception exception) when (exception is StoreUnavailableException or InsufficientMemoryException)
            {
                await Task.Delay(RetryPause, cancellation);
            }
        }
    }

    private async Task AttemptAsync(Job job, Attempt attempt, CancellationToken shutdown)
    {
        using var timeLimit = new CancellationTokenSource(settings.Jobs.TimeLimit);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(shutdown, timeLimit.Token);
        var workers = new Workers(settings.Threads);
        var work = PersistAsync(() => ComputeAsync(job, attempt, workers, stop.Token), stop.Token);
        while (await Task.WhenAny(work, Task.Delay(Heartbeat, CancellationToken.None)) != work)
        {
            if (!await IsStillOursAsync(attempt, workers))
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
        catch (OperationCanceledException) when (!timeLimit.IsCancellationRequested)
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

    private async Task<bool> ComputeAsync(Job job, Attempt attempt, Workers workers, CancellationToken stop)
    {
        using var lease = memory.Lease();
        if (await store.ReadSubmissionAsync(job, lease.Claim) is not { } submission)
        {
            return false;
        }

        var results = await ComputeThread.RunAsync(Render, stop);
        return await PersistAsync(() => store.SucceedAsync(attempt, workers.Total, results), stop);

        List<(Format Format, byte[] Content)> Render()
        {
            var route = ComputeRoutes.All.Single(known => known.Path == submission.Route);
            var outcome = route.Prepare(new(submission, settings.Limits, new Allowance(settings.Limits, lease.Claim), settings.Threads)).Run(workers);
            List<(Format Format, byte[] Content)> parts = [(Format.Json, Formats.Json(outcome))];
            foreach (var format in Enum.GetValues<Format>())
            {
                parts.AddRange(Formats.Report(outcome, format) is { } report ? [(format, report)] : []);
            }

            settings.Limits.RequireResult(parts.Max(part => part.Content.Length));
            return parts;
        }
    }

    // The computation goes on through an outage; whether it is still wanted is asked again afterwards.
    private async Task<bool> IsStillOursAsync(Attempt attempt, Workers workers)
    {
        try
        {
            return await store.ReportProgressAsync(attempt, workers.Completed, workers.Total);
        }
        catch (StoreUnavailableException)
        {
            return true;
        }
    }

    private Problem Describe(Exception exception) => exception switch
    {
        OperationCanceledException => new(413, "time-limit", $"The job was stopped at the limit of {settings.Jobs.TimeLimit:c} on run time. Use fewer replicates, or split it by seed."),
        OutOfMemoryException => new(413, "memory-exceeded", "The worker ran out of memory. Use fewer rows, terms or replicates, or ask the operator for more memory."),
        _ => Problems.Describe(exception, logger),
    };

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

    [LoggerMessage(LogLevel.Information, "A job {Status}: {What}")]
    private static partial void LogEnd(ILogger logger, string status, string what);
}
