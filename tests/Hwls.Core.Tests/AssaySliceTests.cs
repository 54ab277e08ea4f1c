using Hwls.Validation.Assays;

namespace Hwls.Core.Tests;

/// <summary>A quick, seeded slice of the study of curves and assay runs.</summary>
[Trait("Speed", "Slow")]
public sealed class AssaySliceTests
{
    [Fact]
    public void At_least_99_percent_of_random_logistics_reach_the_optimum_by_themselves()
    {
        var (compared, reached, _, _) = StartStudy.Run("logistic4", 1000);

        Assert.InRange(compared, 950, 1000);
        Assert.InRange(reached, 0.99 * compared, compared);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0, 0.04)]
    [InlineData(1.1, 0)]
    [InlineData(1.1, 0.04)]
    public void The_detection_limits_keep_their_risks(double slope, double relative)
    {
        var rates = DetectionStudy.Run(new(slope, 8, 3, HasBlank: true, 1000, relative), 500);

        Assert.InRange(rates.Blank, 0.03, 0.07);
        Assert.InRange(rates.AtLimit, 0.92, 0.98);
        Assert.Equal(0, rates.Undefined);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(5)]
    public void A_fault_in_a_plates_shape_is_warned_of_and_a_sound_plate_seldom_is(int index)
    {
        var design = ShapeStudy.Designs[index];

        Assert.InRange(ShapeStudy.Rate(design, ShapeStudy.Fault.None, 300), 0, 0.05);
        Assert.All(Enum.GetValues<ShapeStudy.Fault>().Skip(1), fault =>
            Assert.InRange(ShapeStudy.Rate(design, fault, 50), 0.8, 1)
        );
    }

    [Fact]
    public void A_sample_on_one_of_six_plates_is_covered_and_gains_from_the_others()
    {
        var figures = PlateStudy.Run(PlateStudy.Designs[0], 400);

        Assert.All(figures.Samples, coverage => Assert.InRange(coverage, 0.92, 0.99));
        Assert.All(figures.Widths, width => Assert.InRange(width, 0, 0.85));
    }

    [Fact]
    public void A_potency_that_varies_between_plates_is_covered_at_little_cost()
    {
        var figures = PotencyStudy.Run(PotencyStudy.Usual, PotencyStudy.Auto, 300);

        Assert.InRange(figures.Coverage, 0.92, 0.99);
        Assert.InRange(figures.Width, 0.8, 1.2);
    }
}
