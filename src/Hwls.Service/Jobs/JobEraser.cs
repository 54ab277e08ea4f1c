using System.Threading.Channels;

namespace Hwls.Service.Jobs;

/// <summary>
/// Erases what jobs no longer need: a finished one's request and chunks, a lost attempt's result, and the whole of one
/// that has expired.
/// </summary>
internal sealed class JobEraser(JobDatabase database, PartStore parts)
{
    private readonly Channel<bool> wakeUps = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite }
    );

    // An earlier process may have left erased data in the log.
    private bool logHoldsErased = true;

    /// <summary>Has the next round begin now.</summary>
    public void Wake() => wakeUps.Writer.TryWrite(true);

    public async Task WaitAsync(TimeSpan longest, CancellationToken stopping)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        timeout.CancelAfter(longest);
        await ((Task)wakeUps.Reader.ReadAsync(timeout.Token).AsTask()).ConfigureAwait(
            ConfigureAwaitOptions.SuppressThrowing
        );
        stopping.ThrowIfCancellationRequested();
    }

    public async Task EraseAsync(CancellationToken stopping)
    {
        long now = JobStore.Now;
        var ids = await database.UseAsync(session =>
            session.QueryAsync(
                row => row.GetString(0),
                "SELECT id FROM hwls_jobs WHERE untidy > 0 UNION SELECT id FROM hwls_jobs WHERE expires_at <= @0",
                now
            )
        );
        foreach (string id in ids)
        {
            logHoldsErased = true;
            await EraseAsync(id, now, stopping);
        }

        logHoldsErased = logHoldsErased && !await database.TryEmptyLogAsync();
    }

    // 'untidy' counts the changes that left something to erase, so one that comes meanwhile is not forgotten.
    private async Task EraseAsync(string id, long now, CancellationToken stopping)
    {
        long changes = await database.UseAsync(session =>
            session.NumberAsync("SELECT COALESCE(MAX(untidy), 0) FROM hwls_jobs WHERE id = @0", id)
        );
        while (await parts.EraseSomeAsync(id, now))
        {
            stopping.ThrowIfCancellationRequested();
        }

        await database.TransactAsync(async session =>
        {
            await session.ExecuteAsync(
                "DELETE FROM hwls_job_chunks WHERE job_id IN "
                    + $"(SELECT id FROM hwls_jobs WHERE id = @0 AND NOT {JobStore.Unfinished})",
                id
            );
            await session.ExecuteAsync("UPDATE hwls_jobs SET untidy = 0 WHERE id = @0 AND untidy = @1", id, changes);
            return await session.ExecuteAsync("DELETE FROM hwls_jobs WHERE id = @0 AND expires_at <= @1", id, now);
        });
    }
}
