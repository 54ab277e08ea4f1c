namespace Hwls.Service.Hosting;

internal sealed class InlineSettings
{
    /// <summary>Work estimated at more seconds of one core than this becomes a job.</summary>
    public double BudgetSeconds { get; set; } = 2;

    /// <summary>Inline work that runs this long is queued after all. If null, 15 budgets, and at least 30.</summary>
    public double? DeadlineSeconds { get; set; }

    /// <summary>Requests that may compute on threads of their own at once.</summary>
    public int Concurrency { get; set; } = Math.Max(64, 8 * Environment.ProcessorCount);
}

internal sealed class LimitSettings : Limits
{
    /// <summary>A body is held in one array.</summary>
    public const int LargestStoredValue = 1_000_000_000;

    /// <summary>
    /// What all requests and jobs in flight may claim together. The rest is left to the runtime and to garbage.
    /// </summary>
    public long MemoryBytes { get; set; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4 * 3;

    /// <summary>A body that makes no progress for this long, in either direction, is dropped.</summary>
    public TimeSpan IdleTime { get; set; } = TimeSpan.FromSeconds(30);
}

internal sealed class RateLimitSettings
{
    public int RequestsPerSecond { get; set; } = 100;

    public int Burst { get; set; } = 200;
}
