using Hwls.Service.Computing;
using Hwls.Service.Hosting;

namespace Hwls.Service.Jobs.Chunks;

/// <summary>Computes chunks of another worker's job, while this one has none of its own.</summary>
internal sealed partial class JobHelper(
    Settings settings,
    JobStore store,
    ChunkStore chunks,
    MemoryBudget memory,
    WorkerSlots slots,
    ILogger<JobHelper> logger
)
{
    private static readonly TimeSpan Heartbeat = TimeSpan.FromMilliseconds(500);

    // After help that failed, so that the same job is not read again and again.
    private static readonly TimeSpan FailurePause = TimeSpan.FromSeconds(10);

    public async Task HelpAsync(HelpCall call, CancellationToken shutdown)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(shutdown);
        var work = Task.Run(() => TryHelpAsync(call, stop.Token), CancellationToken.None);
        while (await Task.WhenAny(work, Task.Delay(Heartbeat, CancellationToken.None)) != work)
        {
            if (!await IsWantedAsync(call))
            {
                await stop.CancelAsync();
            }
        }

        if (!await work)
        {
            await Task.Delay(FailurePause, shutdown).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task<bool> IsWantedAsync(HelpCall call)
    {
        try
        {
            return await store.FindAsync(call.JobId) is { IsFinished: false };
        }
        catch (StoreUnavailableException)
        {
            return false;
        }
    }

    // Whatever goes wrong here, the job's own attempt computes the rest, and says so if it fails there too.
    private async Task<bool> TryHelpAsync(HelpCall call, CancellationToken stop)
    {
        try
        {
            if (
                call.Build != ChunkStore.Build
                || slots.IsBusy
                || await chunks.CountUnclaimedAsync(call.JobId, call.Stage, call.Length) == 0
                || await store.FindAsync(call.JobId) is not { IsFinished: false } job
            )
            {
                return true;
            }

            using var lease = memory.Lease();
            return await store.ReadSubmissionAsync(job, lease.Claim, stop) is not { } submission
                || await ComputeThread.RunAsync(() => Join(call, job, submission, lease, stop), stop);
        }
        catch (OperationCanceledException)
        {
            return true;
        }
        catch (Exception exception)
        {
            LogFailure(logger, exception.GetType().Name);
            return false;
        }
    }

    private bool Join(
        HelpCall call,
        Job job,
        Submission submission,
        MemoryBudget.MemoryLease lease,
        CancellationToken stop
    )
    {
        var route = ComputeRoutes.At(job.Route);
        var computation = route.Operation.Prepare(submission, settings.ResourcesFrom(lease.Claim), stop);
        bool helped = false;
        computation.Join(call.Stage, new() { Threads = settings.Threads, WithPlots = route.HasReports }, Host, stop);
        return helped;

        void Host(Stage stage)
        {
            using var worker = new StageWorker(chunks, job, stage, settings.Threads, stop);
            if (stage.Name != call.Stage)
            {
                worker.List()?.FindAll(chunk => chunk.IsStored).ForEach(chunk => worker.TryLoad(chunk));
                return;
            }

            while (!slots.IsBusy && !worker.IsStoreFull && worker.Claim(worker.ChunkLength) is { } chunk)
            {
                worker.ComputeAndSave(chunk);
            }

            helped = !worker.IsStoreFull;
        }
    }

    [LoggerMessage(LogLevel.Information, "Could not help with another worker's job: {Cause}")]
    private static partial void LogFailure(ILogger logger, string cause);
}
