using Hwls.Core.Execution;

namespace Hwls.Core.Simulation;

/// <summary>The sums of one run of replicates.</summary>
/// <param name="Precision">One if it is studied, and else none.</param>
/// <param name="Best">Each coefficient's variance under the true weights.</param>
internal sealed record RunSums(Tally[] Estimators, Tally[] Variances, Tally[] Precision, RunningMean[] Best)
{
    public IEnumerable<Tally> Tallies => Estimators.Concat(Variances).Concat(Precision);
}

/// <summary>Adds one replicate to the sums.</summary>
internal delegate void ReplicateStudy(long replicate, RunSums sums);

/// <summary>A study's replicates, in runs that are fixed by its plan and summed in order.</summary>
/// <param name="seconds">What the study is estimated to take. A long one has more runs.</param>
/// <param name="createStudy">For one thread.</param>
internal sealed class SimulatedRuns(SimulationPlan plan, double seconds, Func<ReplicateStudy> createStudy) : ChunkedWork
{
    // A run is a multiple of this many replicates, also in stored jobs.
    private const int Batch = 16;

    private const double RunSeconds = 0.1;
    private const double MostBytes = 50e6;

    private readonly RunSums?[] runs = new RunSums[CountRuns(plan, seconds)];

    public override int Length => runs.Length;

    public IEnumerable<RunSums> Sums => runs.OfType<RunSums>();

    /// <summary>What the sums of all runs take.</summary>
    public static long Bytes(SimulationPlan plan, double seconds) => CountRuns(plan, seconds) * RunBytes(plan);

    public override long UnitsBefore(int piece) => Math.Min(Batches(plan) * piece / Length * Batch, plan.Replicates);

    public override Action<int> CreateWorker()
    {
        var study = createStudy();
        return piece =>
        {
            var sums = Begin(piece);
            for (long replicate = UnitsBefore(piece); replicate < UnitsBefore(piece + 1); replicate++)
            {
                study(replicate, sums);
            }
        };
    }

    public override void Write(int piece, BinaryWriter writer)
    {
        var sums = runs[piece] ?? throw new InvalidOperationException("The run has not been computed.");
        writer.WriteValues<RunningMean>(sums.Best);
        foreach (var tally in sums.Tallies)
        {
            tally.Write(writer);
        }
    }

    public override void Read(int piece, BinaryReader reader)
    {
        var sums = Begin(piece);
        reader.ReadValues(sums.Best.AsSpan());
        foreach (var tally in sums.Tallies)
        {
            tally.Read(reader);
        }
    }

    private static long Batches(SimulationPlan plan) => ((long)plan.Replicates + Batch - 1) / Batch;

    private static long RunBytes(SimulationPlan plan)
    {
        const long PerQuantity = 96;
        const long PerTally = 500;
        int p = plan.Design.CoefficientCount;
        return (plan.Estimators.Count * (PerTally + (PerQuantity * p)))
            + (plan.VarianceEstimates.Count * (PerTally + (PerQuantity * (plan.Design.Groups.Count + p))))
            + (PerQuantity * (p + (plan.Precision?.Reported.Count() ?? 0)));
    }

    private static int CountRuns(SimulationPlan plan, double seconds)
    {
        int forThreads = Math.Clamp(200_000 / (1 + (plan.VarianceEstimates.Count * plan.Design.Groups.Count)), 2, 64);
        double forTime = Math.Min(seconds / RunSeconds, MostBytes / RunBytes(plan));
        return (int)Math.Min(Batches(plan), Math.Max(forThreads, forTime));
    }

    private RunSums Begin(int piece)
    {
        int p = plan.Design.CoefficientCount;
        return runs[piece] = new(
            [.. plan.Estimators.Select(_ => new Tally(p))],
            [.. plan.VarianceEstimates.Select(_ => new Tally(plan.Design.Groups.Count + p))],
            plan.Precision is { } precision ? [new(precision.Reported.Count())] : [],
            new RunningMean[p]
        );
    }
}
