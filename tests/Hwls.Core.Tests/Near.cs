namespace Hwls.Core.Tests;

internal static class Near
{
    public static void Relative(double expected, double actual, double tolerance) =>
        Assert.Equal(expected, actual, tolerance * Math.Abs(expected));

    /// <summary>Estimates are compared in standard errors, and the errors and df as ratios.</summary>
    public static void SameFit(
        IEnumerable<Estimate> expected,
        IEnumerable<Estimate> actual,
        double scale = 1,
        double tolerance = 1e-6
    )
    {
        Assert.Equal(expected.Count(), actual.Count());
        foreach (var (first, second) in expected.Zip(actual))
        {
            Assert.True(first.StandardError > 0);
            Assert.Equal(first.Value, second.Value / scale, tolerance * first.StandardError);
            Relative(first.StandardError, second.StandardError / Math.Abs(scale), tolerance);
            Relative(first.Df, second.Df, tolerance);
        }
    }
}
