using System.Runtime.ExceptionServices;

namespace Hwls.Core.Execution;

/// <summary>Spreads numbered pieces of work over threads, and counts their progress.</summary>
/// <param name="threads">The most to use.</param>
/// <param name="report">Is told the units completed and expected, by one thread at a time.</param>
/// <param name="host">Gets each chunked work done, in its own way. If null, the threads just compute it.</param>
internal sealed class Workers(int threads, Action<long, long>? report = null, Action<Workers, ChunkedWork>? host = null)
{
    private readonly Lock counting = new();
    private long completed;
    private long total;

    public int Threads => threads;

    /// <summary>
    /// Which of a request's independent parts is under way, such as a method of a comparison. Another process can join
    /// in its work without doing the others.
    /// </summary>
    public int Part { get; set; }

    /// <summary>Announces units of work, such as replicates, that <see cref="Advance"/> will count off.</summary>
    public void Expect(long units) => Count(0, units);

    public void Advance(long units) => Count(units, 0);

    /// <summary>Returns once every piece has its result.</summary>
    public void Run(ChunkedWork work)
    {
        Expect(work.UnitsBefore(work.Length));
        if (host is not null)
        {
            host(this, work);
            return;
        }

        Run(work.Length, () =>
        {
            var worker = work.CreateWorker();
            return piece =>
            {
                worker(piece);
                CountOff(work, piece);
            };
        });
    }

    public void CountOff(ChunkedWork work, int piece) => Advance(work.UnitsBefore(piece + 1) - work.UnitsBefore(piece));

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
            using Cores.Scope? cores = helpers.Length > 0 ? Cores.Allow(1) : null;
            int piece = 0;
            try
            {
                Action<int>? worker = null;
                while (Volatile.Read(ref failure) is null)
                {
                    piece = Interlocked.Increment(ref next);
                    if (piece >= count)
                    {
                        return;
                    }

                    Cancellation.Check();
                    worker ??= createWorker();
                    worker(piece);
                }
            }
            catch (Exception exception)
            {
                lock (gate)
                {
                    if (piece < failedPiece)
                    {
                        failedPiece = piece;
                        failure = ExceptionDispatchInfo.Capture(exception);
                    }
                }
            }
        }
    }

    private void Count(long done, long expected)
    {
        if (report is null)
        {
            return;
        }

        lock (counting)
        {
            completed += done;
            total += expected;
            report(completed, total);
        }
    }
}
