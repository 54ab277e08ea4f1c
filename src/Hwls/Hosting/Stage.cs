using System.Collections.Concurrent;
using Hwls.Core.Execution;

namespace Hwls.Hosting;

/// <summary>
/// A computation's replicated work, such as one bootstrap, in numbered pieces. A host may compute runs of them in any
/// order, save them, and load them in another process that has the same submission and the same build of this library.
/// It serves one thread.
/// </summary>
public sealed class Stage
{
    private const long MostReserved = 1 << 24;

    private readonly Workers workers;
    private readonly ChunkedWork work;
    private readonly bool[] done;

    // A worker's buffers can cost more than a piece, so they serve one run after another.
    private readonly ConcurrentStack<Action<int>> idle = [];

    internal Stage(string name, Workers workers, ChunkedWork work)
    {
        Name = name;
        this.workers = workers;
        this.work = work;
        done = new bool[work.Length];
    }

    /// <summary>Tells it from the computation's other stages.</summary>
    public string Name { get; }

    /// <summary>The number of pieces.</summary>
    public int Length => done.Length;

    /// <summary>The first piece from this one on that has no result, or else <see cref="Length"/>.</summary>
    public int NextMissing(int from) => Array.IndexOf(done, false, from) is >= 0 and var piece ? piece : Length;

    /// <summary>The units of progress in some pieces.</summary>
    public long Units(Range pieces)
    {
        var (first, count) = pieces.GetOffsetAndLength(Length);
        return work.UnitsBefore(first + count) - work.UnitsBefore(first);
    }

    /// <summary>Computes those that have no result yet, and returns how many they were.</summary>
    /// <exception cref="RefusalException">
    /// The first of them to refuse. It is the stage's own refusal once all pieces before it have their results.
    /// </exception>
    public int Compute(Range pieces)
    {
        int[] missing = [.. Numbers(pieces).Where(piece => !done[piece])];
        workers.Run(missing.Length, () => index =>
            {
                var worker = idle.TryPop(out var found) ? found : work.CreateWorker();
                worker(missing[index]);
                idle.Push(worker);
                Finish(missing[index]);
            });
        return missing.Length;
    }

    /// <summary>The results of pieces that have them.</summary>
    public ReadOnlyMemory<byte> Save(Range pieces)
    {
        var (first, count) = pieces.GetOffsetAndLength(Length);
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        foreach (int piece in Numbers(pieces))
        {
            work.Write(done[piece] ? piece : throw new InvalidOperationException("A piece has no result."), writer);
            if (piece == first)
            {
                // Pieces are mostly of one size, and doubling the buffer would hold three times the chunk.
                stream.Capacity = Math.Max(stream.Capacity, (int)Math.Min(stream.Length * count, MostReserved));
            }
        }

        return stream.GetBuffer().AsMemory(0, (int)stream.Length);
    }

    /// <summary>Takes in what <see cref="Save"/> gave for the same pieces.</summary>
    public void Load(Range pieces, byte[] saved)
    {
        using var reader = new BinaryReader(new MemoryStream(saved));
        foreach (int piece in Numbers(pieces))
        {
            work.Read(piece, reader);
            Finish(piece);
        }
    }

    private IEnumerable<int> Numbers(Range pieces)
    {
        var (first, count) = pieces.GetOffsetAndLength(Length);
        return Enumerable.Range(first, count);
    }

    private void Finish(int piece)
    {
        if (!done[piece])
        {
            done[piece] = true;
            workers.CountOff(work, piece);
        }
    }
}
