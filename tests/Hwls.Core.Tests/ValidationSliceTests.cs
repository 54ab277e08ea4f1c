using Hwls.Core.Simulation;
using Hwls.Core.Theory;
using Hwls.Validation.Papers;

namespace Hwls.Core.Tests;

/// <summary>A quick, seeded slice of each study in docs/validation.</summary>
[Trait("Speed", "Slow")]
public sealed class ValidationSliceTests
{
    public static TheoryData<int> Layouts =>
        [.. CoverageStudy.Layouts.Index().Where(each => each.Item.Groups is > 6 and < 40).Select(each => each.Index)];

    [Theory]
    [MemberData(nameof(Layouts))]
    public void The_default_interval_covers_93_to_98_and_a_half_percent(int layout) =>
        Assert.All(
            new Scenario(CoverageStudy.Layouts[layout], (Spread)(layout % 4), layout % 3 == 0)
                .Study(new EmpiricalBayes(), CoverageStudy.Replicates)
                .Coefficients,
            // Single rows on a line pass that aim, as docs/validation.md says.
            coefficient =>
                Assert.InRange(coefficient.Coverage.Value, 0.93, CoverageStudy.Layouts[layout].Size == 1 ? 0.99 : 0.985)
        );

    [Fact]
    public void It_does_so_with_a_trend_in_groups_of_two_where_taking_the_weights_as_known_does_not()
    {
        var scenario = new Scenario(new(Shape.Line, 15, 2), Spread.Trend);
        Assert.InRange(scenario.Study(new EmpiricalBayes(), 10_000).Coefficients[1].Coverage.Value, 0.93, 0.985);
        Assert.InRange(
            scenario.Study(new EmpiricalBayes(), 10_000, CovarianceType.Model).Coefficients[1].Coverage.Value,
            0,
            0.9
        );
    }

    [Theory]
    [InlineData("ols")]
    [InlineData("fuller-rao")]
    [InlineData("iterated")]
    [InlineData("maximum-likelihood")]
    [InlineData("adaptive")]
    [InlineData("plug-in")]
    [InlineData("gls")]
    public void Other_methods_cover_at_least_92_percent(string method) =>
        Assert.All(
            new Scenario(new(Shape.Line, 6, 4), Spread.Gamma3).Study(Sample.Methods[method], 4000).Coefficients,
            coefficient => Assert.InRange(coefficient.Coverage.Value, 0.92, 0.99)
        );

    // The lowest mean is one standard deviation from 0, where a power of it gives the most weight.
    [Theory]
    [InlineData(0, 20, 1)]
    [InlineData(1, 12, 0)]
    public void A_power_of_the_mean_covers_where_a_fitted_mean_strays_near_0(int bend, int groups, int size) =>
        Assert.All(
            new Scenario(new(bend == 0 ? Shape.Line : Shape.Quadratic, groups, size), Spread.Trend)
                .Study(new GeneralisedLeastSquares(), 2000)
                .Coefficients,
            coefficient => Assert.InRange(coefficient.Coverage.Value, 0.92, 1)
        );

    [Fact]
    public void Predictions_and_calibrations_cover_93_to_97_percent() =>
        Assert.All(
            [
                .. PredictionStudy.RelativeErrorCoverage(8, 4000),
                .. PredictionStudy.AssayCoverage(5, newDay: false, 4000),
                .. PredictionStudy.AssayCoverage(20, newDay: true, 10_000),
            ],
            (double share) => Assert.InRange(share, 0.93, 0.97)
        );

    [Fact]
    public void Warnings_are_rare_when_the_assumptions_hold_and_common_when_they_fail()
    {
        var layout = new Layout(Shape.Within, 40, 3);
        SimulationPlan Plan(Spread spread) => new Scenario(layout, spread).Plan(1000);
        Assert.All(WarningStudy.Rates(layout, Plan(Spread.Gamma1Half), 1000)[..3], rate =>
            Assert.InRange(rate, 0, 0.05)
        );
        Assert.InRange(WarningStudy.Rates(layout, Plan(Spread.Equal), 1000)[3], 0, 0.05);
        Assert.InRange(WarningStudy.Rates(layout, Plan(Spread.Equal), 300, shift: 1)[0], 0.7, 1);
        Assert.InRange(
            WarningStudy.Rates(layout, Plan(Spread.Gamma3) with { Errors = ErrorLaw.Gamma(1) }, 300)[1],
            0.6,
            1
        );
        Assert.InRange(WarningStudy.Rates(layout, Plan(Spread.Trend), 300)[2], 0.9, 1);
    }

