using Hwls.Service.Hosting;

namespace Hwls.Service.Computing;

/// <summary>
/// Bounds the memory of everything in flight. Work claims what it is about to allocate, and gives it all back when it
/// ends.
/// </summary>
internal sealed class MemoryBudget(Settings settings)
{
    // So much is never refused for what others hold, so that small fits go on beside large ones.
    private const long AlwaysGranted = 1 << 20;

    // The runtime lets dead arrays pile up to several times the live heap. Collecting them first lets large work reuse
    // their pages.
    private const long GarbageWorthCollecting = 128 << 20;

    private readonly long capacity = settings.Limits.MemoryBytes;
    private readonly Lock gate = new();
    private long claimed;
    private long released;

    // Leases that have grown beyond what is always granted: all so far, and those that have ended.
    private long largeBegun;
    private long largeEnded;

    public static ProblemException Exhausted() =>
        new(
            413,
            "memory-exceeded",
            "This work alone used up the service's memory. "
                + "Use fewer rows, terms or replicates, or ask the operator for more memory."
        );

    public MemoryLease Lease() => new(this);

    internal sealed class MemoryLease(MemoryBudget budget) : IDisposable
    {
        private readonly long largeEndedBefore = Volatile.Read(ref budget.largeEnded);
        private long held;

        // What is held for claims that are yet to come.
        private long credit;

        /// <summary>
        /// Whether no other large work has run since this began, so that none can be blamed for a lack of memory.
        /// </summary>
        public bool WasAlone => Volatile.Read(ref budget.largeBegun) - largeEndedBefore == (IsLarge ? 1 : 0);

        private bool IsLarge => held > AlwaysGranted;

        /// <exception cref="ProblemException">The work would not fit even alone.</exception>
        /// <exception cref="InsufficientMemoryException">It does not fit just now.</exception>
        public void Claim(long bytes)
        {
            long prepaid = Math.Min(bytes, credit);
            credit -= prepaid;
            Reserve(bytes - prepaid);
            if (bytes > AlwaysGranted && Volatile.Read(ref budget.released) > GarbageWorthCollecting)
            {
                Volatile.Write(ref budget.released, 0);
                GC.Collect();
            }
        }

        /// <summary>Keeps all other large work out.</summary>
        /// <exception cref="InsufficientMemoryException">Some is under way.</exception>
        public void ClaimAll()
        {
            lock (budget.gate)
            {
                if (budget.largeBegun > budget.largeEnded)
                {
                    throw new InsufficientMemoryException();
                }

                Reserve(Math.Max(0, budget.capacity - budget.claimed));
                credit = held;
            }
        }

        public void Dispose()
        {
            lock (budget.gate)
            {
                if (IsLarge)
                {
                    budget.released += held;
                    budget.largeEnded++;
                }

                budget.claimed -= held;
                held = 0;
                credit = 0;
            }
        }

        private void Reserve(long bytes)
        {
            lock (budget.gate)
            {
                if (bytes > budget.capacity - held)
                {
                    throw TooLarge((double)held + bytes);
                }

                bool willBeLarge = held + bytes > AlwaysGranted;
                if (willBeLarge && bytes > Math.Max(0, budget.capacity - budget.claimed))
                {
                    // Given back at once: of several large requests that collide, the last then has room to finish.
                    Dispose();
                    throw new InsufficientMemoryException();
                }

                if (willBeLarge && !IsLarge)
                {
                    budget.largeBegun++;
                }

                held += bytes;
                budget.claimed += bytes;
            }
        }

        private ProblemException TooLarge(double bytes) =>
            new(
                413,
                "memory-exceeded",
                $"This request needs {Phrases.Count(bytes / 1e6)} MB or more, "
                    + $"and the service has {Phrases.Count(budget.capacity / 1e6)} MB for all its work. "
                    + "Use fewer rows, terms or replicates, or ask its operator for more memory."
            );
    }
}
