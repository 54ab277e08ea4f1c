using Hwls.Core.Execution;
using Hwls.Models;
using Hwls.Reports;
using Hwls.Tables;

namespace Hwls.Analyses;

/// <summary>One fit for each value of 'by', from one reading of the data. Each is the fit of its rows alone.</summary>
internal sealed class FitsComputation : Computation
{
    // Fewer are not worth starting a thread for.
    private const int PartsPerThread = 16;

    // A fit that takes longer is no longer one piece of work, and has its own replicates spread.
    private const double LongSeconds = 3;

    private readonly FitsRequest request;
    private readonly SourceTable source;
    private readonly TableParts split;
    private readonly EstimatorRequest method;
    private readonly ModelPlan plan;
    private readonly RequestContext claimed;
    private readonly ILookup<bool, int> byIsLong;

    public FitsComputation(RequestContext context)
    {
        request = context.Parse<FitsRequest>();
        RefusalException.RequireOption(
            request.By.Length is >= 1 and <= TableParts.MostColumns,
            "by",
            $"from 1 to {TableParts.MostColumns} columns"
        );
        method = EstimatorChoice.WithDefault(request.Estimator, request);
        plan = new(
            EstimatorChoice.AddColumns(RequestData.OptionsOf(request, context.Limits), [method]),
            context.Limits
        );
        var use = ColumnUse.Labels | ColumnUse.Required | (request.Where is null ? ColumnUse.Key : ColumnUse.None);
        var keys = request.By.Select(name => (name, use));
        source = new(request, plan.Columns.Concat(keys), context);
        split = new(source.Table, request.By, plan.Options.RefuseMissing, context.Limits);
        Assays.SampleKeys.RequireKnown(request.Calibrate, split.Keys);

        var costs = Measure(context);
        if (
            Array.TrueForAll(costs, cost => cost.Refusal is not null)
            && costs.Select(cost => cost.Refusal).FirstOrDefault(IsRequestsFault) is { } fault
        )
        {
            throw fault;
        }

        var labels = split.Keys.SelectMany(key => key.Select(pair => (pair.Key + pair.Value, 1.0)));
        context.ClaimResult(
            costs.Sum(cost => cost.ResultBytes + RequestContext.BytesPerFit) + context.TextBytes(labels)
        );
        context.Resources.Claim(costs.Select(cost => cost.WorkingBytes).OrderDescending().Take(context.Threads).Sum());
        Seconds = costs.Sum(cost => cost.Seconds);
        byIsLong = Enumerable.Range(0, costs.Length).ToLookup(index => costs[index].Seconds > LongSeconds);
        claimed = context with
        {
            Resources = new() { Limits = context.Limits, Threads = context.Threads },
        };
    }

    public override double Seconds { get; }

    private protected override Response Compute(Workers workers, Detail detail)
    {
        var fits = new KeyedFitResponse[split.Rows.Count];
        workers.Expect(byIsLong[true].Count());
        FitShortOnes(fits, workers, detail);
        foreach (int index in byIsLong[true])
        {
            fits[index] = FitLongOne(index, workers, detail);
            workers.Advance(1);
        }

        var record = new RowRecord(split.Rest, request.Where);
        return new FitsResponse
        {
            Title = request.Title,
            Fits = fits,
            File = source.File,
            RowsLeftOut = source.RowsLeftOut,
            Excluded = record.Describe(),
            ExcludedCount = record.Count,
            Warnings = WarningResponse.Of([.. source.Table.Warnings, .. split.Warnings], warning =>
                Fixes.OfReading(warning.Remedy, request)
            ),
            Formula = request.Formula,
        };
    }

    // Part 0 is all the short fits, and each long one is a part.
    private protected override void ComputePart(int part, Workers workers, Detail detail)
    {
        if (part == 0)
        {
            FitShortOnes(new KeyedFitResponse[split.Rows.Count], workers, detail);
        }
        else
        {
            FitLongOne(part - 1, workers, detail);
        }
    }

