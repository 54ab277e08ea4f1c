using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Hwls.Core.Tests;

public sealed class BootstrapTests
{
    private static readonly Sample Rows = Sample.Draw(1);

    public static TheoryData<string> Methods => Sample.MethodNames;

    [Theory]
    [MemberData(nameof(Methods))]
    public void Every_scheme_and_interval_gives_the_same_bits_at_any_thread_count(string method)
    {
        var fit = FittedModel.Fit(Sample.Draw(2, smallest: 8, largest: 12).Data, Sample.Methods[method]);
        foreach (
            var (scheme, interval) in Enum.GetValues<BootstrapScheme>()
                .Except([BootstrapScheme.Parametric])
                .SelectMany(scheme => Enum.GetValues<BootstrapInterval>().Select(interval => (scheme, interval)))
        )
        {
            BootstrapResult On(int threads) =>
                new Bootstrap(
                    fit,
                    new()
                    {
                        Replicates = 150,
                        Seed = 7,
                        Scheme = scheme,
                        Interval = interval,
                    },
                    []
                ).Run(new Workers(threads));
            var (alone, shared) = (On(1), On(3));
            Assert.Equal(alone.Coefficients, shared.Coefficients);
            Assert.Equal(alone.CovarianceMatrix, shared.CovarianceMatrix);
            Assert.All(alone.Coefficients.Zip(fit.Coefficients), pair =>
                Assert.InRange(pair.Second.Value, pair.First.Lower, pair.First.Upper)
            );
        }
    }

    // For a linear estimator each scheme's limit has a closed form.
    [Theory]
    [InlineData(BootstrapScheme.Wild, CovarianceType.Hc2)]
    [InlineData(BootstrapScheme.Residual, CovarianceType.Model)]
    public void Errors_of_OLS_tend_to_their_limits(BootstrapScheme scheme, CovarianceType limit)
    {
        var fit = Regression.Fit(Rows.Data, new OrdinaryLeastSquares(), limit);
        var found = Regression.Bootstrap(
            fit,
            new()
            {
                Replicates = 20_000,
                Seed = 1,
                Scheme = scheme,
            }
        );
        Assert.All(fit.Coefficients.Zip(found.Coefficients), pair =>
            Assert.Equal(pair.First.StandardError, pair.Second.StandardError, 4 * pair.Second.MonteCarloError)
        );
    }

    [Theory]
    [InlineData(BootstrapScheme.Group)]
    [InlineData(BootstrapScheme.Pairs)]
    public void Errors_of_a_plain_mean_tend_to_their_limits(BootstrapScheme scheme)
    {
        var sample = Sample.Draw(1, groups: 10, predictors: 0, smallest: 5, largest: 5);
        double[][] groups = [.. sample.Y.Chunk(5)];
        double limit =
            scheme == BootstrapScheme.Group
                ? groups.Select(group => group.Mean()).PopulationVariance() / 10
                : groups.Average(group => group.PopulationVariance()) / 50;
        var found = Regression
            .Bootstrap(
                Regression.Fit(sample.Data, new OrdinaryLeastSquares()),
                new()
                {
                    Replicates = 20_000,
                    Seed = 1,
                    Scheme = scheme,
                }
            )
            .Coefficients[0];
        Assert.Equal(Math.Sqrt(limit), found.StandardError, 4 * found.MonteCarloError);
    }

    [Fact]
    public void Studentizing_a_wild_mean_gives_the_quantile_over_all_sign_patterns()
    {
        double[] y = [0.3, 1.1, 1.9, 2.2, 2.4, 3.5, 4.1, 5.9, 6.2, 7.7, 9.4, 13.1],
            residuals = Array.ConvertAll(y, value => value - y.Mean());
        double quantile = Enumerable
            .Range(0, 1 << y.Length)
            .Select(signs =>
                residuals.Select((residual, row) => (signs >> row & 1) == 0 ? residual : -residual).ToArray()
            )
            .Select(errors => Math.Abs(errors.Mean()) / errors.StandardDeviation())
            .Quantile(0.95);
        var found = Regression
            .Bootstrap(
                Regression.Fit(Sample.OfMeans(y).Data, new OrdinaryLeastSquares()),
                new() { Replicates = 200_000, Seed = 1 }
            )
            .Coefficients[0];
        Near.Relative(quantile * y.StandardDeviation(), found.Upper - y.Mean(), 0.01);
    }

