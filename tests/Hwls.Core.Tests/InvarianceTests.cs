using Hwls.Core.Diagnostics;

namespace Hwls.Core.Tests;

public sealed class InvarianceTests
{
    private static readonly Sample[] Samples = [.. Enumerable.Range(1, 5).Select(seed => Sample.Draw(seed))];

    public static TheoryData<string> Methods => Sample.MethodNames;

    [Theory]
    [MemberData(nameof(Methods))]
    public void The_response_units_change_nothing(string method) =>
        Assert.All(Samples, sample => Assert.All(new[] { 1e-60, 1e60 }, scale =>
            {
                var (before, after) = (
                    Fit(sample, method),
                    Fit(sample with { Y = Array.ConvertAll(sample.Y, y => y * scale) }, method)
                );
                Near.SameFit(before.Coefficients, after.Coefficients, scale);
                AssertSameDiagnostics(before, after);
            }));

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_predictors_units_and_offset_change_no_slope(string method) => Assert.All(Samples, sample =>
        {
            var moved = sample with
            {
                Columns = Array.ConvertAll(sample.Columns, column => Array.ConvertAll(column, x => (x + 1e4) * 1e-12)),
            };
            Near.SameFit(Fit(sample, method).Coefficients.Skip(1), Fit(moved, method).Coefficients.Skip(1), 1e12);
        });

    [Theory]
    [InlineData("ols")]
    [InlineData("empirical-bayes")]
    [InlineData("iterated")]
    [InlineData("adaptive")]
    [InlineData("plug-in")]
    public void A_large_offset_in_the_response_changes_no_slope(string method) => Assert.All(Samples, sample =>
        {
            // Rounded first, so that adding the offset is exact.
            double[] y = Array.ConvertAll(sample.Y, value => Math.Round(value * 1024) / 1024);
            Near.SameFit(
                Fit(sample with { Y = y }, method).Coefficients.Skip(1),
                Fit(sample with { Y = Array.ConvertAll(y, value => value + 1e10) }, method).Coefficients.Skip(1)
            );
        });

    [Theory]
    [MemberData(nameof(Methods))]
    public void Row_order_and_group_names_change_nothing(string method) => Assert.All(Samples, sample =>
        {
            int[] order = [.. Enumerable.Range(0, sample.Y.Length)];
            new Random(1).Shuffle(order);
            T[] Reorder<T>(T[] values) => Array.ConvertAll(order, row => values[row]);
            var shuffled = new Sample(
                Reorder(sample.Y),
                Array.ConvertAll(sample.Columns, Reorder),
                Array.ConvertAll(Reorder(sample.Groups), name => string.Concat(name.Reverse()))
            );
            var (before, after) = (Fit(sample, method), Fit(shuffled, method));
            Near.SameFit(before.Coefficients, after.Coefficients);
            AssertSameDiagnostics(before, after);
        });

    [Fact]
    public void Row_order_changes_neither_the_fit_nor_a_seeded_bootstrap_of_tied_rows()
    {
        int[] order = [.. Enumerable.Range(0, 60)];
        new Random(1).Shuffle(order);
        var shuffled = new Sample(
            Array.ConvertAll(order, row => AssayData.Y[row]),
            [Array.ConvertAll(order, row => AssayData.X[row])],
            Array.ConvertAll(order, row => AssayData.Days[row])
        );
        var (before, after) = (Regression.Fit(AssayData.ByDay), Regression.Fit(shuffled.Data));
        Near.SameFit(before.Coefficients, after.Coefficients);
        Assert.All(
            Enum.GetValues<BootstrapScheme>()
                .Except([BootstrapScheme.Parametric])
                .Select(scheme => new BootstrapOptions
                {
                    Replicates = 200,
                    Seed = 1,
                    Scheme = scheme,
                }),
            options =>
                Near.Relative(
                    Regression.Bootstrap(before, options).Coefficients[1].StandardError,
                    Regression.Bootstrap(after, options).Coefficients[1].StandardError,
                    1e-8
                )
        );
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void The_scale_of_known_weights_changes_nothing(string method) => Assert.All(Samples, sample =>
        {
            FittedModel Weighted(double scale) =>
                FittedModel.Fit(
                    DataSet.Linear(
                        sample.Y,
                        [("x0", sample.Columns[0])],
                        sample.Groups,
                        weights: Array.ConvertAll(sample.Columns[1], w => w * scale)
                    ),
                    Sample.Methods[method]
                );
            Near.SameFit(Weighted(1).Coefficients, Weighted(1e-30).Coefficients);
        });

    private static FittedModel Fit(Sample sample, string method) =>
        FittedModel.Fit(sample.Data, Sample.Methods[method]);

    private static void AssertSameDiagnostics(FittedModel before, FittedModel after)
    {
        Assert.All(PValues(before).Zip(PValues(after)), pair =>
            Assert.Equal(Assert.NotNull(pair.First), Assert.NotNull(pair.Second), 1e-5)
        );
    }

    // These samples support every check. That of skewness belongs to the methods that weight by residuals.
    private static double?[] PValues(FittedModel fit)
    {
        var found = new FitDiagnostics(fit);
        double?[] common =
        [
            found.EqualVariances?.PValue,
            found.Curvature?.PValue,
            found.GroupShift?.PValue,
            found.VarianceTrend?.PValue,
        ];
        return fit.Estimator.WeighsByResiduals ? [.. common, found.Skew?.PValue] : common;
    }
}
