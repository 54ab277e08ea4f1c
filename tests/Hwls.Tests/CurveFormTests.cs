using static Hwls.Tests.Doses;

namespace Hwls.Tests;

/// <summary>
/// A named curve's other forms, and its controls. The data are made from the coefficients that are expected.
/// </summary>
public sealed class CurveFormTests
{
    private static readonly double[] Levels = [0, 0.3, 1, 3, 10, 30, 100, 300, 1000];

    [Theory]
    [InlineData(1.3, false)]
    [InlineData(1.3, true)]
    [InlineData(-1.3, false)]
    [InlineData(-1.3, true)]
    public void Five_parameters_fit_either_orientation_and_say_which(double slope, bool isMirrored)
    {
        double Mean(double x) =>
            isMirrored
                ? 3 - (2.9 / Math.Pow(1 + Math.Pow(x / 12, slope), 0.5))
                : 0.1 + (2.9 / Math.Pow(1 + Math.Pow(12 / x, slope), 0.5));
        string sample = FormattableString.Invariant($$""" "calibrate": {"samples": [{"responses": [{{Mean(2)}}]}]} """);

        var fit = Request("y ~ logistic5(x)", sample, Pairs(Levels, Mean, "a")).Fit();

        Assert.Equal(isMirrored ? CurveOrientation.Mirrored : CurveOrientation.Standard, fit.Orientation);
        AssertNear([0.1, 3, 12, slope, 0.5], fit.Coefficients.Select(each => each.Estimate), 1e-4);
        Assert.Equal(2, fit.Calibrations[0].Estimate, 1e-4);
        Assert.Equal(1.55, Mean(fit.Targets.Single(target => target.Name == "ec50").Estimate), 1e-4);
    }

    [Theory]
    [InlineData(2008, "origin-moved", 50)]
    [InlineData(3, null, 94.68000066450699)]
    public void A_decay_far_from_0_starts_at_its_first_dose(double first, string? code, double initial)
    {
        double[] years = [.. Enumerable.Range(0, 12).Select(year => first + year)];

        var fit = Request("y ~ decay(x)", "", Pairs(years, x => 10 + (40 * Math.Exp(-0.25 * (x - first))), "a")).Fit();

        AssertNear([initial, 10, 0.25], fit.Coefficients.Select(each => each.Estimate));
        Assert.Equal(code, fit.Codes().SingleOrDefault());
    }

    [Fact]
    public void Wells_with_a_label_of_their_own_at_dose_0_serve_every_curve()
    {
        const string Fields = """ "vary": {"ec50": "lot"}, "include": ["standards", "rows"] """;
        var shared = Request(Curve, Fields, TwoLots).Fit();

        var fit = Request(Curve, Fields, TwoLots.Select(row => row.X == 0 ? row with { Lot = "vehicle" } : row)).Fit();

        Assert.Equal(shared.Coefficients.Select(each => each.Name), fit.Coefficients.Select(each => each.Name));
        Assert.All(shared.Coefficients.Zip(fit.Coefficients), pair => Requests.AssertSame(pair.First, pair.Second));
        Assert.Contains("<svg", fit.ToHtml());
        Assert.DoesNotContain("NaN", fit.ToHtml());
    }

    [Fact]
    public void With_all_four_parameters_apart_each_lot_has_its_top_above_its_bottom()
    {
        const string Fields = """ "vary": {"bottom": "lot", "top": "lot", "ec50": "lot", "slope": "lot"} """;
        var rising = Pairs(Levels, x => 1 + (9 / (1 + (10 / x))), "a");
        var falling = Pairs(Levels, x => 2 + (5 / (1 + (x / 20))), "b");

        var fit = Request(Curve, Fields, [.. rising, .. falling]).Fit();

        AssertNear([1, 2, 10, 7, 10, 20, 1, -1], fit.Coefficients.Select(each => each.Estimate));
    }

    // Two rows equally far either side of the curve, which is then the fit.
    private static Dose[] Pairs(double[] doses, Func<double, double> mean, string lot) =>
        [.. from x in doses from miss in new[] { -0.01, 0.01 } select new Dose(x, mean(x) + miss, lot)];
}
