using Hwls.Validation.Laboratory;

namespace Hwls.Core.Tests;

/// <summary>Readings that tie because they were rounded, all alike or some further than others.</summary>
public sealed class RoundedReadingTests
{
    // Every tied reading stands for a value within half a step of it. R's lm gives these an error of 0.05416.
    [Theory]
    [InlineData(1, 0)]
    [InlineData(2.54, 1000)]
    public void Tied_readings_are_named_and_leave_the_error_of_their_rounding(double unit, double zero)
    {
        double[][] readings =
        [
            [7.2, 7.2],
            [7.2, 7.2],
            [7.2, 7.2],
            [7.0, 7.5],
            [7.6, 7.3],
        ];
        var fit = Regression.Fit(
            Sample.OfMeans([.. readings.Select(group => Array.ConvertAll(group, y => zero + (unit * y)))]).Data
        );
        Assert.InRange(fit.Coefficients[0].StandardError / unit, 0.1 / Math.Sqrt(12), 3 * 0.05416);
        Assert.InRange(
            Regression.Bootstrap(fit, new() { Seed = 1 }).Coefficients[0].StandardError / unit,
            0.1 / Math.Sqrt(12),
            3 * 0.05416
        );
        Assert.Contains(
            "groups 'g0', 'g1', 'g2' tie",
            Assert.Single(fit.Warnings, warning => warning.Code == "tied-readings").Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Exact_amounts_on_a_grid_are_not_taken_for_rounded_readings()
    {
        double[] amounts = [1, 1, 2, 2, 3, 3, 4, 4, 5, 5];
        double[] signals = [1.002, 0.999, 2.001, 1.997, 3.003, 2.998, 4.002, 3.999, 4.996, 5.003];
        var fit = Regression.Fit(new Sample(amounts, [signals], [.. signals.Select(signal => $"{signal}")]).Data);
        Assert.InRange(fit.Coefficients[1].StandardError, 0.0003, 0.003);
        Assert.Empty(fit.Warnings);
    }

    // 7.2 stands for anything within 0.05 of it, whatever digits the others give. R's lm gives an error of 0.05607.
    [Theory]
    [InlineData(1, 0)]
    [InlineData(-2.54, 1000)]
    public void Laboratories_that_report_fewer_digits_are_not_taken_as_exact(double unit, double zero)
    {
        double[][] readings =
        [
            [7.2, 7.2],
            [7.2, 7.2],
            [7.2, 7.2],
            [7.013, 7.527],
            [7.611, 7.342],
        ];
        var data = Sample.OfMeans([.. readings.Select(group => Array.ConvertAll(group, y => zero + (unit * y)))]).Data;
        var fit = Regression.Fit(data);
        double[] errors =
        [
            fit.Coefficients[0].StandardError,
            Regression.Bootstrap(fit, new() { Seed = 1 }).Coefficients[0].StandardError,
        ];
        Assert.All(errors, error => Assert.InRange(error / Math.Abs(unit), 0.1 / Math.Sqrt(12), 5 * 0.05607));
        Assert.All([fit, Regression.Fit(data, covariance: CovarianceType.Hc3)], each =>
            Assert.Contains(
                "groups 'g0', 'g1', 'g2' tie, as if they were rounded further",
                Assert.Single(each.Warnings, warning => warning.Code == "tied-readings").Message,
                StringComparison.Ordinal
            )
        );
    }

    [Fact]
    public void Coarse_groups_are_found_among_thousands_of_different_readings()
    {
        var experiment = Experiments.CommonMean([.. Enumerable.Repeat(2, 4000)]).PartlyRounded(5, groups: 2500);
        var fit = Regression.Fit(experiment.Draw(new(1, 0)).Data);
        Assert.Contains(fit.Warnings, warning => warning.Code == "tied-readings");
        Assert.InRange(7, fit.Coefficients[0].Lower, fit.Coefficients[0].Upper);
    }

    [Theory]
    [InlineData(15, 0.1)]
    [InlineData(3000, 0.002)]
    public void Ties_that_chance_explains_are_seldom_warned_of(int groups, double step)
    {
        var experiment = Experiments.CommonMean([.. Enumerable.Repeat(2, groups)]).Rounded(step);
        Assert.InRange(experiment.Study(200, Scenario.Seed).Warnings.GetValueOrDefault("tied-readings"), 0, 0.05);
    }

    [Theory]
    [InlineData(2, 0.1, 10)]
    [InlineData(2, 0.1, 2)]
    [InlineData(3, 0.3, 4)]
    public void The_chance_of_a_tie_is_that_of_a_simulation(int size, double step, double gamma)
    {
        const int Draws = 1_000_000;
        var random = new RandomStream(1, 0);
        int ties = 0;
        for (int draw = 0; draw < Draws; draw++)
        {
            double deviation = 1 / (step * Math.Sqrt(random.NextMeanSquare(gamma)));
            double centre = random.NextUniform();
            double Read() => Math.Round(centre + (deviation * random.NextNormal()));
            double first = Read();
            ties += Enumerable.Range(1, size - 1).All(_ => Read() == first) ? 1 : 0;
        }

        Near.Relative((double)ties / Draws, TieOdds.Chance(size, step * step, gamma), 0.05);
    }
}
