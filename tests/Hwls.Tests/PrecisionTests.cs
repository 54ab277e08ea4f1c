using System.Text;
using System.Text.Json;
using Hwls.Core;
using MathNet.Numerics.Distributions;

namespace Hwls.Tests;

/// <summary>Precision studies against the analysis of variance, worked out here from sums of squares.</summary>
public sealed class PrecisionTests
{
    private const string Nested = "y ~ 1 + (1 | site/day)";
    private const string Asked = """ "precision": {} """;
    private const string Textbook = """ "precision": {"interval": "satterthwaite"} """;

    private static readonly TrialRow[] Rows = new Trial { Spread = 0.6 }.Rows();

    // Of sites, days and replicates.
    private static readonly double[] Df = [5, 18, 48];
    private static readonly double[] MeanSquares = FindMeanSquares();

    [Fact]
    public void The_textbooks_interval_is_chi_square_on_Satterthwaites_df()
    {
        var total = Precision(Rows, Nested, Textbook).Total;

        double[] parts = [MeanSquares[0] / 12, MeanSquares[1] / 4, MeanSquares[2] * 2 / 3];
        double df = Math.Pow(parts.Sum(), 2) / parts.Zip(Df, (part, own) => part * part / own).Sum();
        Assert.Equal(parts.Sum(), total.Variance, 1e-6);
        Assert.Equal(df, total.Df, 1e-5);
        Assert.Equal(Math.Sqrt(parts.Sum() * df / ChiSquared.InvCDF(df, 0.025)), total.Upper, 1e-5);
        Assert.Equal(2.8 * total.StandardDeviation, total.Limit);
    }

    [Fact]
    public void A_components_corrected_interval_is_that_of_Graybill_and_Wang()
    {
        var day = Precision(Rows, Nested, Asked).Components[1];
        double Margin(int stratum, double probability) =>
            MeanSquares[stratum] / 3 * ((Df[stratum] / ChiSquared.InvCDF(Df[stratum], probability)) - 1);

        double variance = (MeanSquares[1] - MeanSquares[2]) / 3;
        Assert.Equal(Math.Sqrt(variance - double.Hypot(Margin(1, 0.975), Margin(2, 0.025))), day.Lower, 1e-5);
        Assert.Equal(Math.Sqrt(variance + double.Hypot(Margin(1, 0.025), Margin(2, 0.975))), day.Upper, 1e-5);
    }

    [Fact]
    public void Repeatabilitys_corrected_interval_adds_the_scatter_of_the_groups_own_variances()
    {
        // Beside such effects, a residual is the distance from its group's mean.
        var rows = new Trial(8, 1, 6) { OfSites = 1e4, Spread = 0.7 }.Rows();
        double[] own =
        [
            .. rows.GroupBy(row => row.Site, row => row.Y)
                .Select(site => site.Sum(y => Math.Pow(y - site.Average(), 2)) / 5),
        ];
        double mean = own.Average();
        double excess = (own.Sum(variance => Math.Pow((variance / mean) - 1, 2)) / 7 / 8) - (2.0 / 40);

        var found = Precision(rows, "y ~ 1 + (1 | site)", Asked).Repeatability;

        double margin = double.Hypot(
            Math.Log(40 / ChiSquared.InvCDF(40, 0.025)),
            StudentT.InvCDF(0, 1, 7, 0.975) * Math.Sqrt(excess)
        );
        Assert.Equal(Math.Sqrt(mean * Math.Exp(margin)), found.Upper, 1e-5);
        Assert.Equal(2 / (excess + (2.0 / 40)), found.Df, 1e-4);
    }

    [Theory]
    [InlineData(Asked)]
    [InlineData(Textbook)]
    public void A_component_of_zero_has_an_upper_limit(string fields)
    {
        TrialRow[] level =
        [
            .. Rows.GroupBy(row => row.Site)
                .SelectMany(site => site.Select(row => row with { Y = row.Y - site.Average(each => each.Y) + 50 })),
        ];

        var site = Precision(level, Nested, fields).Components[0];

        Assert.Equal((0, 0), (site.Variance, site.Lower));
        Assert.InRange(site.Upper, 0.1, 3);
    }

