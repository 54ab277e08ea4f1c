using Hwls.Validation.Laboratory;
using Hwls.Validation.Widths;

namespace Hwls.Core.Tests;

/// <summary>A quick, seeded slice of the study of coverage, width and jumps.</summary>
[Trait("Speed", "Slow")]
public sealed class WidthSliceTests
{
    private const int DataSets = 600;

    private static readonly (double Least, double Most)[] Aims = [(0.75, 0.9), (0.925, 0.985), (0.975, 1)];

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    public void Intervals_cover_at_each_level_and_are_no_wider_than_aimed_at(int index)
    {
        var design = WidthStudy.Named[index];

        var found = design.Study(DataSets, Scenario.Seed);

        Assert.All(found.Zip(Aims), pair =>
            Assert.All(pair.First.Coverage, share => Assert.InRange(share, pair.Second.Least, pair.Second.Most))
        );
        Assert.InRange(found[1].Width.Max(), 0.9, design.Aim ?? 0);
        Assert.InRange(found[2].Width.Max(), 0.9, 1.25 * design.Aim ?? 0);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void No_width_jumps_as_a_dose_or_a_reading_moves(bool movesDose) => Assert.All(JumpStudy.Designs, design =>
        {
            var jumps = Replication.Run(4, seed => JumpStudy.Largest(design, seed, movesDose));
            Assert.InRange(jumps.Max(jump => jump.Ratio), 1, 1.1);
            Assert.InRange(jumps.Max(jump => jump.Remaining), 1, 1.001);
        });

    [Fact]
    public void The_bootstrap_is_seldom_said_to_disagree_on_sound_small_designs() =>
        Assert.All([Experiments.Line(6, 2, 1), Experiments.Line(8, 1, 1), Experiments.CommonMean(2, 2, 2)], design =>
        {
            double[] warned = Replication.Shares(400, replicate =>
            {
                var fit = Regression.Fit(design.Draw(new(Scenario.Seed, replicate)).Data);
                var found = Regression.Bootstrap(fit, new() { Seed = replicate, Replicates = 500 });
                return [found.Warnings.Any(warning => warning.Code == "intervals-disagree")];
            });
            Assert.InRange(warned[0], 0, 0.05);
        });
}
