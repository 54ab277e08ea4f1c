using Hwls.Core.Diagnostics;
using Hwls.Core.Theory;
using Hwls.Validation.Laboratory;

namespace Hwls.Core.Tests;

/// <summary>
/// Dilution series, rounded readings and small arms: seeded slices of the studies, and what must not matter.
/// </summary>
[Trait("Speed", "Slow")]
public sealed class LaboratoryTests
{
    private static readonly Dictionary<string, Experiment> Designs = new[]
    {
        Experiments.Dilution(8, 1, 1000, 1),
        Experiments.Dilution(6, 2, 3000, 0.5),
        Experiments.Dilution(6, 4, 300, 0, blank: true),
        Experiments.Dilution(3, 3, 1000, 1),
        Experiments.Dilution(10, 1, 1000, 1, days: 4),
        Experiments.CommonMean(2, 2, 2, 2, 2).Rounded(1),
        Experiments.CommonMean(3, 3, 3, 3, 3, 3, 3, 3).PartlyRounded(3, groups: 4),
        Experiments.Line(8, 3, 1).Rounded(2),
        Experiments.TwoArms(4, 10, 0.33),
        Experiments.FactorAndCovariate([3, 6, 12], 0.25, grouped: false),
    }.ToDictionary(experiment => experiment.Name);

