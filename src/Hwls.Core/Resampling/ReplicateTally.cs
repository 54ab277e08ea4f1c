namespace Hwls.Core.Resampling;

/// <summary>Counts, across threads, the replicates that failed or did not converge.</summary>
internal sealed class ReplicateTally
{
    private readonly Lock gate = new();
    private int failed;
    private int notConverged;
    private int firstFailed = int.MaxValue;

    public int Failed => Volatile.Read(ref failed);

    public int NotConverged => notConverged;

    /// <summary>The cause in the lowest-numbered failure.</summary>
    public string? FirstFailure { get; private set; }

    /// <summary>Returns whether the replicate has a fit.</summary>
    public bool Add(IRefit refit, int replicate)
    {
        if (refit.Failure is not { } failure)
        {
            if (!refit.Converged)
            {
                Interlocked.Increment(ref notConverged);
            }

            return true;
        }

        lock (gate)
        {
            failed++;
            if (replicate < firstFailed)
            {
                firstFailed = replicate;
                FirstFailure = failure.Message;
            }
        }

        return false;
    }
}
