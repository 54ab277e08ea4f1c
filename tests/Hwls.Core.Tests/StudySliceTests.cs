using Hwls.Validation.Studies;

namespace Hwls.Core.Tests;

/// <summary>A slice of docs/validation/groupings.md.</summary>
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
}
