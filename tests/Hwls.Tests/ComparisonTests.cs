using System.Text;
using System.Text.Json.Nodes;
using Hwls.Comparisons;

namespace Hwls.Tests;

/// <summary>Terms, means and their differences. Their values against emmeans are in tests/reference.</summary>
public sealed class ComparisonTests
{
    private const string Pairs = """ "means": {"of": ["day"], "compare": "pairs"}, "include": ["terms"] """;
    private const string Ols = """ "estimator": {"method": "ols"}, "covariance": "model" """;

    private static readonly Row[] Rows = new Study(Days: 5, Slopes: 0) { Mean = _ => 10 }.Rows()[1..];

    [Theory]
    [InlineData("y ~ day", "pairs")]
    [InlineData("y ~ day * kind", "pairs")]
    [InlineData("y ~ day + z", "pairs")]
    [InlineData("y ~ day * kind", "control")]
    public void Units_offsets_row_order_and_reference_levels_change_nothing(string formula, string compare)
    {
        string fields = $"{Pairs.Replace("pairs", compare, StringComparison.Ordinal)}, {Requests.Auto}";
        Row[] changed =
        [
            .. Rows.Select(row => row with { Y = 1e-6 * (row.Y + 1e4), Kind = row.Kind == "a" ? "c" : "b" }),
        ];
        new Random(1).Shuffle(changed);

        var expected = Requests.Of(Rows, formula, fields).Fit();
        var actual = Requests.Of(changed, formula, fields).Fit();

        Assert.All(Contrasts(expected).Zip(Contrasts(actual)), pair =>
        {
            Assert.Equal(pair.First.Upper, 1e6 * pair.Second.Upper, 1e-5);
            Assert.Equal(1, pair.First.PValue / pair.Second.PValue, 1e-4);
        });
        Assert.All(Terms(expected).Zip(Terms(actual)), pair =>
            Assert.Equal(1, pair.First.PValue / pair.Second.PValue, 1e-4)
        );
    }

    [Theory]
    [InlineData("family")]
    [InlineData("none")]
    public void An_interval_at_the_level_of_its_own_p_value_ends_at_zero(string adjust)
    {
        string fields =
            $$""" "means": {"of": ["day"], "compare": "pairs", "adjust": "{{adjust}}"}, {{Requests.Auto}} """;
        var request = Requests.Of(Rows, "y ~ day + x", fields);
        var (index, found) = Contrasts(request.Fit()).Index().MinBy(pair => Math.Abs(pair.Item.PValue - 0.05));

        request["level"] = 1 - found.PValue;
        var again = Contrasts(request.Fit())[index];

        Assert.Equal(0, Math.Min(Math.Abs(again.Lower), Math.Abs(again.Upper)), 0.01 * found.StandardError);
    }

    [Fact]
    public void Summaries_give_what_their_readings_give()
    {
        var days = Rows.GroupBy(row => row.Day, row => row.Y)
            .Select(day => new
            {
                Day = day.Key,
                Y = day.Average(),
                S = Math.Sqrt(day.Sum(y => Math.Pow(y - day.Average(), 2)) / (day.Count() - 1)),
                N = day.Count(),
            });

        var expected = Requests.Of(Rows, "y ~ day", $"{Pairs}, {Requests.Auto}").Fit();
        var actual = Requests
            .Of(days, "y ~ day", $$""" {{Pairs}}, {{Requests.Auto}}, "summary": {"sd": "s", "size": "n"} """)
            .Fit();

        Assert.All(Contrasts(expected).Zip(Contrasts(actual)), pair =>
            Assert.Equal(pair.First.Upper, pair.Second.Upper, 1e-8)
        );
    }

    [Theory]
    [InlineData("empirical-bayes", "corrected")]
    [InlineData("fuller-rao", "asymptotic")]
    [InlineData("iterated", "corrected")]
    [InlineData("maximum-likelihood", "model")]
    [InlineData("adaptive", "corrected")]
    [InlineData("plug-in", "hc3")]
    [InlineData("gls", "corrected")]
    [InlineData("ols", "jackknife")]
    [InlineData("ols", "cluster")]
    public void Under_every_method_the_difference_of_two_levels_is_their_coefficient(string method, string covariance)
    {
        var fit = Requests
            .Of(
                Rows,
                "y ~ kind + z",
                $$""" "group": "day", "estimator": {"method": "{{method}}"}, "covariance": "{{covariance}}", "means": {"of": ["kind"], "compare": "pairs"}, "include": ["terms"] """
            )
            .Fit();

        Assert.Equal(fit.Coefficients[1].Upper, Assert.Single(Contrasts(fit)).Upper, 1e-9);
        Assert.Equal(fit.Coefficients[1].PValue, Terms(fit)[0].PValue, 1e-9);
    }

