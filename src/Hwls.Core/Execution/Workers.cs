using System.Runtime.ExceptionServices;

namespace Hwls.Core.Execution;

/// <summary>Spreads numbered pieces of work over threads, and counts progress for whoever polls it.</summary>
internal sealed class Workers(int threads)
{
    private long completed;
    private long total;

    public long Completed => Interlocked.Read(ref completed);

    public long Total => Interlocked.Read(ref total);

    /// <summary>Announces units of work, such as replicates, that <see cref="Advance"/> will count off.</summary>
    public void Expect(long units) => Interlocked.Add(ref total, units);

    public void Advance(long units) => Interlocked.Add(ref completed, units);

    /// <summary>
    /// Runs pieces 0 to count - 1, each thread with its own worker. If pieces throw, the lowest one's exception is
    /// rethrown, so the outcome does not depend on the thread count.
    /// </summary>
    public void Run(int count, Func<Action<int>> createWorker)
    {
        var token = Cancellation.Current;
        var gate = new Lock();
        int next = -1;
        int failedPiece = int.MaxValue;
        ExceptionDispatchInfo? failure = null;

        // Threads of our own: long work on the pool would starve a host's request handling.
        var helpers = new Thread[Math.Max(0, Math.Min(threads, count) - 1)];
        for (int i = 0; i < helpers.Length; i++)
        {
            helpers[i] = new Thread(Drain) { IsBackground = true, Name = "hwls-compute" };
            helpers[i].Start();
        }

        Drain();
        Array.ForEach(helpers, helper => helper.Join());
        failure?.Throw();

        void Drain()
        {
            using var scope = Cancellation.Enter(token);
            int piece = 0;
            try
            {
                Action<int>? worker = null;
                while (Volatile.Read(ref failure) is null && (piece = Interlocked.Increment(ref next)) < count)
                {
                    Cancellation.Check();
                    (worker ??= createWorker())(piece);
                }
            }
            catch (Exception exception)
            {
                lock (gate)
                {
                    if (piece < failedPiece)
                    {
                        (failedPiece, failure) = (piece, ExceptionDispatchInfo.Capture(exception));
                    }
                }
            }
        }
    }
}
