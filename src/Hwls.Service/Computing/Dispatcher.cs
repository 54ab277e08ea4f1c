using Hwls.Core.Execution;
using Hwls.Data;
using Hwls.Service.Hosting;
using Hwls.Service.Jobs;
using Hwls.Service.Requests;

namespace Hwls.Service.Computing;

/// <summary>
/// Decides where a request runs: on its thread of the pool, on one of its own, or as a job. No estimate of cost is
/// trusted, so each place has a deadline, after which the work moves on to the next.
/// </summary>
internal sealed class Dispatcher(Settings settings, MemoryBudget memory, InlineSlots slots, JobDesk jobs)
{
    // Up to here, starting a thread costs more than it saves.
    private const double TinySeconds = 0.002;
    private static readonly TimeSpan TinyDeadline = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan CheckDeadline = TimeSpan.FromSeconds(1.5);

    // Stands in place of a body for work that is to become a job.
    private static readonly object Queue = new();

    public async Task HandleAsync(ComputeRoute route, HttpContext context)
    {
        using var lease = memory.Lease();
        try
        {
            await HandleAsync(route, context, new Allowance(settings.Limits, lease.Claim));
        }
        catch (OutOfMemoryException exception) when (exception is not InsufficientMemoryException && lease.WasAlone)
        {
            throw MemoryBudget.Exhausted();
        }
    }

    private async Task HandleAsync(ComputeRoute route, HttpContext context, Allowance allowance)
    {
        string? idempotencyKey = JobDesk.IdempotencyKey(context.Request);
        var envelope = await Envelope.ReceiveAsync(context.Request, allowance);
        bool mustQueue = JobDesk.PrefersAsync(context.Request) || (idempotencyKey is not null && await jobs.KnowsAsync(context, idempotencyKey));
        var format = route.HasReports ? Formats.Choose(context.Request) : Format.Json;
        var work = new Work(route, envelope, settings, allowance);
        object? answer = null;
        if (envelope.IsSmall && (mustQueue || format == Format.Json))
        {
            using var slot = await slots.TakePoolAsync(context.RequestAborted);
            using var scope = Cancellation.Enter(context.RequestAborted);
            answer = work.Within(TinyDeadline, computation => AnswerIfTiny(computation, mustQueue));
        }

        if (answer is null)
        {
            using var slot = slots.TakeThread(context.CallerId());
            answer = await ComputeThread.RunAsync(() => Answer(work, mustQueue, format) ?? Queue, context.RequestAborted);
        }

        await (answer == Queue ? jobs.SubmitAsync(context, work.Submission, idempotencyKey) : Formats.WriteAsync(context.Response, format, answer));
    }

    // As far as time allows, so that most refusals come at once.
    private static object CheckForQueue(Computation computation)
    {
        computation.Rehearse(CheckDeadline.TotalSeconds);
        return Queue;
    }

    private object? AnswerIfTiny(Computation computation, bool mustQueue)
    {
        if (!IsInline(computation, TinySeconds))
        {
            return null;
        }

        return mustQueue ? CheckForQueue(computation) : Formats.Json(computation.Run(new Workers(1)));
    }

    // Null if a deadline passed.
    private object? Answer(Work work, bool mustQueue, Format format)
    {
        _ = work.Submission;
        var deadline = TimeSpan.FromSeconds(settings.Inline.DeadlineSeconds ?? Math.Max(30, 15 * settings.Inline.BudgetSeconds));
        if (work.Within(deadline, computation => computation) is not { } prepared)
        {
            return null;
        }

        var overrun = TimeSpan.FromSeconds(Math.Max(5, 2.5 * settings.Inline.BudgetSeconds));
        return !mustQueue && IsInline(prepared, double.PositiveInfinity)
            ? work.Within(deadline, computation => Formats.Render(computation.Run(new Workers(settings.Threads)), format), overrun)
            : work.Within(CheckDeadline, CheckForQueue);
    }

    private bool IsInline(Computation computation, double seconds) => computation.Seconds <= Math.Min(seconds, settings.Inline.BudgetSeconds);

    /// <summary>A request that is opened and prepared once, however many places it is tried in.</summary>
    private sealed class Work(ComputeRoute route, Envelope envelope, Settings settings, Allowance allowance)
    {
        private Computation? computation;

        public Submission Submission => field ??= envelope.Open(route.Path, route.QueryOptions, allowance);

        /// <summary>Null if the deadline came first.</summary>
        public T? Within<T>(TimeSpan deadline, Func<Computation, T?> step, TimeSpan? ofCore = null)
            where T : class
        {
            var aborted = Cancellation.Current;
            using var limited = new Deadline(deadline, ofCore, aborted);
            using var scope = Cancellation.Enter(limited.Token);
            try
            {
                computation ??= route.Prepare(new(Submission, settings.Limits, allowance, settings.Threads));
                return step(computation);
            }
            catch (OperationCanceledException) when (!aborted.IsCancellationRequested)
            {
                // What was interrupted may be half built.
                computation = null;
                return null;
            }
        }
    }
}
