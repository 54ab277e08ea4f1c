using System.Runtime.InteropServices;
using Hwls.Core.Resampling.Lanes;

namespace Hwls.Core.Tests;

/// <summary>The vectorised refits against the plain estimator.</summary>
public sealed class LaneTests
{
    public static TheoryData<int, int, int, int, double> Designs =>
        new()
        {
            { 15, 1, 4, 4, 0.6 },
            { 1, 1, 9, 9, 0 },
            { 2, 0, 2, 3, 1 },
            { 7, 0, 1, 1, 1 },
            { 33, 3, 1, 9, 1 },
            { 200, 2, 1, 2, 0.5 },
            { 40, 11, 1, 20, 1 },
            { 30, 2, 3, 6, 3.5 },
        };

    [Theory]
    [MemberData(nameof(Designs))]
    public void Lanes_agree_with_the_plain_estimator(
        int groups,
        int predictors,
        int smallest,
        int largest,
        double spread
    )
    {
        var data = Sample.Draw(1, groups, predictors, smallest, largest, spread).Data;

        // With dozens of prior updates on a few single rows the estimator itself is chaotic, and no two programs would
        // agree.
        EmpiricalBayes[] estimators =
        [
            new(),
            new() { PriorUpdates = 8, GammaBounds = (0.3, 200) },
            new()
            {
                PriorUpdates = 1,
                Convergence = new() { MaxIterations = 3 },
            },
        ];
        Assert.All(estimators, estimator => Compare(data, estimator, new(Studentizes: true)));
    }

    [Fact]
    public void Lanes_agree_with_known_weights_and_a_row_of_leverage_one()
    {
        var sample = Sample.Draw(1);
        double[] lone = [.. sample.Y.Select((_, row) => row == 0 ? 1.0 : 0)];
        Compare(
            DataSet.Linear(
                sample.Y,
                [("x", sample.Columns[0]), ("lone", lone)],
                ["alone", .. sample.Groups.Skip(1)],
                weights: sample.Columns[1]
            ),
            new(),
            new(Studentizes: true)
        );
    }

    [Fact]
    public void Each_lanes_median_is_exact_with_ties_zeros_and_any_spread()
    {
        var random = new Random(1);
        Func<double>[] laws =
        [
            random.NextDouble,
            () => random.Next(3),
            () => Math.Pow(10, 400 * (random.NextDouble() - 0.5)),
            () => random.Next(2) * random.NextDouble(),
            () => 7,
            () => 1 + (random.Next(9) * 3e-16),
            () => Math.Pow(random.NextDouble(), 40),
            () => 1 / random.NextDouble(),
        ];
        for (int count = 1; count < 300; count++)
        {
            double[][] rows = [.. Enumerable.Range(0, count).Select(_ => Array.ConvertAll(laws, law => law()))];
            var medians = LaneMath.Median<EightLanes>(
                Array.ConvertAll(rows, row => MemoryMarshal.Cast<double, EightLanes>(row)[0])
            );
            Assert.All(Enumerable.Range(0, laws.Length), lane =>
            {
                double[] values = Array.ConvertAll(rows, row => row[lane]);
                double expected = values.Order().Skip((count - 1) / 2).Take(2 - (count % 2)).Average();
                Assert.Equal(expected, medians[lane]);
                Assert.Equal(expected, LaneMath.Median<OneLane>([.. values])[0]);
            });
        }
    }

    [Fact]
    public void The_lanes_logarithm_matches_the_librarys() =>
        Assert.All(Enumerable.Range(-2000, 4000).Select(step => Math.Exp(step * 0.173)), x =>
        {
            Assert.Equal(Math.Log(x), LaneMath.LogOfPositive<EightLanes>(x)[7], 1e-13);
            Assert.Equal(Math.Log(x), LaneMath.LogOfPositive<OneLane>(x)[0], 1e-13);
        });

    [Fact]
    public void A_lane_that_fits_perfectly_is_left_to_the_plain_estimator()
    {
        var fit = FittedModel.Fit(AssayData.ByDay);
        var lanes = Lanes(fit, default);
        lanes.Load(0, new double[60]);
        lanes.Run();
        Assert.Equal(fit.Problem.Coefficients, Assert.IsType<PlainRefitter>(lanes.Select(0)).Coefficients);
    }

