using System.Globalization;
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

    /// <summary>Set once, by the operation that prepared it.</summary>
    internal (Submission Submission, FieldPointers Pointers) Origin { get; set; }

    /// <summary>
    /// Throws what refusals can be found in about this many seconds, so that a caller hears of them before waiting.
    /// </summary>
    public void Check(double seconds, CancellationToken cancellation)
    {
        using var scope = new ComputeScope(cancellation);
        Origin.Pointers.Around(() =>
        {
            CheckWithin(seconds);
            return true;
        });
    }

    /// <summary>Computes the result.</summary>
    public Response Run(RunOptions options, CancellationToken cancellation) =>
        Run(options, WorkersFor(options, null), cancellation);

    /// <summary>Computes the same result, and hands each stage to the host. Any rest is computed after.</summary>
    public Response Run(RunOptions options, Action<Stage> host, CancellationToken cancellation) =>
        Run(options, WorkersFor(options, host), cancellation);

    /// <summary>
    /// Goes just far enough to hand the host the stage of this name, and before it any that it depends on. So several
    /// processes can share one computation.
    /// </summary>
    public void Join(string stageName, RunOptions options, Action<Stage> host, CancellationToken cancellation)
    {
        using var scope = new ComputeScope(cancellation);
        using var cores = Cores.Allow(options.Threads);
        using var reached = new CancellationTokenSource();
        try
        {
            int part = int.Parse(stageName.Split('.')[0], CultureInfo.InvariantCulture);
            ComputePart(part, WorkersFor(options, HostAndStop), options.Detail);
        }
        catch (OperationCanceledException) when (reached.IsCancellationRequested)
        {
            // The rest is for the process that wants the result.
        }

        void HostAndStop(Stage stage)
        {
            host(stage);
            if (stage.Name == stageName)
            {
                reached.Cancel();
                reached.Token.ThrowIfCancellationRequested();
            }
        }
    }

    /// <summary>One <see cref="Workers.Part"/> of what <see cref="Compute"/> does.</summary>
    private protected virtual void ComputePart(int part, Workers workers, Detail detail) => Compute(workers, detail);

    private protected virtual void CheckWithin(double seconds) { }

    private protected abstract Response Compute(Workers workers, Detail detail);

    private Response Run(RunOptions options, Workers workers, CancellationToken cancellation)
    {
        using var scope = new ComputeScope(cancellation);
        using var cores = Cores.Allow(options.Threads);
        var result = Origin.Pointers.Around(() => Compute(workers, options.Detail));
        result.Provenance = options.WithPlots ? Provenance.Of(Origin.Submission, result) : null;
        return result;
    }

    private static Workers WorkersFor(RunOptions options, Action<Stage>? host)
    {
        Action<long, long>? report = options.Progress is { } progress
            ? (completed, total) => progress.Report(new(completed, total))
            : null;
        if (host is null)
        {
            return new(options.Threads, report);
        }

        Dictionary<int, int> stagesByPart = [];
        return new(options.Threads, report, (workers, work) =>
        {
            int number = stagesByPart.GetValueOrDefault(workers.Part);
            stagesByPart[workers.Part] = number + 1;
            var stage = new Stage($"{workers.Part}.{number}", workers, work);
            host(stage);
            stage.Compute(..);
        });
    }
}
