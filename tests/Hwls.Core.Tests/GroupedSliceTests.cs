using Hwls.Validation.Auto;
using Hwls.Validation.Grouped;

namespace Hwls.Core.Tests;

/// <summary>A quick, seeded slice of the studies of random effects and of method auto.</summary>
[Trait("Speed", "Slow")]
public sealed class GroupedSliceTests
{
    [Theory]
    [InlineData("Mean", 5, 2, 0)]
    [InlineData("Levels", 8, 0, 1)]
    [InlineData("Levels", 12, 9, 0.5)]
    [InlineData("Slopes", 5, 9, 1)]
    [InlineData("Slopes", 8, 3, 3)]
    public void With_effects_the_default_interval_covers_93_to_97_and_a_half_percent(
        string shape,
        int groups,
        int size,
        double effects
    ) =>
        Assert.All(
            EffectsStudy
                .Run(
                    new EffectsLayout(Enum.Parse<EffectsShape>(shape), groups, size).Plan(effects, 3, 4000),
                    new EmpiricalBayes()
                )
                .Coefficients,
            coefficient => Assert.InRange(coefficient.Coverage.Value, 0.93, 0.975)
        );

    [Fact]
    public void Cluster_errors_alone_do_not_where_slopes_vary_in_few_groups()
    {
        var plan = new EffectsLayout(EffectsShape.Slopes, 5, 9).Plan(1, 3, 4000) with
        {
            Covariance = CovarianceType.Cluster,
        };

        Assert.InRange(EffectsStudy.Run(plan, new EmpiricalBayes()).Coefficients[2].Coverage.Value, 0, 0.9);
    }

    [Fact]
    public void New_observations_on_known_and_new_days_are_covered_and_warnings_are_rare()
    {
        double[] shares = EffectsUsesStudy.NewObservations(days: 8, slopes: true, effects: 3, gamma: 3, dataSets: 1000);

        Assert.All(shares[..^1], share => Assert.InRange(share, 0.925, 0.985));
        Assert.InRange(shares[^1], 0, 0.05);
    }

    [Theory]
    [InlineData("Line", "Relative", 1, 0.9, 3)]
    [InlineData("Line", "Constant", 1, 0.9, 3)]
    [InlineData("Line", "FloorPlusRelative", 2, 0.92, 1.6)]
    [InlineData("FallingLogistic", "Counting", 2, 0.92, 1.6)]
    public void Auto_covers_a_series_without_being_wide_at_its_bottom(
        string shape,
        string noise,
        int replicates,
        double coverage,
        double width
    )
    {
        var found = SeriesPerformance.Of(
            new(Enum.Parse<SeriesShape>(shape), Enum.Parse<Noise>(noise), 8, replicates),
            1000
        );

        Assert.InRange(found.Worst, coverage, 1);
        Assert.InRange(found.Widths[0], 1, width);
        Assert.Equal(0, found.Refused);
    }

    [Theory]
    [InlineData("Line", 10, 9)]
    [InlineData("Quadratic", 20, 2)]
    [InlineData("Assay", 15, 4)]
    public void Auto_covers_independent_rows_whose_variances_follow_no_function(string shape, int groups, int size) =>
        Assert.All(
            IndependentRows
                .Study(new(new(Enum.Parse<Shape>(shape), groups, size), Spread.Gamma1Half), 3000)
                .Auto.Coefficients,
            coefficient => Assert.InRange(coefficient.Coverage, 0.93, 0.99)
        );
}