    [Fact]
    public void A_replicate_does_not_depend_on_its_lane_or_its_neighbours()
    {
        var fit = FittedModel.Fit(AssayData.ByDay);
        var lanes = Lanes(fit, default);
        double[] FitIn(int chosen)
        {
            for (int lane = 0; lane < lanes.Lanes; lane++)
            {
                lanes.Load(lane, Errors(fit, lane == chosen ? 0 : (10 * chosen) + lane + 1));
            }

            lanes.Run();
            return lanes.Select(chosen).Coefficients.ToArray();
        }

        Assert.Equal(FitIn(0), FitIn(lanes.Lanes - 1));
    }

    [Fact]
    public void Stopping_replicates_early_moves_the_error_far_less_than_Monte_Carlo_error_does()
    {
        var fit = FittedModel.Fit(AssayData.ByDay);
        var (loose, exact) = (
            Lanes(fit, default),
            new PlainRefitter(fit.Estimator, fit.Data, fit.Problem.Coefficients, new(CovarianceType.Model))
        );
        double Spread(IErrorRefitter refitter) =>
            Moments
                .Of([
                    .. Enumerable
                        .Range(0, 2000)
                        .Select(replicate => Refit(refitter, Errors(fit, replicate)).Coefficients[1]),
                ])
                .Deviation;
        Near.Relative(Spread(exact), Spread(loose), 1e-4);
    }

    [Theory]
    [InlineData("empirical-bayes")]
    [InlineData("ols")]
    [InlineData("iterated")]
    [InlineData("plug-in")]
    [InlineData("gls")]
    public void The_replicate_loop_allocates_nothing(string method)
    {
        var fit = FittedModel.Fit(Sample.Draw(1).Data, Sample.Methods[method]);
        var (lanes, fitBatch) = new Resampler(fit, BootstrapScheme.Wild, 1, new(Studentizes: true)).Open();
        double[] contrast = [0, 1, 0];
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int first = 0; first < 200; first += lanes)
            {
                fitBatch(first).Select(0).Variance(contrast);
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Allocated();
        Assert.Equal(0, Allocated());
    }

    private static LaneRefitter<EightLanes> Lanes(FittedModel fit, RefitNeeds needs) =>
        Assert.IsType<LaneRefitter<EightLanes>>(Refitters.Prepare(fit, needs)());

    private static double[] Errors(FittedModel fit, int replicate)
    {
        var random = new RandomStream(1, replicate);
        return
        [
            .. fit.Groups.SelectMany(group =>
                Enumerable.Range(0, group.Size).Select(_ => Math.Sqrt(group.Variance) * random.NextNormal())
            ),
        ];
    }

    private static IRefit Refit(IErrorRefitter refitter, double[] errors, int lane = 0)
    {
        refitter.Load(lane, errors);
        refitter.Run();
        return refitter.Select(lane);
    }

    private static void Compare(DataSet data, EmpiricalBayes estimator, RefitNeeds needs)
    {
        const int Replicates = 24;
        var fit = FittedModel.Fit(data, estimator);
        var (lanes, plain) = (Lanes(fit, needs), new PlainRefitter(estimator, data, fit.Problem.Coefficients, needs));
        int vectorised = 0;
        for (int replicate = 0; replicate < Replicates; replicate++)
        {
            IRefit expected = Refit(plain, Errors(fit, replicate)),
                actual = Refit(lanes, Errors(fit, replicate), replicate % lanes.Lanes);
            vectorised += actual is ILaneRefitter ? 1 : 0;
            Assert.Equal((expected.Converged, expected.Iterations), (actual.Converged, actual.Iterations));
            for (int j = 0; j < data.CoefficientCount; j++)
            {
                double[] contrast = [.. data.CoefficientNames.Select((_, l) => l == j ? 1.0 : 0)];
                Assert.Equal(
                    expected.Coefficients[j],
                    actual.Coefficients[j],
                    1e-7 * fit.Coefficients[j].StandardError
                );
                Near.Relative(expected.Variance(contrast), actual.Variance(contrast), 1e-6);
            }
        }

        Assert.InRange(vectorised, Replicates / 2, Replicates);
    }
}