    [Theory]
    [InlineData(Nested)]
    [InlineData("y ~ x + (1 | site) + (1 | day) + (1 | site:day)")]
    public void Units_offsets_row_order_and_the_method_change_nothing(string formula)
    {
        TrialRow[] ragged = [.. Rows.Where((_, row) => row % 5 != 2)];
        TrialRow[] changed = [.. ragged.Select(row => row with { Site = $"<{row.Site}>", Y = -1e-6 * (row.Y + 1e5) })];
        new Random(1).Shuffle(changed);

        var expected = Precision(ragged, formula, Asked);
        var actual = Precision(changed, formula, $"{Asked}, {Requests.Auto}");

        Assert.All(expected.Components.Concat(expected.Sums).Zip(actual.Components.Concat(actual.Sums)), pair =>
        {
            Assert.Equal(pair.First.Lower, 1e6 * pair.Second.Lower, 1e-5);
            Assert.Equal(pair.First.Upper, 1e6 * pair.Second.Upper, 1e-4);
        });
    }

    [Theory]
    [InlineData("y ~ 1", "y ~ 1 + (1 | site)")]
    [InlineData("y ~ x", "y ~ x + (1 | site)")]
    [InlineData("y ~ 1 + (1 | day)", "y ~ 1 + (1 | day) + (1 | site)")]
    public void Auto_gives_the_group_its_term_so_that_its_choice_can_be_sent_back(string formula, string chosen)
    {
        var request = Requests.Of(Rows, formula, $""" {Asked}, "group": "site", {Requests.Auto} """);
        var fit = request.Fit();
        Assert.Equal(chosen, fit.Chosen?.Formula);

        request["formula"] = chosen;
        request["estimator"] = JsonSerializer.SerializeToNode(fit.Chosen?.Estimator);
        request["covariance"] = "cautious";
        Requests.AssertSame(fit.Coefficients[0], request.Fit().Coefficients[0]);
    }

    [Fact]
    public void Summaries_give_what_their_readings_give()
    {
        var days = Rows.GroupBy(row => (row.Site, row.Day), row => row.Y)
            .Select(day => new
            {
                day.Key.Site,
                day.Key.Day,
                Y = day.Average(),
                S = Math.Sqrt(day.Sum(y => Math.Pow(y - day.Average(), 2)) / 2),
                N = 3,
            });

        var found = Precision(days, Nested, $$""" {{Asked}}, "summary": {"sd": "s", "size": "n"} """);

        Assert.All(Precision(Rows, Nested, Asked).Sums.Zip(found.Sums), pair =>
            Assert.Equal(pair.First.Upper, pair.Second.Upper, 1e-6)
        );
    }

    [Theory]
    [InlineData("empirical-bayes", "y ~ 1 + (1 | site)")]
    [InlineData("iterated", "y ~ 1")]
    public void A_group_without_a_term_counts_as_one_with_a_level(string method, string fitted)
    {
        var fit = Requests
            .Of(Rows, "y ~ 1", $$""" {{Asked}}, "group": "site", "estimator": {"method": "{{method}}"} """)
            .Fit();

        Assert.Equal(fitted, fit.Formula);
        Assert.Equal(Precision(Rows, "y ~ 1 + (1 | site)", Asked).Total.Upper, fit.Precision?.Total.Upper);
    }

    [Theory]
    [InlineData("log")]
    [InlineData("log10")]
    public void Under_a_logarithm_the_cv_is_that_of_the_readings(string function)
    {
        double variance = Precision(Rows.Select(row => row with { Y = Math.Log(row.Y) }), Nested, Asked).Total.Variance;

        Assert.Equal(
            Math.Sqrt(Math.Exp(variance) - 1),
            Precision(Rows, $"{function}(y) ~ 1 + (1 | site/day)", Asked).Total.Cv,
            1e-8
        );
    }

