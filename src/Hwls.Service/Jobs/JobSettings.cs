namespace Hwls.Service.Jobs;

internal enum StoreKind
{
    Sqlite,
    Postgres,
}

internal sealed class JobSettings
{
    public StoreKind Store { get; set; }

    /// <summary>Jobs of each length, short, medium and long, that one worker runs at once.</summary>
    public int Concurrency { get; set; } = 2;

    public int MaxQueued { get; set; } = 1000;

    /// <summary>Of all requests, chunks and results in the store together.</summary>
    public long MaxStoredBytes { get; set; } = 20_000_000_000;

    public TimeSpan TimeLimit { get; set; } = TimeSpan.FromHours(6);

    public TimeSpan Retention { get; set; } = TimeSpan.FromDays(7);
}