    [Fact]
    public void Laboratories_that_ran_only_duplicates_can_still_show_a_shift()
    {
        var fit = FittedModel.Fit(
            Sample
                .OfMeans(
                    [10.2, 9.1, 10.9, 9.6, 10.4, 9.9, 10.6, 9.3, 10.1, 9.8],
                    [13.9, 14.8],
                    [6.4, 7.1],
                    [13.1, 12.2]
                )
                .Data
        );
        Assert.Contains(new Diagnostics.FitDiagnostics(fit).Warnings(), warning => warning.Code == "group-shift");
    }

    [Fact]
    public void A_simulation_gives_the_same_bits_at_any_thread_count_and_reports_just_what_fits_do()
    {
        var scenario = new Scenario(new(Shape.Line, 8, 3), Spread.Gamma3);
        var plan = scenario.Plan(200) with { Estimators = [new EmpiricalBayes()] };
        var found = new Simulator(plan).Run(new Workers(1)).Estimators[0].Coefficients;
        Assert.Equal(found, new Simulator(plan).Run(new Workers(3)).Estimators[0].Coefficients);

        var slopes = Enumerable
            .Range(0, 200)
            .Select(replicate => Regression.Fit(scenario.Layout.Data(plan.Response(replicate))).Coefficients[1])
            .ToArray();
        Near.Relative(slopes.Average(slope => slope.Upper - slope.Lower), found[1].MeanWidth.Value, 1e-6);
        Near.Relative(slopes.Average(slope => slope.Value - 9), found[1].Bias.Value, 1e-6);
    }

    [Fact]
    public void Hoopers_table_reproduces()
    {
        var design = new Layout(Shape.Mean, 12, 3).Design();
        var found = Printed.Simulate(
            new(design, [0], VarianceLaw.InverseGamma(design, [0], 10), Scenario.Seed)
            {
                Estimators = [new EmpiricalBayes(), new FullerRao(), new MaximumLikelihood()],
            }
        );

        // The printed figures rest on 3,000 replicates, and so have an error of 2.6%.
        Assert.All(found.Estimators, each =>
            Near.Relative(Printed.Row($"hooper/3/{each.Method}")[2], each.Coefficients[0].VarianceRatio.Value, 0.08)
        );
    }

    [Fact]
    public void Shaos_assay_variances_reproduce() =>
        Assert.Equal(
            Printed.Row("shao/5"),
            Regression.Fit(AssayData.ByDay, new PlugIn()).Groups.Select(group => Math.Round(group.Variance, 4))
        );

    [Fact]
    public void Jiangs_constant_reproduces_and_his_direction_is_the_line_itself()
    {
        var xi = new SkewBias(3, 3, 2).Xi0(Scenario.Seed);
        Assert.Equal(Printed.Row("jiang/2/3/3")[2], xi.Value, 3 * 0.007);
        Assert.InRange(xi.Error, 0, 0.002);
        double[] x = [0.1, 0.4, 0.5, 0.9];
        Assert.Equal(
            [1, 5],
            SkewBias
                .Direction(
                    [.. x.Select(value => new[] { 1, value })],
                    [.. x.Select(value => Math.Pow(1 + (5 * value), 2))]
                )
                .Select(a => Math.Round(a, 10))
        );
    }

    [Fact]
    public void Large_sample_theory_matches_a_large_simulation()
    {
        var design = new Layout(Shape.Mean, 300, 5).Design();
        var plan = new SimulationPlan(design, [0], VarianceLaw.InverseGamma(design, [0], 6), Scenario.Seed)
        {
            Replicates = 4000,
            Covariance = CovarianceType.Model,
            Estimators = [new OrdinaryLeastSquares(), new FullerRao(), new Iterated(), new EmpiricalBayes()],
        };
        var theory = new Efficiency(5, 6);
        Assert.All(
            new Simulator(plan)
                .Run(Scenario.AllCores)
                .Estimators.Select(each => each.Coefficients[0].VarianceRatio)
                .Zip([theory.Ols, theory.FullerRao, theory.AfterSteps(2), theory.EmpiricalBayes]),
            pair => Assert.Equal(pair.Second, pair.First.Value, 3 * pair.First.Error)
        );
    }
}