    [Fact]
    public void A_bootstraps_intervals_widen_for_the_family()
    {
        double[] Widths(string adjust)
        {
            string fields =
                $$""" "means": {"of": ["day"], "compare": "pairs", "adjust": "{{adjust}}"}, "bootstrap": {"replicates": 2000, "seed": 1}, {{Ols}} """;
            var rows = new Study(Days: 4, Slopes: 0)
            {
                Mean = _ => 10,
                Spread = 0,
                Doses = new double[60],
            }.Rows();
            var contrasts = Requests.Of(rows, "y ~ day", fields).Fit().Bootstrap?.Contrasts ?? [];
            return [.. contrasts.Select(each => each.Upper - each.Lower)];
        }

        // qtukey(0.95, 4, 236) / sqrt(2) / qt(0.975, 236)
        Assert.Equal(1.313, Widths("family").Zip(Widths("none"), (family, alone) => family / alone).Average(), 0.06);
    }

    [Fact]
    public void An_empty_cell_costs_only_what_needs_it()
    {
        Row[] rows = [.. Rows.Where(row => row is not { Day: "d2", Kind: "b" })];

        var fit = Requests.Of(rows, "y ~ day * kind", $"{Pairs}, {Ols}").Fit();

        double whole = rows.Where(row => row.Day == "d0")
            .GroupBy(row => row.Kind)
            .Average(cell => cell.Average(row => row.Y));
        Assert.Equal(whole, fit.Means?[0].Estimate ?? 0, 1e-9);
        Assert.All(Contrasts(fit), each =>
            Assert.Equal(each.Name.Contains("d2", StringComparison.Ordinal), double.IsNaN(each.Estimate))
        );
        Assert.Matches("d2.*b", fit.Message("empty-cell"));
        Assert.Equal(3, Terms(fit)[2].Df1);
    }

    [Fact]
    public void An_interaction_leads_the_report_and_its_fix_compares_within_levels()
    {
        Row[] rows = [.. Rows.Select(row => row is { Day: "d1", Kind: "b" } ? row with { Y = row.Y + 20 } : row)];
        var request = Requests.Of(rows, "y ~ day * kind", $"{Pairs}, {Requests.Auto}");
        var fit = request.Fit();

        var mended = request
            .Patched(fit.Warnings.Single(warning => warning.Code == "interaction").Fix ?? default)
            .Fit();

        Assert.StartsWith("y depends on the interaction of day and kind", fit.ToText(), StringComparison.Ordinal);
        Assert.DoesNotContain("interaction", mended.Codes());
        Assert.Equal(20, Contrasts(mended).Count);
    }

    [Fact]
    public void Every_format_has_the_differences_and_labels_stay_text()
    {
        var fit = Requests.Of(Rows.Select(row => row with { Day = $"=<{row.Day}>" }), "y ~ day", Pairs).Fit();

        Assert.Contains("=<d1> - =<d0>", fit.ToText(), StringComparison.Ordinal);
        Assert.Contains("=&lt;d1&gt; - =&lt;d0&gt;", fit.ToHtml(), StringComparison.Ordinal);
        Assert.DoesNotContain("<d1>", fit.ToHtml(), StringComparison.Ordinal);
        Assert.Contains(",'=<d1> - =<d0>,", Encoding.UTF8.GetString(fit.ToCsv()), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("y ~ day + kind", """{"of": ["days"]}""", "'day', 'kind'")]
    [InlineData("y ~ day + x", """{"of": ["x"]}""", "factor(x)")]
    [InlineData("y ~ day", """{"of": []}""", "at least one factor")]
    [InlineData("y ~ day", """{"of": ["day"], "by": ["day"]}""", "twice")]
    [InlineData("y ~ day + x", """{"of": ["day"], "at": {"z": 1}}""", "column 'x'")]
    [InlineData("y ~ day + log(x)", """{"of": ["day"], "at": {"x": -1}}""", "not finite")]
    [InlineData("y ~ day", """{"of": ["day"], "adjust": "holm"}""", "'means.compare'")]
    [InlineData("x ~ saturation(x + 1)", """{"of": ["day"]}""", "'potency'")]
    public void What_cannot_be_compared_is_refused_by_name(string formula, string means, string mention)
    {
        var request = Requests.Of(Rows, formula);
        request["means"] = JsonNode.Parse(means);

        Reading.Refuses(request.Fit, "invalid-option", mention);
    }

    [Fact]
    public void Too_many_pairs_are_refused_with_the_limit()
    {
        var refusal = Assert.Throws<RefusalException>(Requests.Of(new Study(Days: 201).Rows(), "y ~ day", Pairs).Fit);

        Assert.Matches("20,000.*20,100.*'control'", refusal.Message);
    }

    private static IReadOnlyList<ContrastResponse> Contrasts(FitResponse fit) =>
        fit.Contrasts ?? throw new InvalidOperationException("The result has no contrasts.");

    private static IReadOnlyList<TestResponse> Terms(FitResponse fit) =>
        fit.Terms ?? throw new InvalidOperationException("The result has no terms.");
}
