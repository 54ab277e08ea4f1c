using Hwls.Service.Hosting;
using Hwls.Service.Jobs;
using Hwls.Service.Requests;

namespace Hwls.Service.Computing;

/// <summary>
/// Decides where a request runs: on its thread of the pool, on one of its own, or as a job. No estimate of cost is
/// trusted, so each place has a deadline, after which the work moves on to the next.
/// </summary>
internal sealed class Dispatcher(Settings settings, MemoryBudget memory, InlineSlots slots, JobEndpoints jobs)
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
            await HandleAsync(route, context, settings.ResourcesFrom(lease.Claim));
        }
        catch (OutOfMemoryException exception) when (exception is not InsufficientMemoryException && lease.WasAlone)
        {
            throw MemoryBudget.Exhausted();
        }
    }

    private async Task HandleAsync(ComputeRoute route, HttpContext context, Resources resources)
    {
        context.Response.Headers.AppendCommaSeparatedValues("Vary", "Prefer");
        string? idempotencyKey = JobEndpoints.IdempotencyKey(context.Request);
        var envelope = await Envelope.ReceiveAsync(context.Request, resources);
        bool mustQueue =
            JobEndpoints.PrefersAsync(context.Request)
            || (idempotencyKey is not null && await jobs.KnowsAsync(context, idempotencyKey));
        var format = route.HasReports ? Formats.Choose(context.Request, route.Formats) : Format.Json;
        var work = new Work(route, envelope, resources, context.RequestAborted);
        object? answer = null;
        if (envelope.IsSmall && (mustQueue || format == Format.Json))
        {
            using var slot = await slots.TakePoolAsync(context.RequestAborted);
            answer = work.Within(TinyDeadline, (computation, token) => AnswerIfTiny(computation, mustQueue, token));
        }

        if (answer is null)
        {
            using var slot = slots.TakeThread(context.CallerId());
            answer = await ComputeThread.RunAsync(
                () => Answer(work, mustQueue, format) ?? Queue,
                context.RequestAborted
            );
        }

        await (
            answer == Queue
                ? jobs.SubmitAsync(context, route.Path, work.Submission, work.Seconds, idempotencyKey)
                : Formats.WriteAsync(context.Response, format, answer)
        );
    }

    // As far as time allows, so that most refusals come at once.
    private static object CheckForQueue(Computation computation, CancellationToken cancellation)
    {
        computation.Check(CheckDeadline.TotalSeconds, cancellation);
        return Queue;
    }

    private static Response Compute(
        Computation computation,
        int threads,
        Format format,
        CancellationToken cancellation
    ) =>
        Telemetry.Record(
            computation.Run(
                new()
                {
                    Threads = threads,
                    WithPlots = format == Format.Html,
                    ForReports = format == Format.Text,
                },
                cancellation
            )
        );

    private object? AnswerIfTiny(Computation computation, bool mustQueue, CancellationToken cancellation)
    {
        if (!IsInline(computation, TinySeconds))
        {
            return null;
        }

        return mustQueue
            ? CheckForQueue(computation, cancellation)
            : Formats.Json(Compute(computation, threads: 1, Format.Json, cancellation));
    }

    // Null if a deadline passed.
    private object? Answer(Work work, bool mustQueue, Format format)
    {
        _ = work.Submission;
        var deadline = TimeSpan.FromSeconds(
            settings.Inline.DeadlineSeconds ?? Math.Max(30, 15 * settings.Inline.BudgetSeconds)
        );
        if (work.Within(deadline, (computation, _) => computation) is not { } prepared)
        {
            return null;
        }

        var overrun = TimeSpan.FromSeconds(Math.Max(5, 2.5 * settings.Inline.BudgetSeconds));
        return !mustQueue && IsInline(prepared, double.PositiveInfinity)
            ? work.Within(
                deadline,
                (computation, token) =>
                    Formats.Render(
                        Compute(computation, settings.Threads, format, token),
                        format,
                        work.Resources,
                        token
                    ),
                overrun
            )
            : work.Within(CheckDeadline, CheckForQueue);
    }

    private bool IsInline(Computation computation, double seconds) =>
        computation.Seconds <= Math.Min(seconds, settings.Inline.BudgetSeconds);

    /// <summary>A request that is opened and prepared once, however many places it is tried in.</summary>
    private sealed class Work(ComputeRoute route, Envelope envelope, Resources resources, CancellationToken aborted)
    {
        private Computation? computation;

        public Resources Resources => resources;

        public Submission Submission => field ??= envelope.Open(route.QueryOptions, resources, aborted);

        /// <summary>The estimate, unless the work has overrun a deadline since it was made.</summary>
        public double? Seconds => computation?.Seconds;

        /// <summary>Null if the deadline came first.</summary>
        public T? Within<T>(TimeSpan deadline, Func<Computation, CancellationToken, T?> step, TimeSpan? ofCore = null)
            where T : class
        {
            using var limited = new Deadline(deadline, ofCore, aborted);
            try
            {
                computation ??= route.Operation.Prepare(Submission, resources, limited.Token);
                return step(computation, limited.Token);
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
