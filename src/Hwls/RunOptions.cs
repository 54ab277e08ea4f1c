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

    /// <summary>
    /// Whether a formula with factors gets the term tests and differences that lead its reports, though the request
    /// asks for none. False, with <see cref="WithPlots"/> false, saves time where only the figures are wanted.
    /// </summary>
    public bool ForReports { get; init; } = true;

    internal Detail Detail =>
        (WithPlots, ForReports) switch
        {
            (true, _) => Detail.Page,
            (_, true) => Detail.Text,
            _ => Detail.Figures,
        };
}

/// <summary>The richest form that a result must be able to take.</summary>
internal enum Detail
{
    Figures,
    Text,
    Page,
}

/// <summary>Units of work, such as replicates.</summary>
/// <param name="Completed">The units done.</param>
/// <param name="Total">The units known of so far, which grow as further stages begin.</param>
public readonly record struct WorkProgress(long Completed, long Total);
