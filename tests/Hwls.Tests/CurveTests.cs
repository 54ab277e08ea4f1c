using Hwls.Core.Numerics;
using static Hwls.Tests.Doses;

namespace Hwls.Tests;

/// <summary>Named curves, 'bounds' and 'vary'. Expected values are those of tests/reference/curves.R.</summary>
public sealed class CurveTests
{
    private const string Algebra = "y ~ bottom + (top - bottom) / (1 + (ec50 / x)^slope)";
    private const string Start = """ "start": {"bottom": 0, "top": 2, "ec50": 5, "slope": 1} """;
    private const string Potency =
        """ "vary": {"ec50": "lot"}, "targets": {"potency": "`ec50[ref]` / `ec50[test]`"} """;

    [Theory]
    [InlineData(
        "logistic4",
        new[] { 0.1037963575, 2.4968514524, 9.7893172104, 1.1871301223 },
        new[] { 0.02244378413, 0.05218044942, 0.56761340466, 0.06961970589 }
    )]
    [InlineData("saturation", new[] { 2.604749740, 9.770602499 }, new[] { 0.05826069155, 0.75613134250 })]
    [InlineData(
        "decay",
        new[] { 0.10814928327, 2.31011840703, 0.07495008057 },
        new[] { 0.026222792320, 0.040259249708, 0.004716941582 }
    )]
    public void A_named_curve_starts_by_itself_and_agrees_with_nls(string name, double[] estimates, double[] errors)
    {
        var fit = Request($"y ~ {name}(x)").Fit();

        AssertNear(estimates, fit.Coefficients.Select(each => each.Estimate));
        AssertNear(errors, fit.Coefficients.Select(each => each.StandardError));
    }

    [Fact]
    public void The_interval_of_ec50_is_that_of_its_logarithm()
    {
        var ec50 = Request().Fit().Coefficients[2];

        AssertNear([8.602885495, 11.139370743], [ec50.Lower, ec50.Upper]);
    }

    [Fact]
    public void Five_parameters_give_the_halfway_dose_as_a_target_that_others_may_use()
    {
        var fit = Request("y ~ logistic5(x)", """ "targets": {"twice": "2 * ec50"} """).Fit();

        Assert.Equal(["twice", "ec50"], fit.Targets.Select(target => target.Name));
        AssertNear([2 * 9.8565284641, 9.8565284641], fit.Targets.Select(target => target.Estimate));
        AssertNear(
            [0.75725230476, 0.52596454252],
            [fit.Targets[1].StandardError, fit.Coefficients[4].StandardError],
            1e-4
        );
    }

    [Theory]
    [InlineData(Curve, "")]
    [InlineData(Algebra, $"{Start},")]
    public void A_bound_that_binds_gives_the_constrained_minimum_and_warns(string formula, string start)
    {
        var fit = Request(formula, $$""" {{start}} "bounds": {"top": [null, 2.4]} """).Fit();

        AssertNear([0.1166890724, 2.4, 9.0286040025, 1.2917790953], fit.Coefficients.Select(each => each.Estimate));
        Assert.Equal(2.4, fit.Coefficients[1].Upper);
        Assert.Contains("'top'", fit.Message("on-bound"), StringComparison.Ordinal);
    }

    [Fact]
    public void A_bound_that_does_not_bind_changes_nothing()
    {
        var fit = Request(Curve, """ "bounds": {"bottom": [0, null], "slope": [0.5, 3]} """).Fit();

        Assert.All(Request().Fit().Coefficients.Zip(fit.Coefficients), pair =>
            Requests.AssertSame(pair.First, pair.Second)
        );
        Assert.Equal(Request().Fit().Codes(), fit.Codes());
    }

    [Theory]
    [InlineData(Curve, "")]
    [InlineData(Algebra, $"{Start},")]
    public void A_held_parameter_costs_no_df_and_keeps_its_place_everywhere(string formula, string start)
    {
        var fit = Request(
                formula,
                $$""" {{start}} "bounds": {"slope": [1, 1]}, "targets": {"t": "top * slope"}, "bootstrap": {"replicates": 50, "seed": 1}, "include": ["replicates"] """
            )
            .Fit();

        AssertNear([0.06528197342, 2.63642604465, 10.85486687437, 1], fit.Coefficients.Select(each => each.Estimate));
        AssertNear(
            [0.02533486089, 0.05210637972, 0.85620973508, 0],
            fit.Coefficients.Select(each => each.StandardError)
        );
        Assert.Equal((11, true), (fit.ResidualDf, fit.Coefficients[3].Held));
        Assert.Equal([0, 0, 0, 0], fit.Covariance.Matrix[3]);
        Assert.Equal("slope", fit.Bootstrap?.Coefficients[3].Name);
        Assert.All(
            fit.Bootstrap?.Draws
                ??
                [
                    [],
                ],
            draw => Assert.Equal([1, draw[1]], draw.Skip(3))
        );
    }

