namespace Hwls;

/// <summary>How a computation runs. None of this changes a figure of its result.</summary>
public sealed record RunOptions
{
    /// <summary>The most threads to use. The default is one for each core.</summary>
    public int Threads
    {
        get;
        init => field = Option.Between(value, 1, int.MaxValue, "threads");
    } = Environment.ProcessorCount;

    /// <summary>Is told of replicates and refits as they finish, on the threads that compute them.</summary>
    public IProgress<WorkProgress>? Progress { get; init; }

    /// <summary>
    /// Whether a result keeps what only its HTML report shows: the plots, the data and the request. False saves time
    /// where no HTML is wanted.
    /// </summary>
    public bool WithPlots { get; init; } = true;
}

/// <summary>Units of work, such as replicates.</summary>
/// <param name="Completed">The units done.</param>
/// <param name="Total">The units known of so far, which grow as further stages begin.</param>
public readonly record struct WorkProgress(long Completed, long Total);
