namespace Hwls.Core.Resampling;

/// <summary>Counts, across threads, the replicates that failed or did not converge.</summary>
internal sealed class ReplicateTally
{
    private readonly Lock gate = new();
    private int failed, notConverged;
    private int firstFailed = int.MaxValue;

    public int Failed => Volatile.Read(ref failed);

    public int NotConverged => notConverged;

    /// <summary>The cause in the lowest-numbered failure.</summary>
    public string? FirstFailure { get; private set; }

    /// <summary>Returns whether the replicate has a fit.</summary>
    public bool Add(IRefits refits, int lane, int replicate)
    {
        if (refits.Failure(lane) is not { } failure)
        {
            if (!refits.Converged(lane))
            {
                Interlocked.Increment(ref notConverged);
            }

            return true;
        }

        lock (gate)
        {
            failed++;
            (firstFailed, FirstFailure) = replicate < firstFailed ? (replicate, failure.Message) : (firstFailed, FirstFailure);
        }

        return false;
    }
}
