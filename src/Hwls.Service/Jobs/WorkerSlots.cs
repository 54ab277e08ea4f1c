using System.Threading.RateLimiting;
using Hwls.Service.Hosting;

namespace Hwls.Service.Jobs;

/// <summary>A worker's places for running jobs, given out in order of asking.</summary>
internal sealed class WorkerSlots(Settings settings) : IDisposable
{
    private readonly ConcurrencyLimiter limiter = new(
        new() { PermitLimit = settings.Jobs.Concurrency, QueueLimit = int.MaxValue }
    );

    public ValueTask<RateLimitLease> TakeAsync(bool all, CancellationToken cancellation) =>
        limiter.AcquireAsync(all ? settings.Jobs.Concurrency : 1, cancellation);

    public void Dispose() => limiter.Dispose();
}
