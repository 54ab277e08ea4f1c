using System.Runtime.InteropServices;
using Hwls.Service.Hosting;

namespace Hwls.Service.Computing;

internal static class ComputeThread
{
    private static int active;

    /// <summary>The requests and jobs that are computing on threads of their own.</summary>
    public static int Active => Volatile.Read(ref active);

    /// <summary>Runs work on a thread of its own: on the pool it would stall other requests.</summary>
    public static Task<T> RunAsync<T>(Func<T> work, CancellationToken cancellation) =>
        Task.Factory.StartNew(
            () =>
            {
                YieldToRequests();
                Count(1);
                try
                {
                    return work();
                }
                finally
                {
                    Count(-1);
                }
            },
            cancellation,
            TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously,
            TaskScheduler.Default
        );

    private static void Count(int change)
    {
        Interlocked.Add(ref active, change);
        Telemetry.RecordComputing(change);
    }

    // However many threads compute, health checks and small requests go first. On Linux, .NET's own priorities do
    // nothing, while nice applies to this thread and those that it starts.
    private static void YieldToRequests()
    {
        if (OperatingSystem.IsLinux())
        {
            _ = Nice(10);
        }
        else
        {
            Thread.CurrentThread.Priority = ThreadPriority.BelowNormal;
        }
    }

    [DllImport("libc", EntryPoint = "nice")]
    private static extern int Nice(int increment);
}