    public static TheoryData<string> Names => [.. Designs.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_interval_covers_93_percent_or_more(string name)
    {
        var found = Designs[name].Study(4000, Scenario.Seed);
        Assert.All([.. found.Coefficients, found.Mean, found.Observation], (double share) =>
            Assert.InRange(share, 0.93, 1)
        );
        Assert.InRange(found.RelativeWidth, 0.8, 5);
        Assert.InRange(found.Experiment.AllIsWell ? found.AnyWarning : 0, 0, 0.05);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Units_offsets_sign_and_row_order_change_nothing(string name)
    {
        for (int seed = 0; seed < 20; seed++)
        {
            var data = Designs[name].Draw(new(seed, 0)).Data;
            double[][] columns = [.. data.Source.Columns.Skip(1)];
            var changed = new Sample(
                [.. data.Source.Response.Select(y => 32 - (1.8 * y)).Reverse()],
                [.. columns.Select(column => column.Select(x => 1000 * x).Reverse().ToArray())],
                [.. Designs[name].Readings.Select(reading => $"renamed {reading.Group}").Reverse()]
            );
            FittedModel first = FittedModel.Fit(data),
                second = FittedModel.Fit(changed.Data);
            Assert.Equal(
                first.Warnings.Select(warning => warning.Code),
                second.Warnings.Select(warning => warning.Code)
            );
            Near.Relative(1.8 * first.Coefficients[0].StandardError, second.Coefficients[0].StandardError, 1e-4);
            Near.Relative(first.Coefficients[0].Df, second.Coefficients[0].Df, 1e-4);
        }
    }

    [Theory]
    [InlineData(0.26, true)]
    [InlineData(0.28, false)]
    [InlineData(0.74, true)]
    public void Levels_are_a_series_by_their_median_however_many_rows_have_them(double middle, bool isSeries)
    {
        double[] Levels(int copies) => [.. Enumerable.Repeat<double[]>([0, middle, 1], copies).SelectMany(run => run)];
        Assert.All([1, 20_000], copies => Assert.Equal(isSeries, TrendScale.Of(Levels(copies))?.IsSeries));
    }

    [Fact]
    public void A_steeper_trend_is_warned_of_more_often()
    {
        double[] rates =
        [
            .. new[] { 30, 300, 3000 }.Select(fold =>
                Experiments.Dilution(6, 4, fold, 1).Study(1000, Scenario.Seed).Warnings["variance-trend"]
            ),
        ];
        Assert.InRange(rates[0], 0.85, rates[1]);
        Assert.InRange(rates[2], 0.99, 1);
    }

    [Fact]
    public void A_trend_that_bends_at_an_exact_blank_is_warned_of_more_often_too()
    {
        double Rate(double growth) =>
            Experiments.Line(5, 5, growth).Study(1000, Scenario.Seed).Warnings["variance-trend"];
        Assert.InRange(Rate(1000), Math.Max(0.85, Rate(30)), 1);
    }

    [Fact]
    public void The_bootstrap_covers_a_level_with_one_row() =>
        Assert.InRange(BootstrapStudy.Shares(BootstrapStudy.LeverageOne, 500)[0], 0.88, 0.98);

    // Least squares gives the row's own level the error σ√(1 + 1/11).
    [Theory]
    [InlineData(BootstrapScheme.Wild)]
    [InlineData(BootstrapScheme.Residual)]
    [InlineData(BootstrapScheme.Pairs)]
    public void Every_scheme_that_keeps_a_row_of_leverage_one_gives_it_an_error(BootstrapScheme scheme)
    {
        var drawn = BootstrapStudy.LeverageOne.Draw(new(1, 0)).Data.Source;
        var data = new Sample(
            drawn.Response,
            [drawn.Columns[1]],
            [.. drawn.Columns[1].Select(level => $"{level}")]
        ).Data;
        var fit = Regression.Fit(data, new OrdinaryLeastSquares(), CovarianceType.Model);
        var found = Regression.Bootstrap(fit, new() { Seed = 1, Scheme = scheme });
        Near.Relative(fit.Coefficients[1].StandardError, found.Coefficients[1].StandardError, 0.25);
        Assert.Contains(found.Warnings, warning =>
            warning.Code == "high-leverage" && warning.Message.Contains("row 12 ", StringComparison.Ordinal)
        );
    }

    // With normal errors the pivot of a mean of two is Student's t on 1 df.
    [Fact]
    public void The_bootstrap_interval_of_a_mean_of_two_is_Students()
    {
        var found = Regression
            .Bootstrap(Regression.Fit(Sample.OfMeans([1, 1.43]).Data), new() { Replicates = 200_000, Seed = 1 })
            .Coefficients[0];
        Near.Relative(12.7062 * 0.215, found.Upper - 1.215, 0.03);
    }

    [Fact]
    public void A_limit_that_would_be_rounding_noise_is_null()
    {
        var fit = Regression.Fit(Sample.OfMeans([1, 1, 1.3, 1.3]).Data);
        var found = Regression.Bootstrap(fit, new() { Seed = 1 });
        Assert.Equal(double.NaN, found.Coefficients[0].Upper);
        Assert.Contains(found.Warnings, warning => warning.Code == "undefined-value");
    }

    [Fact]
    public void A_line_through_a_curve_lacks_fit_and_is_not_called_skewed()
    {
        var random = new RandomStream(1, 0);
        double[] x = [.. Enumerable.Range(0, 300).Select(row => row / 3 / 10.0)];
        var data = new Sample(
            Array.ConvertAll(x, at => (at * at) + random.NextNormal()),
            [x],
            Array.ConvertAll(x, at => $"{at}")
        ).Data;
        string[] codes = [.. new FitDiagnostics(FittedModel.Fit(data)).Warnings().Select(warning => warning.Code)];
        Assert.Equal("lack-of-fit", codes[0]);
        Assert.DoesNotContain("skewed-errors", codes);
    }

    [Fact]
    public void No_recoding_changes_a_joint_test()
    {
        var fit = FittedModel.Fit(Sample.Draw(3, predictors: 3).Data);
        Target Sum(params double[] weights) => new("", (coefficients, gradient) =>
            {
                weights.CopyTo(gradient);
                return Kernels.Dot(weights, coefficients) - weights.Sum();
            });
        var plain = WaldTest.Compute(fit, "", [Sum(0, 1, 0, 0), Sum(0, 0, 1, 0), Sum(0, 0, 0, 1)]);
        var recoded = WaldTest.Compute(fit, "", [Sum(0, 1, -1, 0), Sum(0, 5, 5, 1), Sum(0, 0, 0.01, 0)]);
        Near.Relative(plain.Statistic, recoded.Statistic, 1e-9);
        Near.Relative(plain.Df2, recoded.Df2, 1e-9);
    }

    [Fact]
    public void A_jackknife_whose_refits_differ_by_rounding_alone_has_no_p_value()
    {
        double[] x = [0.1, 0.7, 1.3, 2.9, 3.3, 4.1];
        var line = new Sample(Array.ConvertAll(x, at => 0.3 + (1.7 * at)), [x], ["a", "a", "b", "b", "c", "c"]);
        var alike = Sample.OfMeans([0.1, 0.7, 1.3], [1.3, 0.1, 0.7], [0.7, 1.3, 0.1]);
        Assert.All([line, alike], sample =>
            Assert.Equal(
                double.NaN,
                Regression.Fit(sample.Data, covariance: CovarianceType.Jackknife).Coefficients[^1].PValue
            )
        );
    }

    // Hooper's Table 1 simulates 1.24 and 1.32 for these two at γ = 10, where OLS has 1.25.
    [Fact]
    public void In_groups_of_one_reweighting_does_no_worse_than_OLS_in_large_samples()
    {
        var theory = new Efficiency(1, 10);
        Assert.Equal([1.25, 1.25], [theory.FullerRao, theory.MaximumLikelihood]);
    }
}
