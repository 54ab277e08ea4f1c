namespace Hwls.Service.Computing;

/// <summary>Cancels work that has run too long: by the clock, or by the share of a core that it can have had.</summary>
internal sealed class Deadline : IDisposable
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    private readonly CancellationTokenSource source;
    private readonly Timer? meter;
    private TimeSpan used;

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
        used += Tick * Math.Min(1, Environment.ProcessorCount / Math.Max(1.0, ComputeThread.Active));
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