    // No other rows would mend it.
    private static bool IsRequestsFault(RefusalException? refusal) =>
        refusal is { Kind: not RefusalKind.NotEstimable, Code: not ("not-a-number" or "mixed-units") };

    // What a slip in one fit's arithmetic throws. A host's refusals, and cancelling, concern the whole request.
    private static bool IsFitsOwn(Exception fault) =>
        fault
            is ArithmeticException
                or ArgumentException
                or IndexOutOfRangeException
                or KeyNotFoundException
                or NullReferenceException
                or InvalidCastException
                or MathNet.Numerics.NonConvergenceException
        || fault.GetType() == typeof(InvalidOperationException);

    private static RefusalException Failure(Exception fault) =>
        RefusalException.NotEstimable(
            "fit-failed",
            $"This fit failed by a fault in HWLS ({fault.GetType().Name}), and the others stand. "
                + "Try method 'ols' on its rows, and report the fault with them."
        );

    private void FitShortOnes(KeyedFitResponse[] fits, Workers workers, Detail detail)
    {
        int[] chosen = [.. byIsLong[false]];

        // With few fits, each has several threads for its bootstrap.
        int threads = (int)Math.Ceiling((double)workers.Threads / Math.Max(1, chosen.Length));
        workers.Run(new ShortFits(fits, chosen, index => Fit(index, new(threads), detail)));
    }

    private KeyedFitResponse FitLongOne(int index, Workers workers, Detail detail)
    {
        workers.Part = index + 1;
        return Fit(index, workers, detail);
    }

    // The analyses are made again to be run. Holding a thousand costs the collector more than that.
    private Cost[] Measure(RequestContext context)
    {
        var costs = new Cost[split.Rows.Count];
        var shared = context with { Resources = context.Resources.ForManyThreads() };
        var workers = new Workers(Math.Min(context.Threads, 1 + (costs.Length / PartsPerThread)));
        workers.Run(costs.Length, () => index =>
            {
                using var scope = new ComputeScope(Cancellation.Current);
                try
                {
                    var analysis = Prepare(index, shared).First;
                    costs[index] = new(analysis.Seconds, analysis.ResultBytes, analysis.WorkingBytes, null);
                }
                catch (RefusalException refusal)
                {
                    costs[index] = new(0, 0, 0, refusal);
                }
                catch (Exception fault) when (IsFitsOwn(fault))
                {
                    costs[index] = new(0, 0, 0, Failure(fault));
                }
            });
        return costs;
    }

    private MethodAnalysis Prepare(int index, RequestContext context)
    {
        var data = new RequestData(request, source, split.Part(index), plan, context.Resources)
        {
            Key = split.Keys[index],
        };
        return new(request, method, data, data.Model, context);
    }

    private KeyedFitResponse Fit(int index, Workers workers, Detail detail)
    {
        using var scope = new ComputeScope(Cancellation.Current);
        try
        {
            return new()
            {
                Key = split.Keys[index],
                Result = Prepare(index, claimed)
                    .Run(workers, detail == Detail.Page && index >= FitsSummary.MostPlots ? Detail.Text : detail),
                Error = null,
            };
        }
        catch (Exception fault) when (fault is RefusalException || IsFitsOwn(fault))
        {
            return new()
            {
                Key = split.Keys[index],
                Result = null,
                Error = Problem.Of(fault as RefusalException ?? Failure(fault)),
            };
        }
    }

    private sealed class ShortFits(KeyedFitResponse[] fits, int[] chosen, Func<int, KeyedFitResponse> fit) : ChunkedWork
    {
        public override int Length => chosen.Length;

        public override Action<int> CreateWorker() => piece => fits[chosen[piece]] = fit(chosen[piece]);

        public override void Write(int piece, BinaryWriter writer) => WholeJson.Write(writer, fits[chosen[piece]]);

        public override void Read(int piece, BinaryReader reader) =>
            fits[chosen[piece]] = WholeJson.Read<KeyedFitResponse>(reader);
    }

    private readonly record struct Cost(
        double Seconds,
        double ResultBytes,
        long WorkingBytes,
        RefusalException? Refusal
    );
}
