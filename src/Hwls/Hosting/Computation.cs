using Hwls.Core.Execution;

namespace Hwls.Hosting;

/// <summary>
/// A request that has been read and checked, and whose cost is known. It serves one thread, and not again once
/// cancelled.
/// </summary>
public abstract class Computation
{
    private protected Computation() { }

    /// <summary>Seconds of one core, judged from sizes alone.</summary>
    public abstract double Seconds { get; }

    /// <summary>
    /// Throws what refusals can be found in about this many seconds, so that a caller hears of them before waiting.
    /// </summary>
    public void Check(double seconds, CancellationToken cancellation)
    {
        using var scope = new ComputeScope(cancellation);
        CheckWithin(seconds);
    }

    /// <summary>Computes the result.</summary>
    public Response Run(RunOptions options, CancellationToken cancellation)
    {
        using var scope = new ComputeScope(cancellation);
        Action<long, long>? report = options.Progress is { } progress
            ? (completed, total) => progress.Report(new(completed, total))
            : null;
        return Compute(new Workers(options.Threads, report), options.WithPlots);
    }

    private protected virtual void CheckWithin(double seconds) { }

    private protected abstract Response Compute(Workers workers, bool withPlots);
}