    [Theory]
    [InlineData(Curve, "")]
    [InlineData(Algebra, $"{Start},")]
    public void Relative_potency_has_the_interval_of_its_logarithm(string formula, string start)
    {
        var fit = Request(formula, $"{start} {Potency}", TwoLots).Fit();

        Assert.Equal(["bottom", "top", "ec50[ref]", "ec50[test]", "slope"], fit.Coefficients.Select(each => each.Name));
        AssertNear(
            [0.2943661252, 0.2717021472, 0.3189206142],
            [fit.Targets[0].Estimate, fit.Targets[0].Lower, fit.Targets[0].Upper]
        );
    }

    [Fact]
    public void Each_parameter_that_varies_is_tested()
    {
        var test = Assert.Single(Request(Curve, Potency, TwoLots).Fit().Tests);

        Assert.Equal(("same ec50 for each lot", 1, 23), (test.Name, test.Df1, test.Df2));
        AssertNear([997.0616863], [test.Statistic]);
    }

    [Theory]
    [InlineData("studentized")]
    [InlineData("normal")]
    public void A_power_of_a_coefficient_gets_the_power_of_its_interval(string interval)
    {
        var fit = Request(
                "y ~ x",
                $$""" "targets": {"t": "10^(9 * `(Intercept)`)"}, "bootstrap": {"replicates": 200, "seed": 1, "interval": "{{interval}}"} """
            )
            .Fit();

        double[] Raised(double lower, double upper) => [Math.Pow(10, 9 * lower), Math.Pow(10, 9 * upper)];
        Assert.NotNull(fit.Bootstrap);
        AssertNear(
            Raised(fit.Coefficients[0].Lower, fit.Coefficients[0].Upper),
            [fit.Targets[0].Lower, fit.Targets[0].Upper]
        );
        AssertNear(
            Raised(fit.Bootstrap.Coefficients[0].Lower, fit.Bootstrap.Coefficients[0].Upper),
            [fit.Bootstrap.Targets[0].Lower, fit.Bootstrap.Targets[0].Upper]
        );
    }

    [Theory]
    [InlineData("x / `(Intercept)`")]
    [InlineData("-`(Intercept)` / x")]
    public void A_ratio_that_is_far_from_0_or_may_be_negative_keeps_its_plain_interval(string target)
    {
        var found = Request("y ~ x", $$""" "targets": {"t": "{{target}}"} """, TwoLots).Fit().Targets[0];

        Assert.Equal(found.Estimate - found.Lower, found.Upper - found.Estimate, 1e-10);
    }

    [Fact]
    public void Every_method_fits_every_curve()
    {
        foreach (string name in new[] { "logistic4", "logistic5", "saturation", "decay" })
        {
            // Saturation is 0 at a blank, which a power of the mean cannot weigh.
            var rows = Enumerable.Range(0, 2).SelectMany(_ => OneLot).Where(row => row.X > 0);
            var request = Requests.Of(rows, $"y ~ {name}(x)").As<CompareRequest>() with
            {
                Estimators = [.. Enum.GetValues<Method>().Select(method => new EstimatorRequest { Method = method })],
            };

            Assert.All(Analysis.Compare(request).Fits, fit =>
                Assert.True(fit.Result?.Diagnostics.RSquared > 0.95, fit.Error?.Detail)
            );
        }
    }

    [Theory]
    [InlineData(1e-9, 1e6, 0)]
    [InlineData(1e5, 1e-7, 3e-4)]
    [InlineData(1, -1, 0)]
    public void Units_offsets_and_row_order_change_nothing(double dose, double gain, double offset)
    {
        var expected = Request(Curve, Potency, TwoLots).Fit();
        var random = new RandomStream(1, 0);
        var rows = TwoLots
            .OrderBy(_ => random.NextNormal())
            .Select(row => row with { X = dose * row.X, Y = offset + (gain * row.Y) });

        var fit = Request(Curve, Potency, rows).Fit();

        Requests.AssertSame(expected.Coefficients[2], fit.Coefficients[2], dose);
        Requests.AssertSame(expected.Coefficients[4], fit.Coefficients[4], Math.Sign(gain));
        Requests.AssertSame(expected.Targets[0], fit.Targets[0]);
        Assert.True(fit.Coefficients[0].Estimate < fit.Coefficients[1].Estimate);
    }

