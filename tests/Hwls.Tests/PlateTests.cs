using System.Globalization;
using System.Text.Json.Nodes;
using Hwls.Core.Numerics;
using Hwls.Potency;

namespace Hwls.Tests;

/// <summary>Effects in curves, and potency. Their values against R are in tests/reference.</summary>
public sealed class PlateTests
{
    private const string Auto = """ "group": "plate", "estimator": {"method": "auto"} """;
    private const string Potency = """ "potency": {"of": "lot", "reference": "ref"} """;

    private static readonly Well[] Wells = Draw();
    private static readonly Well[] Standards = Array.FindAll(Wells, well => well.Lot == "ref");

    [Theory]
    [InlineData(Auto)]
    [InlineData(Doses.Plain + """, "curveEffects": {"plate": ["top", "ec50"]} """)]
    public void Units_offsets_row_order_and_names_change_nothing(string fields)
    {
        Well[] changed =
        [
            .. Wells.Select(well => new Well(
                $"z{9 - int.Parse(well.Plate, CultureInfo.InvariantCulture)}",
                well.Lot,
                1e-6 * well.X,
                (1e3 * well.Y) + 500
            )),
        ];
        new Random(1).Shuffle(changed);

        var expected = Request(Wells, $"{fields}, {Potency}, {Sample(1.2, "0")}").Fit();
        var actual = Request(changed, $"{fields}, {Potency}, {Sample(1700, "z9")}").Fit();

        Doses.AssertNear(Figures(expected, 1e-6), Figures(actual, 1), 1e-3);

        static string Sample(double reading, string plate) =>
            $$""" "calibrate": {"samples": [{"responses": [{{reading}}], "data": {"lot": "ref", "plate": "{{plate}}"} }]} """;

        static double[] Figures(FitResponse fit, double unit) =>
            [
                unit * fit.Calibrations[0].Lower,
                unit * fit.Calibrations[0].Upper,
                Only(fit).Lower,
                Only(fit).Upper,
                Only(fit).SlopeRatioUpper,
                Only(fit).RangeRatioLower,
            ];
    }

    [Fact]
    public void A_sample_is_read_off_its_own_plate_and_otherwise_says_so()
    {
        string sample = $$""" "calibrate": {"samples": [{"responses": [{{Mean(0, 30)}}], "group": "0"}]} """;
        var common = Request(Standards, $""" "group": "plate", {Doses.Plain}, {sample} """);

        var own = Request(Standards, $"{Auto}, {sample}").Fit();
        var warning = Assert.Single(common.Fit().Warnings, each => each.Code == "common-curve");
        var mended = common.Patched(Assert.NotNull(warning.Fix)).Fit();

        Assert.InRange(common.Fit().Calibrations[0].Estimate, 40, 100);
        Assert.All([own, mended], fit =>
        {
            Assert.InRange(fit.Calibrations[0].Estimate, 28, 32);
            Assert.Equal("0", fit.Calibrations[0].Group);
            Assert.DoesNotContain("common-curve", fit.Codes());
        });
    }

    [Fact]
    public void What_auto_chose_gives_the_same_again()
    {
        var request = Request(Wells, $"{Auto}, {Potency}");
        var first = request.Fit();
        var chosen = JsonNode.Parse(first.ToJson())?["chosen"]?.AsObject() ?? [];
        chosen.Remove("reasons");

        var again = request.Patched(System.Text.Json.JsonSerializer.SerializeToElement(chosen)).Fit();

        Assert.Equal(["plate", "plate:lot"], again.Groupings?.Select(grouping => grouping.Group));
        Assert.Equal(Only(first).Upper, Only(again).Upper, 1e-12);
    }

    [Fact]
    public void A_curve_that_is_written_out_has_the_effects_of_the_named_one()
    {
        var named = Request(Standards, $$""" {{Doses.Plain}}, "curveEffects": {"plate": ["top", "ec50"]} """).Fit();
        var written = Requests
            .Of(
                Standards,
                "y ~ a + (b - a) / (1 + (exp(c) / x)^d)",
                $$""" {{Doses.Plain}}, "start": {"a": 0, "b": 2, "c": 3, "d": 1}, "curveEffects": {"plate": ["b", "c"]} """
            )
            .Fit();

        Requests.AssertSame(named.Coefficients[1], written.Coefficients[1]);
        Doses.AssertNear(
            [.. named.Groupings?[0].StandardDeviations ?? []],
            written.Groupings?[0].StandardDeviations ?? [1],
            1e-4
        );
    }

    [Fact]
    public void A_dead_plate_is_named_and_the_others_keep_their_samples()
    {
        var random = new RandomStream(2, 0);
        var wells = Standards.Select(well =>
            well.Plate == "3" ? well with { Y = 0.1 + (0.01 * random.NextNormal()) } : well
        );

        var fit = Request(
                wells,
                $$""" {{Auto}}, "calibrate": {"samples": [{"responses": [{{Mean(0, 30)}}], "group": "0"}, {"responses": [0.1], "group": "3"}]} """
            )
            .Fit();

        Assert.Contains("plate '3'", fit.Message("outlying-group"), StringComparison.Ordinal);
        Assert.InRange(fit.Calibrations[0].Estimate, 28, 32);
        Assert.Equal([true, false], fit.Calibrations.Select(sample => sample.Verdict == "ok"));
    }

