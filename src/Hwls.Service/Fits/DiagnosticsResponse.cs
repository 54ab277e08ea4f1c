using Hwls.Core.Diagnostics;

namespace Hwls.Service.Fits;

[Description("Checks of a fit's assumptions. One that the design cannot support is null.")]
internal sealed record DiagnosticsResponse(
    [Description("Tests that all groups have one variance.")] ChiSquareResponse? EqualVariances,
    [Description("Tests that the data do not bend away from the model.")] CurvatureResponse? Curvature,
    [Description("Tests that no group sits above or below the fit as a whole.")] ChiSquareResponse? GroupShift,
    [Description("Tests that the variance does not follow the mean.")] VarianceTrendResponse? VarianceTrend,
    [Description("The bias that skewed errors would give a method that weights by residuals.")] SkewnessResponse? Skewness,
    [Description("By coefficient, the estimated variance of OLS over that of this fit. Above 1, weighting has helped.")] IReadOnlyList<double> Efficiency,
    [Description("Up to five groups that were weighted down most.")] IReadOnlyList<DownweightedResponse> Downweighted)
{
    public static DiagnosticsResponse Of(FitDiagnostics found) => new(
        ChiSquareResponse.Of(found.EqualVariances),
        found.Curvature is { } bend ? new(bend.Statistic, bend.PValue) : null,
        ChiSquareResponse.Of(found.GroupShift),
        found.VarianceTrend is { } trend ? new(trend.Between?.Statistic, trend.Within?.Statistic, trend.PValue) : null,
        found.Skew is { } skew ? new(skew.Xi0, skew.PValue, skew.Bias) : null,
        found.Efficiency,
        [.. found.Downweighted.Select(group => new DownweightedResponse(group.Id, group.RelativeWeight))]);
}

[Description("A test whose statistic is about χ² when the assumption holds.")]
internal sealed record ChiSquareResponse(
    [Description("The statistic.")] double Statistic,
    [Description("Its degrees of freedom.")] double Df,
    [Description("The p-value.")] double PValue)
{
    public static ChiSquareResponse? Of(AssumptionTest? test) => test is null ? null : new(test.Statistic, test.Df, test.PValue);
}

[Description("Whether the square or the cube of the fitted value would improve the model.")]
internal sealed record CurvatureResponse(
    [Description("The t statistic of the one that would do more.")] double Statistic,
    [Description("The p-value of both together.")] double PValue);

[Description("Whether the variance follows the mean. A positive statistic says that it rises.")]
internal sealed record VarianceTrendResponse(
    [Description("The t statistic between groups; null if their means do not differ.")] double? Between,
    [Description("The z statistic within groups; null if the mean does not vary in them.")] double? Within,
    [Description("The p-value of both together.")] double PValue);

[Description("Jiang's estimate of the bias from skewed errors.")]
internal sealed record SkewnessResponse(
    [Description("ξ₀, which is 0 for symmetric errors.")] double Xi0,
    [Description("The p-value of a test that the errors are symmetric.")] double PValue,
    [Description("Each coefficient's estimated bias.")] IReadOnlyList<double> Bias);

[Description("A group with a low weight.")]
internal sealed record DownweightedResponse(
    [Description("The group.")] string Id,
    [Description("Its weight over the median weight.")] double RelativeWeight);
