namespace Hwls.Service.Computing;

/// <summary>Cancels work that has run too long: by the clock, or by the share of a core that it can have had.</summary>
internal sealed class Deadline : IDisposable
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    private readonly CancellationTokenSource source;
    private readonly Timer? meter;
    private TimeSpan used;
    private TimeSpan ofProcess;

    /// <param name="byClock">The longest that it may take, however busy the node.</param>
    /// <param name="ofCore">
    /// The most that it may use. A busy node slows sound work too, which must not count against it.
    /// </param>
    public Deadline(TimeSpan byClock, TimeSpan? ofCore, CancellationToken aborted)
    {
        source = CancellationTokenSource.CreateLinkedTokenSource(aborted);
        source.CancelAfter(byClock);
        if (ofCore is { } most)
        {
            ofProcess = Environment.CpuUsage.TotalTime;
            meter = new(_ => Count(most), null, Tick, Tick);
        }
    }

    public CancellationToken Token => source.Token;

    public void Dispose()
    {
        meter?.Dispose();
        source.Dispose();
    }

    private void Count(TimeSpan most)
    {
        // Other processes take the cores too, so the share is of what this one got.
        var now = Environment.CpuUsage.TotalTime;
        var share = (now - ofProcess) / Math.Max(1, ComputeThread.Active);
        ofProcess = now;
        used += share < Tick ? share : Tick;
        try
        {
            if (used >= most)
            {
                source.Cancel();
            }
        }
        catch (ObjectDisposedException)
        {
            // The work ended during this tick.
        }
    }
}