    [Theory]
    [InlineData("y ~ x + (x | site)", Asked, "random slopes, as for term 'x'")]
    [InlineData(Nested, """ "precision": {}, "weights": "x" """, "'weights'")]
    [InlineData(Nested, """ "precision": {}, "standardErrors": "x" """, "'heterogeneity'")]
    [InlineData("signal ~ saturation(x)", """ "precision": {}, "group": "site" """, "a curve")]
    [InlineData("y ~ 1", Asked, "(1 | day/run)")]
    [InlineData(Nested, """ "precision": {"sums": {"a": ["day"]}} """, "'site:day'")]
    [InlineData(Nested, """ "precision": {"sums": {"a": ["site", "Site"]}} """, "different components")]
    [InlineData(Nested, """ "precision": {"sums": {"total": ["site"]}} """, "reported already")]
    public void What_it_cannot_serve_is_refused_by_name(string formula, string fields, string mention)
    {
        var refusal = Assert.Throws<RefusalException>(() => Requests.Of(Rows, formula, fields).Fit());

        Assert.StartsWith("/precision", refusal.JsonPointer, StringComparison.Ordinal);
        Assert.Contains(mention, refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void The_report_leads_with_the_sentence_to_file_and_users_names_stay_text()
    {
        var fit = Requests.Of(Rows, Nested, """ "precision": {"sums": {"=<b>": ["day:site", "residual"]}} """).Fit();

        Assert.Matches(
            @"^Repeatability SD 0\.\d\d \(0\.\d\d to [01]\.\d\d\), CV \d\.\d%\. Within site SD ",
            fit.ToText()
        );
        Assert.Equal(fit.Precision?.Sums[1].Upper, fit.Precision?.Sums[^1].Upper);
        Assert.DoesNotContain("=<b>", fit.ToHtml(), StringComparison.Ordinal);
        Assert.Contains(",'=<b>,", Encoding.UTF8.GetString(fit.ToCsv()), StringComparison.Ordinal);
    }

    [Fact]
    public void Levels_stand_in_one_table_and_one_plot()
    {
        var levels = ((int[])[1, 10, 100]).SelectMany(level =>
            Rows.Select(row => row with { Kind = $"at {level}", Y = level * row.Y })
        );

        var fits = Analysis.Fits(Requests.Of(levels, Nested, $$""" {{Asked}}, "by": ["kind"] """).As<FitsRequest>());

        Assert.Matches(@"Precision at each level\n.*Limit r.*Limit R\n  at 1 .*\n  at 10 .*\n  at 100 ", fits.ToText());
        Assert.Contains("Precision: CV", fits.ToHtml(), StringComparison.Ordinal);
        Assert.Equal(
            3,
            Encoding
                .UTF8.GetString(fits.ToCsv())
                .Split('\n')
                .Count(line => line.StartsWith("precision,at ", StringComparison.Ordinal))
        );
    }

    [Fact]
    public void A_simulation_gives_the_exact_coverage_and_width_of_the_textbooks_repeatability()
    {
        const string Study = """
            "coefficients": [50], "variances": {"model": "fixed", "values": [4, 4, 4, 4, 4, 4]},
            "effects": {"groupings": {"site": [30], "site:day": [40]}}, "replicates": 2000, "seed": 1
            """;
        var study = Analysis.Simulate(Requests.Of(Rows, Nested, $"{Study}, {Textbook}").As<SimulationRequest>());

        var found = study.Precision?.Sums[0] ?? throw new InvalidOperationException();
        double width = (1 / Math.Sqrt(ChiSquared.InvCDF(48, 0.025))) - (1 / Math.Sqrt(ChiSquared.InvCDF(48, 0.975)));
        Assert.Empty(study.Estimators);
        Assert.Equal([2, Math.Sqrt(1604), Math.Sqrt(2504)], study.Precision.Sums.Select(sum => sum.StandardDeviation));
        Assert.Equal(0.95, found.Coverage, 4 * found.CoverageMonteCarloError);
        Assert.Equal(2 * new Chi(48).Mean * width, found.MeanWidth, 4 * found.MeanWidthMonteCarloError);
    }

    private static PrecisionResponse Precision<T>(IEnumerable<T> rows, string formula, string fields) =>
        Requests.Of(rows, formula, fields).Fit().Precision
        ?? throw new InvalidOperationException("The result has no precision.");

    private static double[] FindMeanSquares()
    {
        double Within(Func<TrialRow, string> by) =>
            Rows.GroupBy(by, row => row.Y).Sum(level => level.Sum(y => Math.Pow(y - level.Average(), 2)));

        double[] squares = [Within(_ => ""), Within(row => row.Site), Within(row => row.Run), 0];
        return [.. Df.Select((df, stratum) => (squares[stratum] - squares[stratum + 1]) / df)];
    }
}
