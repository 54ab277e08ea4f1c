using Hwls.Core.Variances;

namespace Hwls.Core.Tests;

public sealed class DegenerateDataTests
{
    private static readonly DataSet OneQuietGroup = Sample.OfMeans([2, 2, 2], [1, 2, 3], [0, 2, 4]).Data;

    public static TheoryData<string> Methods => Sample.MethodNames;

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_perfect_fit_returns_the_line_with_a_warning(string method)
    {
        var sample = Sample.Draw(1, predictors: 1);
        var fit = Regression.Fit(
            (sample with { Y = Array.ConvertAll(sample.Columns[0], x => 0.1 + (0.7 * x)) }).Data,
            Sample.Methods[method]
        );
        Assert.Equal(0.7, fit.Coefficients[1].Value, 1e-13);
        Assert.Equal((0, "perfect-fit"), (fit.Coefficients[1].StandardError, Assert.Single(fit.Warnings).Code));
        Assert.Equal(0, Regression.Bootstrap(fit, new() { Replicates = 200 }).Coefficients[1].StandardError, 1e-13);
    }

    [Fact]
    public void A_single_group_gives_the_one_sample_t_interval()
    {
        // R: t.test(c(1, 2, 4, 9))$conf.int.
        var fit = Regression.Fit(Sample.OfMeans([1, 2, 4, 9]).Data);
        Near.Relative(9.6632047057337, fit.Coefficients[0].Upper, 1e-9);
        Assert.Equal("few-groups", Assert.Single(fit.Warnings).Code);
    }

    [Fact]
    public void A_group_with_no_variance_gets_a_finite_weight()
    {
        var fit = Regression.Fit(OneQuietGroup);
        Assert.Equal(2, fit.Coefficients[0].Value, 1e-12);
        Assert.All(fit.Groups, group => Assert.InRange(group.Weight, 1e-3, 1e3));
    }

    [Fact]
    public void Methods_that_need_its_reciprocal_name_it() =>
        Assert.All(
            new Estimator[]
            {
                new FullerRao(),
                new MaximumLikelihood(),
                new PlugIn { Variance = VarianceEstimate.Sample },
            },
            estimator =>
                Assert.Matches(
                    "'g0' is zero.*empirical-bayes",
                    Assert.Throws<RefusalException>(() => Regression.Fit(OneQuietGroup, estimator)).Message
                )
        );

    [Fact]
    public void Maximum_likelihood_in_groups_of_one_collapses_onto_a_row_and_says_so()
    {
        var fit = Regression.Fit(
            Sample.OfMeans([1], [2.5], [3], [7], [11]).Data,
            new MaximumLikelihood(),
            CovarianceType.Model
        );
        Assert.Equal(3, fit.Coefficients[0].Value, 1e-6);
        Assert.False(fit.Converged);
        Assert.Contains(fit.Warnings, warning => warning.Code == "variance-collapsed");
    }

    [Fact]
    public void Where_the_sandwich_does_not_exist_the_jackknife_stands_in()
    {
        var data = Sample.Draw(1, groups: 20, predictors: 0, smallest: 2, largest: 2).Data;
        var fit = Regression.Fit(data, new MaximumLikelihood(), CovarianceType.Asymptotic);
        Assert.Equal((CovarianceType.Jackknife, 19), (fit.CovarianceType, fit.Coefficients[0].Df));
        Assert.Contains(fit.Warnings, warning => warning.Code == "covariance-replaced");
    }

    [Fact]
    public void An_iteration_cap_is_reported()
    {
        var fit = Regression.Fit(AssayData.ByDay, new EmpiricalBayes { Convergence = new() { MaxIterations = 2 } });
        Assert.Equal((false, 2, "not-converged"), (fit.Converged, fit.Iterations, Assert.Single(fit.Warnings).Code));
    }

    [Fact]
    public void A_tolerance_is_in_standard_errors()
    {
        var (exact, loose) = (
            Regression.Fit(AssayData.ByDay),
            Regression.Fit(AssayData.ByDay, new EmpiricalBayes { Convergence = new() { Tolerance = 1e-2 } })
        );
        Assert.InRange(
            Math.Abs(loose.Coefficients[0].Value - exact.Coefficients[0].Value) / exact.Coefficients[0].StandardError,
            1e-4,
            2e-2
        );
    }

    [Fact]
    public void The_jackknife_refuses_work_beyond_its_limit() =>
        Assert.Equal(
            "jackknife-too-large",
            Assert
                .Throws<RefusalException>(() =>
                    Regression.Fit(
                        Sample.Draw(1, 40_000, 0, 1, 1).Data,
                        new OrdinaryLeastSquares(),
                        CovarianceType.Jackknife
                    )
                )
                .Code
        );
}