    [Fact]
    public void Summaries_follow_from_the_draws()
    {
        var fit = Regression.Fit(Rows.Data, level: 0.9);
        BootstrapResult With(BootstrapInterval interval) =>
            Regression.Bootstrap(
                fit,
                new()
                {
                    Replicates = 999,
                    Seed = 1,
                    Interval = interval,
                }
            );
        var percentile = With(BootstrapInterval.Percentile);
        double[] draws = percentile.Draws.Column(1).ToArray(),
            sorted = [.. draws.Order()];
        double estimate = fit.Coefficients[1].Value,
            z = Normal.InvCDF(0, 1, 0.95);
        var found = percentile.Coefficients[1];

        Assert.Equal(sorted[49], found.Lower, 1e-12);
        Assert.Equal(sorted[949], found.Upper, 1e-12);
        Assert.Equal(draws.Mean() - estimate, found.Bias, 1e-12);
        Near.Relative(draws.Covariance(percentile.Draws.Column(2).ToArray()), percentile.CovarianceMatrix[1][2], 1e-9);
        Near.Relative(
            draws.StandardDeviation()
                / Regression.Fit(Rows.Data, covariance: CovarianceType.Model).Coefficients[1].StandardError,
            found.RatioToModel,
            1e-9
        );
        Assert.Equal(
            estimate + (z * draws.StandardDeviation()),
            With(BootstrapInterval.Normal).Coefficients[1].Upper,
            1e-12
        );
    }

    // Efron and Tibshirani (1993), (14.10) to (14.15), with the jackknife of what the scheme draws.
    [Theory]
    [InlineData(BootstrapScheme.Group)]
    [InlineData(BootstrapScheme.Pairs)]
    public void The_bca_interval_is_Efrons(BootstrapScheme scheme)
    {
        var ols = new OrdinaryLeastSquares();
        string[] units = scheme == BootstrapScheme.Group ? Rows.Groups : [.. Rows.Y.Select((_, row) => $"{row}")];
        var byUnit = (Rows with { Groups = units }).Data;
        int[] all = [.. Enumerable.Range(0, byUnit.Groups.Count)];
        double[] leftOut =
        [
            .. all.Select(left =>
                Regression.Fit(byUnit.WithGroups([.. all.Except([left])]), ols).Coefficients[1].Value
            ),
        ];
        double acceleration =
            leftOut.Sum(value => Math.Pow(leftOut.Mean() - value, 3))
            / (6 * Math.Pow(leftOut.Sum(value => Math.Pow(leftOut.Mean() - value, 2)), 1.5));

        var fit = Regression.Fit(Rows.Data, ols, level: 0.9);
        var found = Regression.Bootstrap(
            fit,
            new()
            {
                Replicates = 999,
                Seed = 1,
                Scheme = scheme,
                Interval = BootstrapInterval.Bca,
            }
        );

        double[] draws = found.Draws.Column(1).ToArray();
        double bias = Normal.InvCDF(0, 1, draws.Count(draw => draw < fit.Coefficients[1].Value) / 999.0);
        double z = bias + Normal.InvCDF(0, 1, 0.95);
        Assert.Equal(
            draws.QuantileCustom(Normal.CDF(0, 1, bias + (z / (1 - (acceleration * z)))), QuantileDefinition.R6),
            found.Coefficients[1].Upper,
            1e-9
        );
    }

    [Fact]
    public void The_Monte_Carlo_error_is_the_spread_between_seeds()
    {
        var fit = Regression.Fit(Rows.Data);
        var runs = Enumerable
            .Range(0, 400)
            .Select(seed => Regression.Bootstrap(fit, new() { Replicates = 300, Seed = seed }).Coefficients[1])
            .ToArray();
        Near.Relative(
            runs.Select(run => run.StandardError).StandardDeviation(),
            runs.Average(run => run.MonteCarloError),
            0.15
        );
    }

    // A column that is 1 in some groups is lost whenever none of them is drawn: for 3 of 14 that is 3.4% of the time,
    // and for 1 it is 35%.
    [Fact]
    public void Failed_replicates_are_counted_and_too_many_fail_the_bootstrap()
    {
        BootstrapResult With(params string[] marked) =>
            Regression.Bootstrap(
                Regression.Fit(
                    (
                        Rows with
                        {
                            Columns = [Array.ConvertAll(Rows.Groups, group => marked.Contains(group) ? 1.0 : 0)],
                        }
                    ).Data
                ),
                new() { Seed = 1, Scheme = BootstrapScheme.Group }
            );
        var few = With("g0", "g1", "g2");
        Assert.InRange(few.Failed, 40, 100);
        Assert.Contains(few.Warnings, warning => warning.Code == "replicates-failed");
        Assert.Matches(
            "More than 10%.*The 'wild' scheme.*'x0' is zero",
            Assert.Throws<RefusalException>(() => With("g0")).Message
        );
    }

    [Fact]
    public void Cancellation_stops_it_part_way()
    {
        using var source = new CancellationTokenSource();
        using var scope = Cancellation.Enter(source.Token);
        var bootstrap = new Bootstrap(FittedModel.Fit(Rows.Data), new() { Replicates = 1_000_000 }, []);
        long done = 0;
        var workers = new Workers(2, (completed, _) =>
        {
            done = completed;
            if (completed > 0)
            {
                source.Cancel();
            }
        });

        Assert.Throws<OperationCanceledException>(() => bootstrap.Run(workers));
        Assert.InRange(done, 1, 500_000);
    }

    [Fact]
    public void The_public_entry_point_heeds_its_token() =>
        Assert.Throws<OperationCanceledException>(() =>
            Regression.Bootstrap(Regression.Fit(Rows.Data), cancellation: new(canceled: true))
        );
}
