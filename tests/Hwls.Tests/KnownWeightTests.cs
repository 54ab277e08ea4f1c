using static Hwls.Tests.Doses;

namespace Hwls.Tests;

/// <summary>Weights and errors that are known, in each of their spellings; and amounts that are exact.</summary>
public sealed class KnownWeightTests
{
    private const string Uses = """
        "predict": {"data": {"x": [3, 300], "w": [0.1111111111111111, 0.00001111111111111111]}}, "detection": {}
        """;

    private static readonly double[] Amounts = [1, 2, 5, 20, 50, 200, 400, 500];

    [Theory]
    [InlineData(""" "estimator": {"method": "gls", "of": "x", "fixed": {"power": 1}} """)]
    [InlineData(""" "estimator": {"method": "ols"}, "weights": "1/x^2" """)]
    [InlineData(""" "estimator": {"method": "ols"}, "weights": "100 * x^-2" """)]
    public void A_fixed_function_and_an_expression_give_what_a_column_gives(string fields) =>
        Writing.ForSeeds(20, random =>
        {
            var rows = Array.ConvertAll(Amounts, x => new
            {
                x,
                y = 0.01 * x * (1 + (0.03 * random.Normal())),
                w = 1 / (x * x),
            });
            var column = Requests
                .Of(rows, "y ~ x", $$""" "estimator": {"method": "ols"}, "weights": "w", {{Uses}} """)
                .Fit();

            var other = Requests.Of(rows, "y ~ x", $"{fields}, {Uses}").Fit();

            Assert.All(column.Coefficients.Zip(other.Coefficients), pair =>
                Requests.AssertSame(pair.First, pair.Second)
            );
            AssertNear([.. Limits(column)], Limits(other), 1e-4);
        });

    [Fact]
    public void A_column_whose_name_looks_like_an_expression_is_that_column()
    {
        var fit = Reading.Fit("x,y,1/x\n1,1,1\n2,2,1\n4,6,2\n", "y ~ 1", """ "weights": "1/x" """);

        Assert.Equal((1 + 2 + 12) / 4.0, fit.Coefficients[0].Estimate, 1e-12);
    }

    [Theory]
    [InlineData("1/x^2", "row 2")]
    [InlineData("1/z^2", "'1/z^2'")]
    [InlineData("x - 1", "row 2")]
    public void An_expression_that_gives_no_weight_is_refused_by_its_place(string weights, string mention) =>
        Assert.Contains(
            mention,
            Assert
                .Throws<RefusalException>(() =>
                    Reading.Fit("x,y\n0,0.1\n2,2.1\n3,2.9\n4,4.2\n", "y ~ x", $""" "weights": "{weights}" """)
                )
                .Message
        );

    // The least possible error is 1/√Σu⁻², whatever the results are.
    [Theory]
    [InlineData("v ~ 1", Requests.Auto, 0)]
    [InlineData("v ~ 1", Requests.Auto, 0.01)]
    [InlineData("v ~ 1 + (1 | lab)", """ "effectsMethod": "paule-mandel" """, 0)]
    [InlineData("v ~ 1 + (1 | lab)", """ "effectsMethod": "dersimonian-laird" """, 0.01)]
    [InlineData("v ~ 1", Requests.Auto + """, "effectsMethod": "paule-mandel" """, 0.01)]
    public void A_consensus_is_no_more_certain_than_its_known_errors(string formula, string fields, double step)
    {
        double[] errors = [0.2, 0.35, 0.18, 0.4, 0.27];
        var rows = errors.Select(
            (u, lab) =>
                new
                {
                    lab,
                    u,
                    v = 24 + (step * lab),
                }
        );

        var fit = Requests.Of(rows, formula, $""" "group": "lab", "standardErrors": "u", {fields} """).Fit();

        Assert.InRange(fit.Coefficients[0].StandardError * Math.Sqrt(errors.Sum(u => 1 / (u * u))), 0.9999, 1.1);
    }

    [Fact]
    public void A_textbook_covariance_that_is_below_the_known_errors_warns()
    {
        var rows = Enumerable
            .Range(0, 6)
            .Select(lab => new
            {
                lab,
                u = 0.3,
                v = 24 + (0.01 * lab),
            });

        var fit = Requests.Of(rows, "v ~ 1 + (1 | lab)", """ "standardErrors": "u", "covariance": "cluster" """).Fit();

        Assert.Contains("below-known-errors", fit.Codes());
    }

    [Theory]
    [InlineData("conc ~ sig", Requests.Auto, 1)]
    [InlineData("conc ~ sig", Requests.Auto, 3)]
    [InlineData("conc ~ sig", "", 1)]
    [InlineData("conc ~ sig + (1 | day)", "", 5)]
    [InlineData("conc ~ sig", Requests.Auto + """, "group": "day" """, 5)]
    public void Exact_amounts_on_a_grid_are_not_taken_for_rounded_readings(string formula, string fields, int days) =>
        Writing.ForSeeds(20, random =>
        {
            var rows = (
                from day in Enumerable.Range(0, days)
                from level in Enumerable.Range(1, 6)
                select new
                {
                    day,
                    conc = 10 * level,
                    sig = Math.Round((0.1 * level) + (0.001 * random.Normal()), 4),
                }
            ).ToArray();

            var fit = Requests.Of(rows, formula, fields).Fit();

            // The slope's true error. Rounding to 10 would make it 29 times as large.
            double error = 0.1 / Math.Sqrt(0.175 * days);
            Assert.InRange(fit.Coefficients[1].StandardError, 0, 4 * error);
            Assert.DoesNotContain("tied-readings", fit.Codes());
        });

    private static IEnumerable<double> Limits(FitResponse fit) =>
        fit.Predictions.SelectMany(each => new[] { each.Lower, each.Upper });
}
