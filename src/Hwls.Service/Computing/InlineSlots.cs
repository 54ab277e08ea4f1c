using Hwls.Service.Hosting;

namespace Hwls.Service.Computing;

/// <summary>The places in which requests compute while their callers wait.</summary>
internal sealed class InlineSlots(Settings settings) : IDisposable
{
    private readonly Lock gate = new();
    private readonly Dictionary<string, int> threadsByCaller = [];
    private readonly SemaphoreSlim pool = new(MostOnPool);
    private int threads;

    /// <summary>
    /// The most threads of the pool that compute at once. It keeps more than this, for health checks and timers.
    /// </summary>
    public static int MostOnPool => 4 * Environment.ProcessorCount;

    /// <summary>Work there has a short deadline, so the wait is short too.</summary>
    public async ValueTask<Slot> TakePoolAsync(CancellationToken aborted)
    {
        await pool.WaitAsync(aborted);
        return new(() => pool.Release());
    }

    public Slot TakeThread(string caller)
    {
        lock (gate)
        {
            if (
                !FairShare.Admits(
                    settings,
                    threadsByCaller.GetValueOrDefault(caller),
                    threads,
                    settings.Inline.Concurrency
                )
            )
            {
                throw new ProblemException(
                    429,
                    "busy",
                    "Too many computations are under way. Send this one again after the seconds in Retry-After."
                );
            }

            Count(caller, 1);
        }

        return new(() => Count(caller, -1));
    }

    public void Dispose() => pool.Dispose();

    private void Count(string caller, int change)
    {
        lock (gate)
        {
            threadsByCaller[caller] = threadsByCaller.GetValueOrDefault(caller) + change;
            threads += change;
        }
    }

    internal sealed class Slot(Action release) : IDisposable
    {
        public void Dispose() => release();
    }
}
