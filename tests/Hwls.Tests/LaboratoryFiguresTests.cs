using Hwls.Core.Numerics;

namespace Hwls.Tests;

/// <summary>What a consensus says of each laboratory. The figures of metafor are in tests/reference.</summary>
public sealed class LaboratoryFiguresTests
{
    private const string Levels = "y ~ 1 + (1 | site)";
    private const string Ols = """ "estimator": {"method": "ols"} """;

    private static readonly TrialRow[] Rows = new Trial(12, 1, 4).Rows();

    [Fact]
    public void Mandels_lines_for_twelve_laboratories_of_four_are_those_from_Rs_t_and_beta_quantiles()
    {
        var fit = Requests.Of(Rows, Levels).Fit();

        double?[] lines = [fit.Mandel?.H5, fit.Mandel?.H1, fit.Mandel?.K5, fit.Mandel?.K1];
        Assert.Equal([1.8290, 2.2478, 1.5805, 1.8571], lines.Select(line => Math.Round(line ?? 0, 4)));
        Assert.Null(Requests.Of(new Trial().Rows(), "y ~ 1 + (1 | site/day)").Fit().Mandel?.K5);
        Assert.All((string[])["Mandel's h<", "Mandel's k<"], title =>
            Assert.Contains(title, fit.ToHtml(), StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData(Levels)]
    [InlineData("y ~ 1 + (1 | site/day)")]
    public void In_a_balanced_study_a_deviations_variance_is_that_of_the_means_less_a_share(string formula)
    {
        var fit = Requests.Of(new Trial().Rows(), formula, Ols).Fit();

        double variance = Math.Pow(Moments.Of([.. fit.Groups.Select(group => group.Deviation ?? 0)]).Deviation, 2);
        Assert.All(fit.Groups, group => Assert.Equal(Math.Sqrt(variance * 5 / 6), group.DeviationError ?? 0, 1e-6));
    }

    [Fact]
    public void Two_outlying_laboratories_do_not_hide_each_other_and_stay_in_the_fit()
    {
        var fit = Requests
            .Of(Rows.Select(row => row with { Y = row.Y + (row.Site is "s3" or "s7" ? 40 : 0) }), Levels)
            .Fit();

        string message = Assert.Single(fit.Warnings, warning => warning.Code == "outlying-group").Message;
        Assert.Matches("groups 's[37]', 's[37]' lies", message);
        Assert.Equal((48, 12), (fit.Observations, fit.GroupCount));
    }

    [Fact]
    public void A_group_with_one_reading_has_no_k_and_a_slope_leaves_no_figures()
    {
        var ragged = Requests.Of(Rows.Skip(3), Levels).Fit();

        Assert.NotNull(ragged.Groups[0].H);
        Assert.Null(ragged.Groups[0].K);
        Assert.All(Requests.Of(Rows, "signal ~ x + (1 | site)").Fit().Groups, group => Assert.Null(group.Deviation));
    }

    [Fact]
    public void With_negligible_errors_a_new_laboratory_gets_the_prediction_interval_of_a_normal_sample()
    {
        var results = Rows.DistinctBy(row => row.Site)
            .Select(row => new
            {
                row.Site,
                row.Y,
                U = 1e-3,
            })
            .ToArray();

        var fit = Requests
            .Of(results, Levels, """ "standardErrors": "u", "predict": {"data": {"site": ["new"]}} """)
            .Fit();

        var moments = Moments.Of([.. results.Select(result => result.Y)]);
        double upper = moments.Mean + (Tails.CriticalT(0.95, 11) * moments.Deviation * Math.Sqrt(1 + (1.0 / 12)));
        Assert.Equal(upper, fit.Heterogeneity?.PredictionUpper ?? 0, 1e-3);
        Assert.Equal(upper, fit.Predictions[0].PredictionUpper, 1e-3);
        Assert.True(fit.Predictions[0].WithoutError);
        Assert.Contains("I² is 100%", fit.ToText(), StringComparison.Ordinal);
        Assert.DoesNotContain("reading's variance", fit.ToText(), StringComparison.Ordinal);
    }

    [Fact]
    public void Every_report_with_effects_has_the_scatter_within_groups()
    {
        var fit = Requests.Of(Rows, "signal ~ x + (1 | site)", Ols).Fit();

        Assert.Equal(fit.VarianceModel.Sigma ?? 0, fit.GroupEffects?.StandardDeviationWithin ?? 1, 1e-12);
        Assert.Matches(
            @"\n  Within groups +0\.\d+\n",
            Requests.Of(Rows, "signal ~ x", $""" "group": "site", {Requests.Auto} """).Fit().ToText()
        );
    }
}
