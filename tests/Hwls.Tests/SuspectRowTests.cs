namespace Hwls.Tests;

/// <summary>The warnings of rows that are no measurements, and how rare they are when all are.</summary>
public sealed class SuspectRowTests
{
    private const string Logistic = """ "start": {"top": 2, "half": 30}, """ + Requests.Auto;

    [Theory]
    [InlineData("y ~ x", Requests.Auto)]
    [InlineData("y ~ log10(x)", "")]
    [InlineData("y ~ top * x / (half + x)", Logistic)]
    public void Unknowns_read_off_any_curve_of_the_model_are_named(string formula, string fields)
    {
        (Func<double, double> Mean, Func<double, double> Amount) curve = formula switch
        {
            "y ~ x" => (x => 0.1 + (0.02 * x), y => (y - 0.1) / 0.02),
            "y ~ log10(x)" => (x => 38 - (3.3 * Math.Log10(x)), y => Math.Pow(10, (38 - y) / 3.3)),
            _ => (x => 2 * x / (30 + x), y => 30 * y / (2 - y)),
        };
        int named = 0;
        Writing.ForSeeds(100, random =>
        {
            double[] levels = [1, 1, 3, 3, 10, 10, 30, 30, 100, 100];
            var standards = levels.Select(x =>
                (X: x, Y: Math.Round(curve.Mean(x) * (1 + (0.03 * random.Normal())), 4))
            );
            var unknowns = Enumerable
                .Range(0, 8)
                .Select(_ => Math.Round(curve.Mean(Math.Pow(80, random.NextDouble())), 4))
                .Select(y => (X: Math.Round(curve.Amount(y), 4), Y: y));

            var warning = Requests
                .Of(standards.Concat(unknowns).Select(row => new { row.X, row.Y }), formula, fields)
                .Fit()
                .Warnings.SingleOrDefault(each => each.Code == "rows-on-the-fit");

            named += warning is null ? 0 : 1;
            Assert.DoesNotMatch(@"rows ([1-9]|10),", warning?.Message ?? "");
        });
        Assert.InRange(named, 90, 100);
    }

    [Fact]
    public void Sound_data_with_weighed_amounts_and_any_errors_hardly_ever_warn()
    {
        int warned = 0;
        Writing.ForSeeds(2000, random =>
        {
            int levels = random.Next(5, 30);
            double top = Math.Pow(10, 1 + random.Next(5));
            double size = Math.Pow(10, -1 - (2 * random.NextDouble()));
            double power = random.Pick(0, 0.5, 1);
            int digits = random.Next(1, 5);
            var rows = Enumerable
                .Range(0, levels)
                .Select(level =>
                    Math.Round(Math.Pow(top, level / (levels - 1.0)) * (1 + (0.02 * random.Normal())), digits)
                )
                .Select(x => new { x, y = Math.Round(x + (size * Math.Pow(x, power) * random.Normal()), digits + 1) });

            warned += Requests.Of(rows, "y ~ x").Fit().Codes().Any(code => code is "rows-on-the-fit" or "outlier")
                ? 1
                : 0;
        });

        // As for any diagnostic, 2%. Errors that are just the size of the rounding cannot be told from it.
        Assert.InRange(warned, 0, 40);
    }

    [Theory]
    [InlineData("2,-999", "'y' has -999 at row 8")]
    [InlineData("-99,2.1", "'x' has -99 at row 8")]
    [InlineData("2,2130", "'y' has 2130 at row 8")]
    [InlineData("999,999.5", "'x' has 999 at row 8")]
    public void A_value_far_from_all_others_is_named(string row, string mention) =>
        Assert.Contains(
            mention,
            Reading.Fit($"x,y\n1,1.1\n1,0.9\n2,2.1\n2,1.8\n5,5.2\n5,4.9\n{row}\n", "y ~ x").Message("outlier")
        );
}
