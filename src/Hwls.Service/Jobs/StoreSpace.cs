using Hwls.Service.Hosting;

namespace Hwls.Service.Jobs;

/// <summary>
/// Keeps the store within its limit, and SQLite off the last of its disk, where it could not even delete.
/// </summary>
internal sealed class StoreSpace(JobDatabase database, StoreHealth health, Settings settings)
{
    private const string Stored =
        "SELECT CAST(COALESCE(SUM(request_bytes + result_bytes + chunk_bytes), 0) AS BIGINT) FROM hwls_jobs";

    // A part passes through the write-ahead log, which is folded into the file at about this size.
    private const long LogBytes = 6 << 20;
    private const long LeastFreeBytes = 256 << 10;
    private const long SpareBytes = 128 << 20;

    /// <summary>Call it in an exclusive transaction, which then records the bytes.</summary>
    public async Task RequireAsync(Session session, string owner, long bytes)
    {
        RequireDisk(bytes);
        long limit = settings.Jobs.MaxStoredBytes;
        long all = await session.NumberAsync(Stored);
        long own = await session.NumberAsync($"{Stored} WHERE owner = @0", owner);
        if (all + bytes > limit || !FairShare.Admits(settings, own, all, limit))
        {
            throw new ProblemException(
                bytes > limit ? 413 : 429,
                "store-full",
                $"There is no room for {Phrases.Count(bytes)} more bytes in the job store, "
                    + $"whose limit is {Phrases.Count(limit)}. This key's jobs "
                    + $"hold {Phrases.Count(own)}. Delete finished jobs, ask for less, "
                    + "or ask the operator to raise Hwls:Jobs:MaxStoredBytes."
            );
        }
    }

    /// <summary>Whether there is plenty of disk for what a job could do without.</summary>
    public bool HasSpareDisk(long bytes) => !(database.FreeDiskBytes() < bytes + SpareBytes);

    public void RequireDisk(long bytes)
    {
        if (database.FreeDiskBytes() is { } free && free < bytes + Math.Min(2 * bytes, LogBytes) + LeastFreeBytes)
        {
            throw health.Report(
                new StoreFault(FaultKind.Full, $"{Phrases.Count(free)} bytes are free in Hwls:DataDirectory.")
            );
        }
    }
}
