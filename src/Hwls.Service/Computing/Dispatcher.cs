using Hwls.Core.Execution;
using Hwls.Data;
using Hwls.Service.Hosting;
using Hwls.Service.Jobs;
using Hwls.Service.Requests;

namespace Hwls.Service.Computing;

/// <summary>Decides where a request runs: on its own thread of the pool, on a dedicated one, or as a job.</summary>
internal sealed class Dispatcher(Settings settings, MemoryBudget memory, JobDesk jobs)
{
    // Up to here, starting a thread costs more than it saves.
    private const double TinySeconds = 0.002;

    // Sizes cannot foresee a search that never settles. One that overruns this far is queued after all.
    private readonly TimeSpan overrun = TimeSpan.FromSeconds(Math.Max(30, 15 * settings.Inline.BudgetSeconds));
    private int threadsInUse;

    public async Task HandleAsync(ComputeRoute route, HttpContext context, CancellationToken aborted)
    {
        using var lease = memory.Lease();
        var allowance = new Allowance(settings.Limits, lease.Claim);
        string? idempotencyKey = JobDesk.IdempotencyKey(context.Request);
        var envelope = await Envelope.ReceiveAsync(context.Request, allowance);
        var (submission, computation) = await RunAsync(envelope.IsSmall, Prepare, aborted);
        bool preferAsync = JobDesk.PrefersAsync(context.Request);
        if (!preferAsync && computation.Seconds <= settings.Inline.BudgetSeconds && !(idempotencyKey is not null && await jobs.KnowsAsync(context, idempotencyKey)))
        {
            var format = route.HasReports ? Formats.Choose(context.Request) : Format.Json;
            if (await TryInlineAsync(computation, format, aborted) is { } body)
            {
                await Formats.WriteAsync(context.Response, format, body);
                return;
            }
        }

        await RunAsync(computation.Seconds <= TinySeconds, Rehearse, aborted);
        await jobs.SubmitAsync(context, submission, idempotencyKey);

        (Submission, Computation) Prepare()
        {
            var opened = envelope.Open(route.Path, route.QueryOptions, allowance);
            return (opened, route.Prepare(new(opened, settings.Limits, allowance, settings.Threads)));
        }

        bool Rehearse()
        {
            computation.Rehearse(Math.Max(settings.Inline.BudgetSeconds, 1));
            return true;
        }
    }

    private async Task<object?> TryInlineAsync(Computation computation, Format format, CancellationToken aborted)
    {
        if (computation.Seconds <= TinySeconds && format == Format.Json)
        {
            return await RunAsync(tiny: true, () => Formats.Json(computation.Run(new Workers(1))), aborted);
        }

        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(aborted);
        deadline.CancelAfter(overrun);
        try
        {
            return await RunAsync(tiny: false, () => Formats.Render(computation.Run(new Workers(settings.Threads)), format), deadline.Token);
        }
        catch (OperationCanceledException) when (!aborted.IsCancellationRequested)
        {
            return null;
        }
    }

    private async ValueTask<T> RunAsync<T>(bool tiny, Func<T> work, CancellationToken cancellation)
    {
        if (tiny)
        {
            using var scope = Cancellation.Enter(cancellation);
            return work();
        }

        try
        {
            return Interlocked.Increment(ref threadsInUse) <= settings.Inline.Concurrency
                ? await ComputeThread.RunAsync(work, cancellation)
                : throw new ProblemException(429, "busy", "Too many computations are under way. Send this one again after the seconds in Retry-After.");
        }
        finally
        {
            Interlocked.Decrement(ref threadsInUse);
        }
    }
}
