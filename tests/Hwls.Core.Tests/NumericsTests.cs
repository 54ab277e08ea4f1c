namespace Hwls.Core.Tests;

public sealed class NumericsTests
{
    // R: 2 * pt(-t, df).
    [Theory]
    [InlineData(1.5, 3, 0.23058386524482)]
    [InlineData(90, 58, 5.2885450699318e-64)]
    [InlineData(1e6, 2.5, 1.4386794381628e-15)]
    [InlineData(30, 1e6, 1.2020094233663e-197)]
    public void Tail_areas_keep_their_digits(double t, double df, double expected) =>
        Near.Relative(expected, Tails.TwoSidedT(t, df), 1e-8);

    // R: qt((1 + level) / 2, df).
    [Theory]
    [InlineData(0.95, 1, 12.706204736175)]
    [InlineData(0.999999, 1.3, 31127.640512793)]
    [InlineData(0.5, 7.7, 0.70767860597971)]
    [InlineData(0.99, 5000, 2.5768129665563)]
    public void Critical_values_match_R(double level, double df, double expected) =>
        Near.Relative(expected, Tails.CriticalT(level, df), 1e-9);

    // R: digamma(df / 2) - log(df / 2) and trigamma(df / 2).
    [Theory]
    [InlineData(0.02, -95.955715271881, 10001.621213528)]
    [InlineData(1, -1.2703628454615, 4.9348022005447)]
    [InlineData(7.3, -0.14319599338343, 0.3148815940041)]
    [InlineData(5000, -0.00020001333333308, 0.00040008001066667)]
    public void Moments_of_a_log_chi_square_match_R(double df, double mean, double variance)
    {
        Near.Relative(mean, LogChiSquare.Mean(df), 1e-11);
        Near.Relative(variance, LogChiSquare.Variance(df), 1e-11);
        Near.Relative(df, new LogChiSquare.Inverse(0.01, 1e9).DfWith(variance), 1e-10);
    }

    [Fact]
    public void A_degree_ten_polynomial_keeps_all_its_terms()
    {
        // Whole numbers below 2^53, so the data are exact and every coefficient is 1.
        double[] x = [.. Enumerable.Range(0, 31).Select(value => (double)value)];
        double[][] powers =
        [
            .. Enumerable.Range(1, 10).Select(power => Array.ConvertAll(x, value => Math.Pow(value, power))),
        ];
        var fit = Regression.Fit(
            new Sample(
                [.. x.Select((_, row) => 1 + powers.Sum(column => column[row]))],
                powers,
                Array.ConvertAll(x, _ => "all")
            ).Data,
            new OrdinaryLeastSquares()
        );
        Assert.All(fit.Coefficients, coefficient => Assert.Equal(1, coefficient.Value, 1e-6));
    }

    [Fact]
    public void Weights_that_span_twelve_decades_give_the_closed_form()
    {
        double[] y = [1, 2, 4, 8, 16],
            weights = [1e-6, 1e6, 1, 1e-3, 1e3];
        var fit = Regression.Fit(
            DataSet.Linear(y, [], ["a", "b", "c", "d", "e"], weights: weights),
            new OrdinaryLeastSquares()
        );
        Near.Relative(
            y.Zip(weights, (value, weight) => value * weight).Sum() / weights.Sum(),
            fit.Coefficients[0].Value,
            1e-14
        );
    }

    [Fact]
    public void Quantiles_interpolate_the_sorted_values()
    {
        var random = new Random(1);
        for (int count = 1; count < 50_000; count += 1 + (count / 30))
        {
            double[] values = [.. Enumerable.Range(0, count).Select(_ => (double)random.Next(count))],
                sorted = [.. values.Order()];
            double probability = random.NextDouble(),
                position = Math.Clamp(((count + 1) * probability) - 1, 0, count - 1);
            Assert.Equal(
                double.Lerp(sorted[(int)position], sorted[(int)Math.Ceiling(position)], position % 1),
                OrderStatistics.Quantile(values, probability),
                1e-12
            );
        }
    }
}
