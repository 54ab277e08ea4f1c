using Hwls.Service.Hosting;

namespace Hwls.Service.Computing;

/// <summary>Bounds the memory of everything in flight. Work claims what it is about to allocate, and gives it all back when it ends.</summary>
internal sealed class MemoryBudget(Settings settings)
{
    // So much is never refused for what others hold, so that small fits go on beside large ones.
    private const long AlwaysGranted = 1 << 20;

    // The runtime lets dead arrays pile up to several times the live heap. Collecting them first lets large work reuse their pages.
    private const long GarbageWorthCollecting = 128 << 20;

    private readonly long capacity = settings.Limits.MemoryBytes;
    private readonly Lock gate = new();
    private long claimed, released;

    public MemoryLease Lease() => new(this);

    internal sealed class MemoryLease(MemoryBudget budget) : IDisposable
    {
        private long held;

        /// <exception cref="RefusalException">The work would not fit even alone.</exception>
        /// <exception cref="InsufficientMemoryException">It does not fit just now.</exception>
        public void Claim(long bytes)
        {
            Reserve(bytes);
            if (bytes > AlwaysGranted && Volatile.Read(ref budget.released) > GarbageWorthCollecting)
            {
                Volatile.Write(ref budget.released, 0);
                GC.Collect();
            }
        }

        public void Dispose()
        {
            lock (budget.gate)
            {
                (held, budget.claimed, budget.released) = (0, budget.claimed - held, budget.released + (held > AlwaysGranted ? held : 0));
            }
        }

        private void Reserve(long bytes)
        {
            lock (budget.gate)
            {
                if (bytes > budget.capacity - held)
                {
                    throw RefusalException.TooLarge(
                        "memory-exceeded",
                        $"This request needs {Phrases.Count(((double)held + bytes) / 1e6)} MB or more, and the service has {Phrases.Count(budget.capacity / 1e6)} MB for all its work. Use fewer rows, terms or replicates, or ask its operator for more memory.");
                }

                if (bytes > budget.capacity - budget.claimed && held + bytes > AlwaysGranted)
                {
                    // Given back at once: of several large requests that collide, the last then has room to finish.
                    Dispose();
                    throw new InsufficientMemoryException();
                }

                (held, budget.claimed) = (held + bytes, budget.claimed + bytes);
            }
        }
    }
}
