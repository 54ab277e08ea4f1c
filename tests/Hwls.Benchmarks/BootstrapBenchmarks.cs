using BenchmarkDotNet.Attributes;
using Hwls.Core.Execution;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Resampling;

namespace Hwls.Benchmarks;

/// <summary>Whole bootstraps, from the fit to the intervals.</summary>
public class BootstrapBenchmarks
{
    internal const int SmallReplicates = 200_000,
        LargeReplicates = 10_000,
        PlainReplicates = 10_000;

    private readonly FittedModel small = FittedModel.Fit(AssayData.ByDay),
        large = FittedModel.Fit(ManyDays);

    internal static DataSet ManyDays => Simulated(new(Shape.Assay, 1000, 4), Spread.Gamma3);

    [Benchmark(OperationsPerInvoke = SmallReplicates)]
    public BootstrapResult Small() => Run(small, SmallReplicates, BootstrapInterval.Percentile);

    [Benchmark(OperationsPerInvoke = SmallReplicates)]
    public BootstrapResult SmallStudentized() => Run(small, SmallReplicates, BootstrapInterval.Studentized);

    [Benchmark(OperationsPerInvoke = SmallReplicates)]
    public BootstrapResult SmallOnTwoCores() => Run(small, SmallReplicates, BootstrapInterval.Percentile, threads: 2);

    [Benchmark(OperationsPerInvoke = LargeReplicates)]
    public BootstrapResult Large() => Run(large, LargeReplicates, BootstrapInterval.Percentile);

    [Benchmark(OperationsPerInvoke = LargeReplicates)]
    public BootstrapResult LargeStudentized() => Run(large, LargeReplicates, BootstrapInterval.Studentized);

    [Benchmark(OperationsPerInvoke = LargeReplicates)]
    public BootstrapResult LargeOnTwoCores() => Run(large, LargeReplicates, BootstrapInterval.Percentile, threads: 2);

    /// <summary>The default fit's replicates without the vectorised path.</summary>
    [Benchmark(OperationsPerInvoke = PlainReplicates)]
    public double SmallOneAtATime()
    {
        var refitter = new PlainRefitter(small.Estimator, small.Data, small.Problem.Coefficients, default);
        double[] residuals = RowValues.Of(small).Residuals;
        var random = new Core.Numerics.RandomStream(1, 0);
        for (int replicate = 0; replicate < PlainReplicates; replicate++)
        {
            residuals[random.NextIndex(residuals.Length)] *= -1;
            refitter.Load(0, residuals);
            refitter.Run();
        }

        return refitter.Coefficients[0];
    }

    private static BootstrapResult Run(FittedModel fit, int replicates, BootstrapInterval interval, int threads = 1) =>
        new Bootstrap(
            fit,
            new()
            {
                Replicates = replicates,
                Seed = 1,
                Interval = interval,
            },
            []
        ).Run(new Workers(threads));

    private static DataSet Simulated(Layout layout, Spread spread) =>
        layout.Data([.. new Scenario(layout, spread).Plan(2).Response(0)]);
}
