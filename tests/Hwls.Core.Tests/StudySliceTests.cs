using Hwls.Validation.Studies;

namespace Hwls.Core.Tests;

/// <summary>A slice of groupings.md, precision.md and comparisons.md in docs/validation.</summary>
[Trait("Speed", "Slow")]
public sealed class StudySliceTests
{
    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    [InlineData(9)]
    [InlineData(12)]
    public void With_unequal_variances_the_default_covers_and_loses_nothing_to_one_variance(int layout)
    {
        var ours = GroupingsStudy.Run(GroupingsStudy.Layouts[layout], 3, 1500);
        var pooled = GroupingsStudy.Run(GroupingsStudy.Layouts[layout], 3, 1500, Method.Ols);

        Assert.Equal(0, ours.Failed + ours.NotConverged);
        Assert.All(ours.Coefficients, each => Assert.InRange(each.Coverage, 0.92, 0.985));
        Assert.All(ours.Coefficients.Zip(pooled.Coefficients), pair =>
            Assert.InRange(pair.First.Rmse / pair.Second.Rmse, 0, 1.05)
        );
    }

    [Theory]
    [InlineData(3)]
    [InlineData(7)]
    [InlineData(8)]
    public void Precision_intervals_cover_where_the_textbooks_do_not_and_cost_little_where_they_do(int layout)
    {
        var equal = PrecisionCoverage.Run(PrecisionCoverage.Layouts[layout], null, 2000);
        var unequal = PrecisionCoverage.Run(PrecisionCoverage.Layouts[layout], 8, 2000);

        Assert.All(equal.Values, each => Assert.InRange(each.Corrected, 0.925, 0.99));
        Assert.InRange(equal["repeatability"].MeanWidth, 1, 1.15);
        Assert.InRange(unequal["repeatability"].Corrected, Math.Max(0.85, unequal["repeatability"].Textbook + 0.02), 1);
        Assert.InRange(unequal["total"].Corrected, 0.9, 1);
        Assert.All((string[])["repeatability", "total"], name => Assert.InRange(unequal[name].Width, 1, 1.8));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(8)]
    [InlineData(12)]
    public void An_outlying_laboratory_is_named_and_a_noisy_one_is_not(int layout)
    {
        Assert.InRange(LaboratoryTrials.Warned(LaboratoryTrials.Layouts[layout], 3, 600), 0, 0.05);
        Assert.InRange(LaboratoryTrials.Warned(LaboratoryTrials.Layouts[layout], 10, 100, shift: 20), 0.95, 1);
    }

    [Theory]
    [InlineData(new[] { 2, 2, 2, 2, 2, 2 }, new[] { 1.0, 1, 1, 1, 1, 1 })]
    [InlineData(new[] { 2, 3, 4, 6, 8 }, new[] { 5.0, 4, 2, 1, 1 })]
    [InlineData(new[] { 3, 3, 3, 3, 3, 3 }, new[] { 1.0, 1, 2, 3, 5, 9 })]
    public void All_pairs_hold_more_often_than_those_of_Games_and_Howell_and_are_narrower(
        int[] sizes,
        double[] deviations
    )
    {
        var layout = new OneWay("", sizes, deviations);

        var ours = ComparisonStudy.Run(layout, ComparisonStudy.Auto, 1000);
        var theirs = ComparisonStudy.Run(layout, ComparisonStudy.GamesHowell, 1000);

        Assert.InRange(ours.AllHold, Math.Max(0.89, theirs.AllHold), 0.995);
        Assert.InRange(ours.Width / theirs.Width, 0, 0.95);
    }
}
