using System.Diagnostics;
using Hwls.Service.Hosting;

namespace Hwls.Service.Jobs.Chunks;

/// <summary>
/// One worker's hand in a stage. It computes chunks of about a second, and stores each while it computes the next. It
/// runs on the computing thread, which may block, and a store that is down or full never stops it.
/// </summary>
internal sealed class StageWorker(ChunkStore store, Job job, Stage stage, int threads, CancellationToken cancellation)
    : IDisposable
{
    private const double ChunkSeconds = 1;

    // A chunk is stored in one transaction, which must be brief.
    private const double ChunkBytes = 8 << 20;

    // Each call to a store that is down may take seconds to fail.
    private static readonly TimeSpan OutagePause = TimeSpan.FromSeconds(5);

    private Task<bool> saving = Task.FromResult(true);
    private DateTimeOffset offlineUntil;
    private double pieceBytes;
    private int lastCount;

    /// <summary>As of the latest pieces; 0 before any.</summary>
    public double PieceSeconds { get; private set; }

    /// <summary>Whether the store has had no room for a chunk. None is offered after that.</summary>
    public bool IsStoreFull { get; private set; }

    public bool IsOffline => DateTimeOffset.UtcNow < offlineUntil;

    /// <summary>The pieces to take next: a whole number for each thread, and at most four times the last.</summary>
    public int ChunkLength
    {
        get
        {
            double count = Math.Min(4.0 * lastCount, Math.Min(ChunkSeconds / PieceSeconds, ChunkBytes / pieceBytes));
            return threads * Math.Max(1, (int)(count / threads));
        }
    }

    /// <summary>Computes a chunk's worth from this piece on, without storing it. Returns where it ended.</summary>
    public int ComputeFrom(int first, int limit)
    {
        int end = Math.Min(limit, first + ChunkLength);
        Compute(first..end);
        return end;
    }

    /// <summary>Null if there is none, or the store is down.</summary>
    public Chunk? Claim(int count) => Ask(() => store.ClaimAsync(job.State.Id, stage, count));

    /// <summary>Null if the store is down.</summary>
    public List<Chunk>? List() => Ask(() => store.ListAsync(job.State.Id, stage.Name));

    public void ComputeAndSave(Chunk chunk)
    {
        Compute(chunk.Pieces);
        FinishSaving();
        if (!IsStoreFull && !IsOffline)
        {
            saving = SaveAsync(chunk);
        }
    }

    /// <summary>False if it could not be read.</summary>
    public bool TryLoad(Chunk chunk)
    {
        if (Ask(() => store.ReadAsync(job.State.Id, chunk, cancellation)) is not { } content)
        {
            return false;
        }

        stage.Load(chunk.Pieces, content);
        return true;
    }

    /// <summary>Null or false if the store is down.</summary>
    public T? Ask<T>(Func<Task<T>> call)
    {
        cancellation.ThrowIfCancellationRequested();
        return IsOffline ? default : Await(call());
    }

    public void Dispose() => FinishSaving();

    // It reads the stage before it first yields. A job that has no memory to spare for a copy goes on without chunks.
    private async Task<bool> SaveAsync(Chunk chunk)
    {
        try
        {
            var content = stage.Save(chunk.Pieces);
            long units = stage.Units(chunk.Pieces);
            pieceBytes = (double)content.Length / (chunk.End - chunk.First);
            Telemetry.RecordChunk();
            return await Task.Run(() => store.SaveAsync(job, chunk, units, content), CancellationToken.None);
        }
        catch (OutOfMemoryException)
        {
            return false;
        }
    }

    private T? Await<T>(Task<T> call)
    {
        try
        {
            return call.GetAwaiter().GetResult();
        }
        catch (StoreUnavailableException)
        {
            offlineUntil = DateTimeOffset.UtcNow + OutagePause;
            return default;
        }
    }

    private void FinishSaving()
    {
        IsStoreFull |= !Await(saving) && saving.IsCompletedSuccessfully;
        saving = Task.FromResult(true);
    }

    private void Compute(Range pieces)
    {
        long started = Stopwatch.GetTimestamp();
        if (stage.Compute(pieces) is > 0 and var count)
        {
            PieceSeconds = Stopwatch.GetElapsedTime(started).TotalSeconds / count;
            lastCount = count;
        }
    }
}
