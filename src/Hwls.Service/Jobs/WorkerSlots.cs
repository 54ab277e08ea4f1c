using System.Threading.RateLimiting;
using Hwls.Service.Hosting;
using Quartz;

namespace Hwls.Service.Jobs;

/// <summary>A worker's places for running jobs, given out in order of asking.</summary>
internal sealed class WorkerSlots(Settings settings) : IDisposable
{
    private readonly ConcurrencyLimiter limiter = new(
        new() { PermitLimit = Count(settings), QueueLimit = int.MaxValue }
    );

    private readonly SemaphoreSlim counting = new(1);
    private volatile int jobs;

    /// <summary>Whether it has a job of its own.</summary>
    public bool IsBusy => jobs > 0;

    public static int Count(Settings settings) => ExecutionGroups.Lengths * settings.Jobs.Concurrency;

    public ValueTask<RateLimitLease> TakeAsync(bool all, CancellationToken cancellation) =>
        limiter.AcquireAsync(all ? Count(settings) : 1, cancellation);

    /// <summary>Counts a job in or out. A busy worker leaves the calls for help to idle ones.</summary>
    public async Task CountJobAsync(int change, IScheduler scheduler)
    {
        await counting.WaitAsync();
        try
        {
            jobs += change;
            await scheduler.SetExecutionLimits(ExecutionGroups.Limits(settings.Jobs, !IsBusy));
        }
        catch (SchedulerException)
        {
            // It is stopping, and takes nothing more.
        }
        finally
        {
            counting.Release();
        }
    }

    public void Dispose()
    {
        limiter.Dispose();
        counting.Dispose();
    }
}