    [Theory]
    [InlineData("logistic4", "top")]
    [InlineData("logistic5", "top")]
    [InlineData("saturation", "top")]
    [InlineData("decay", "plateau")]
    public void A_plateau_that_the_data_do_not_reach_is_named_and_holding_it_ends_the_warning(
        string name,
        string plateau
    )
    {
        var rows = OneLot.Select((row, index) => row with { Y = (0.02 * row.X) + (index % 2 == 0 ? 0.01 : -0.01) });

        string message = Request($"y ~ {name}(x)", rows: rows).Fit().Message("plateau-not-reached");
        var held = Request($"y ~ {name}(x)", $$""" "bounds": {"{{plateau}}": [9, 9]} """, rows).Fit();

        Assert.All([$"'{plateau}'", "'bounds'"], words => Assert.Contains(words, message, StringComparison.Ordinal));
        Assert.DoesNotContain("plateau-not-reached", held.Codes());
    }

    [Fact]
    public void A_jump_between_two_doses_is_said_to_settle_no_shape()
    {
        var rows = OneLot.Select((row, index) => row with { Y = (row.X > 5 ? 2 : 0) + (0.01 * Math.Sin(index)) });

        Assert.Contains("parameter-undetermined", Request(rows: rows).Fit().Codes());
    }

    [Theory]
    [InlineData(Curve, """ "bounds": {"top": [3, 2]} """, "invalid-option", "'top' cross")]
    [InlineData(Curve, """ "bounds": {"top": [2]} """, "invalid-option", "bounds.top")]
    [InlineData(Curve, """ "bounds": {"top": [2, 3]}, "start": {"top": 5} """, "invalid-option", "'top' as 5")]
    [InlineData(Curve, """ "bounds": {"ec50": [null, 0]} """, "invalid-option", "'ec50' is positive")]
    [InlineData(Curve, """ "bounds": {"bottom": [3, 3], "top": [0, 0]} """, "invalid-option", "negative 'slope'")]
    [InlineData(Curve, """ "bounds": {"slope": [-1, -1]} """, "bad-start", "rising")]
    [InlineData(Curve, """ "bounds": {"Top": [2, 3]} """, "unknown-coefficient", "Did you mean 'top'")]
    [InlineData(Curve, """ "vary": {"hill": "lot"} """, "unknown-coefficient", "'hill'")]
    [InlineData(Curve, """ "vary": {"ec50": "lot"} """, "single-level", "'vary'")]
    [InlineData(Curve, """ "where": "x > 5" """, "too-few-levels", "3 levels")]
    [InlineData("y ~ logistic4(x - 1)", "", "negative-dose", "rows 1, 2, 3, 4")]
    [InlineData("y ~ logistic4(log(x))", "", "invalid-formula", "logarithm")]
    [InlineData("y ~ decay(x) + lot", "", "unsupported-formula", "whole right side")]
    [InlineData("0 * y ~ logistic4(x)", "", "flat-data", "same in every row")]
    [InlineData("sin(1000 * y) ~ logistic4(x)", "", "flat-data", "noise")]
    [InlineData("y ~ x", """ "bounds": {"x": [0, 1]} """, "invalid-option", "curve")]
    public void What_no_curve_could_suit_is_refused_by_name(
        string formula,
        string fields,
        string code,
        string mention
    ) => Reading.Refuses(() => Request(formula, fields).Fit(), code, mention);

    // The readings hardly bend, so many replicates have no plateau.
    [Fact]
    public void A_failed_bootstrap_does_not_advise_the_scheme_that_failed()
    {
        double[] readings = [0, 0.1, 0.1, 0.3, 0.4, 0.3, 0.6, 0.7, 1.4, 1.3, 2.7, 2.6];
        var rows = readings.Select((y, row) => new { x = 1 << (row / 2), y });
        const string Fields = """
            "start": {"a": 10, "b": 100}, "estimator": {"method": "ols"}, "bootstrap": {"seed": 1, "replicates": 200}
            """;

        Reading.Refuses(
            () => Requests.Of(rows, "y ~ a * x / (b + x)", Fields).Fit(),
            "bootstrap-failed",
            "'wild' replicates could not be fitted. The data barely determine",
            "simpler formula"
        );
    }
}
