using System.Text.Json;
using Hwls.Service.Computing;
using Hwls.Service.Hosting;
using Hwls.Service.Jobs.Chunks;
using Hwls.Service.Requests;

namespace Hwls.Service.Jobs;

/// <summary>
/// One attempt's work: reading the request, computing it as an inline one would be, and storing the result.
/// </summary>
internal sealed class JobComputation(
    Settings settings,
    JobStore store,
    MemoryBudget memory,
    Job job,
    Attempt attempt,
    StageLeader leader
)
{
    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(1);

    private readonly LatestProgress progress = new();

    public WorkProgress Progress => progress.Value;

    /// <summary>
    /// False if the job was cancelled or taken over. It waits for memory that others hold, and for a store that is
    /// down.
    /// </summary>
    public async Task<bool> RunAsync(CancellationToken stop)
    {
        for (bool alone = false; ; await Task.Delay(RetryPause, stop))
        {
            try
            {
                return await TryAsync(alone, stop);
            }
            catch (InsufficientMemoryException)
            {
                // Others have claimed it.
                Telemetry.RecordMemoryWait();
            }
            catch (StoreUnavailableException exception) when (exception.Fault.Kind == FaultKind.Unreachable)
            {
                // The request could not be read.
            }
            catch (OutOfMemoryException) when (!alone)
            {
                // Others may have used more than they claimed. Only a job that lacks memory alone is too large.
                alone = true;
            }
        }
    }

    private static async Task<T> WaitOutOutageAsync<T>(Func<Task<T>> call, CancellationToken stop)
    {
        while (true)
        {
            try
            {
                return await call();
            }
            catch (StoreUnavailableException exception) when (exception.Fault.Kind == FaultKind.Unreachable)
            {
                await Task.Delay(RetryPause, stop);
            }
        }
    }

    private async Task<bool> TryAsync(bool alone, CancellationToken stop)
    {
        using var lease = memory.Lease();
        if (alone)
        {
            lease.ClaimAll();
        }

        if (await store.ReadSubmissionAsync(job, lease.Claim, stop) is not { } submission)
        {
            return false;
        }

        var results = await ComputeAsync(submission, lease, stop);
        try
        {
            return await WaitOutOutageAsync(
                () => store.SucceedAsync(job, attempt, Progress.Total, results, stop),
                stop
            );
        }
        catch (ProblemException exception)
        {
            string cause = exception is StoreUnavailableException { Fault: var fault }
                ? $"{fault.Summary}. Tell the service's operator, and then send it again."
                : exception.Message;
            throw new ProblemException(
                507,
                "result-not-stored",
                $"The job was computed, but its result could not be stored. {cause}"
            );
        }
    }

    // Only this counts against the time limit.
    private async Task<List<Part>> ComputeAsync(
        Submission submission,
        MemoryBudget.MemoryLease lease,
        CancellationToken stop
    )
    {
        using var limited = CancellationTokenSource.CreateLinkedTokenSource(stop);
        limited.CancelAfter(settings.Jobs.TimeLimit);
        progress.Report(default);
        try
        {
            return await ComputeThread.RunAsync(() => Render(submission, lease, limited.Token), limited.Token);
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            throw new ProblemException(
                413,
                "time-limit",
                $"The job was stopped at the limit of {settings.Jobs.TimeLimit:c} on run time. "
                    + "Use fewer replicates, or split it by seed."
            );
        }
    }

    private List<Part> Render(Submission submission, MemoryBudget.MemoryLease lease, CancellationToken cancellation)
    {
        var route = ComputeRoutes.At(job.Route);
        var resources = settings.ResourcesFrom(lease.Claim);
        var computation = route.Operation.Prepare(submission, resources, cancellation);
        var result = Telemetry.Record(
            computation.Run(
                new()
                {
                    Threads = settings.Threads,
                    Progress = progress,
                    WithPlots = route.HasReports,
                },
                stage => leader.Run(stage, cancellation),
                cancellation
            )
        );
        using var json = new PartWriter(length => settings.Limits.RequireResult(length));
        JsonSerializer.Serialize(json, result, result.GetType(), ContractJson.Options);
        Format[] reports = route.HasReports ? [Format.Text, Format.Html] : [];
        return
        [
            json.ToPart(Phrases.Kebab(Format.Json)),
            .. reports.Select(format =>
                Part.Of(Phrases.Kebab(format), Formats.Bytes(result, format, resources, cancellation))
            ),
        ];
    }
}
