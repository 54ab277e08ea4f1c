using Hwls.Core.Execution;
using Hwls.Service.Hosting;

namespace Hwls.Service.Computing;

internal static class ComputeThread
{
    /// <summary>Runs work on a thread of its own: on the pool it would stall other requests.</summary>
    public static Task<T> RunAsync<T>(Func<T> work, CancellationToken cancellation) => Task.Factory.StartNew(
        () =>
        {
            using var scope = Cancellation.Enter(cancellation);
            Telemetry.RecordComputing(1);
            try
            {
                return work();
            }
            finally
            {
                Telemetry.RecordComputing(-1);
            }
        },
        cancellation,
        TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously,
        TaskScheduler.Default);
}