    [Fact]
    public void A_fit_that_is_cut_short_names_the_plates_that_still_move()
    {
        var fit = Request(
                Standards,
                """ "estimator": {"method": "gls", "maxIterations": 2}, "curveEffects": {"plate": ["top", "ec50"]} """
            )
            .Fit();

        Assert.False(fit.Converged);
        Assert.Contains(fit.Warnings, warning =>
            warning.Message.StartsWith("The own curve of group", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void Auto_steps_down_from_effects_that_pass_a_bound_and_says_so()
    {
        var fit = Request(Standards, $$""" {{Auto}}, "bounds": {"top": [null, 2]} """).Fit();

        Assert.Null(fit.Groupings);
        Assert.Contains("'top' passes its bound", fit.Chosen?.Reasons[^1], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(Auto)]
    [InlineData(Auto + """, "vary": {"top": "plate"} """)]
    [InlineData(Doses.Plain + """, "group": "plate" """)]
    public void A_potency_over_six_plates_has_no_more_than_their_degrees_of_freedom(string fields)
    {
        var potency = Only(Request(Wells, $"{fields}, {Potency}").Fit());

        Assert.InRange(potency.Df, 2, 5.01);
        Assert.InRange(0.8, potency.Lower, potency.Upper);
        Assert.Equal(6, potency.ByGroup.Count);
    }

    [Fact]
    public void The_other_reference_gives_the_reciprocal()
    {
        var one = Only(Request(Wells, $"{Auto}, {Potency}").Fit());
        var other = Only(Request(Wells, $$""" {{Auto}}, "potency": {"of": "lot", "reference": "test"} """).Fit());

        Doses.AssertNear([1, 1], [one.Estimate * other.Estimate, one.Lower * other.Upper], 1e-4);
    }

    [Fact]
    public void Margins_decide_parallelism_and_the_headline_then_quotes_no_potency()
    {
        var fit = Request(
                Wells,
                $$""" {{Auto}}, "potency": {"of": "lot", "reference": "ref", "margins": {"slope": [0.999, 1.001]} } """
            )
            .Fit();

        Assert.True(Only(Request(Wells, $"{Auto}, {Potency}").Fit()).Parallel);
        Assert.False(Only(fit).Parallel);
        Assert.Contains("0.999 to 1.001 is allowed", fit.Message("not-parallel"), StringComparison.Ordinal);
        Assert.StartsWith("'test' is NOT shown to be parallel", fit.ToText(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(""" "curveEffects": {"plate": ["tpo"]} """, "/curveEffects/plate", "Did you mean 'top'")]
    [InlineData(""" "curveEffects": {"plat": ["top"]} """, "/curveEffects/plat", "Did you mean 'plate'")]
    [InlineData(""" "curveEffects": {"plate": ["top"]}, "bounds": {"top": [2, 2]} """, "/curveEffects", "holds 'top'")]
    [InlineData(""" "potency": {"of": "lot", "reference": "std"} """, "/potency/reference", "'ref', 'test'")]
    [InlineData(""" "potency": {"of": "lto", "reference": "ref"} """, "/potency/of", "Did you mean 'lot'")]
    [InlineData(Potency + """, "where": "lot == 'ref'" """, "/potency/of", "only the reference")]
    [InlineData(Potency + """, "vary": {"slope": "lot"} """, "/vary", "a common shape")]
    public void Bad_input_is_refused_by_name(string fields, string field, string words)
    {
        var refusal = Assert.Throws<RefusalException>(Request(Wells, $"{Doses.Plain}, {fields}").Fit);

        Assert.Equal(field, refusal.JsonPointer);
        Assert.Contains(words, refusal.Message, StringComparison.Ordinal);
    }

    private static JsonObject Request(IEnumerable<Well> wells, string fields) =>
        Requests.Of(wells, Doses.Curve, fields);

    private static PotencyResponse Only(FitResponse fit) => Assert.Single(fit.Potencies ?? []);

    // The first plate is the highest, and the furthest to the left.
    private static double Mean(int plate, double dose) =>
        0.1 + ((2.6 - (0.1 * plate)) / (1 + Math.Pow(12 * Math.Pow(1.15, plate * 5 % 7) / dose, 1.1)));

    private static Well[] Draw()
    {
        var random = new RandomStream(1, 0);
        return
        [
            .. from plate in Enumerable.Range(0, 6)
            from lot in (string[])["ref", "test"]
            let potency = lot == "ref" ? 1 : 0.8 * Math.Exp(0.08 * random.NextNormal())
            from step in Enumerable.Range(0, 16)
            let dose = 1000 / Math.Pow(3, step / 2)
            let mean = Mean(plate, potency * dose)
            select new Well($"{plate}", lot, dose, mean + ((0.005 + (0.015 * mean)) * random.NextNormal())),
        ];
    }

    private sealed record Well(string Plate, string Lot, double X, double Y);
}
