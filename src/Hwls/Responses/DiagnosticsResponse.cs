using Hwls.Core.Diagnostics;
using Hwls.Curves;

namespace Hwls;

/// <summary>Checks of a fit's assumptions. One that the design cannot support is null.</summary>
public sealed class DiagnosticsResponse
{
    internal DiagnosticsResponse() { }

    /// <summary>The share of the response's weighted variation that the fit accounts for, as in R's lm.</summary>
    public double RSquared { get; internal init; }

    /// <summary>Tests that the means of replicates lie no further from the fit than their own scatter allows.</summary>
    public LackOfFitResponse? LackOfFit { get; internal init; }

    /// <summary>Tests that all groups have one variance.</summary>
    public required ChiSquareResponse? EqualVariances { get; init; }

    /// <summary>Tests that the data do not bend away from the model.</summary>
    public required CurvatureResponse? Curvature { get; init; }

    /// <summary>Tests that no group sits above or below the fit as a whole.</summary>
    public required ChiSquareResponse? GroupShift { get; init; }

    /// <summary>With standardErrors and no effects, tests that the rows scatter no more than those allow.</summary>
    public required ChiSquareResponse? Consistency { get; init; }

    /// <summary>Tests that the variance does not follow the mean.</summary>
    public required VarianceTrendResponse? VarianceTrend { get; init; }

    /// <summary>The bias that skewed errors would give a method that weights by residuals.</summary>
    public required SkewnessResponse? Skewness { get; init; }

    /// <summary>
    /// By coefficient, the estimated variance of OLS over that of this fit. Above 1, weighting has helped. It is empty
    /// with random effects or standardErrors.
    /// </summary>
    public required IReadOnlyList<double> Efficiency { get; init; }

    /// <summary>Up to five groups that were weighted down most.</summary>
    public required IReadOnlyList<DownweightedResponse> Downweighted { get; init; }

    internal static DiagnosticsResponse Of(
        FitDiagnostics found,
        double rSquared,
        PureErrorTest? lackOfFit,
        HeldCoefficients held
    ) =>
        new()
        {
            RSquared = rSquared,
            LackOfFit = lackOfFit is { } test
                ? new()
                {
                    Statistic = test.Statistic,
                    Df1 = test.Df1,
                    Df2 = test.Df2,
                    PValue = test.PValue,
                }
                : null,
            EqualVariances = ChiSquareResponse.Of(found.EqualVariances),
            Curvature = found.Curvature is { } bend ? new() { Statistic = bend.Statistic, PValue = bend.PValue } : null,
            GroupShift = ChiSquareResponse.Of(found.GroupShift),
            Consistency = ChiSquareResponse.Of(found.Consistency),
            VarianceTrend = found.VarianceTrend is { } trend
                ? new()
                {
                    Between = trend.Between?.Statistic,
                    Within = trend.Within?.Statistic,
                    PValue = trend.PValue,
                }
                : null,
            Skewness = found.Skew is { } skew
                ? new()
                {
                    Xi0 = skew.Xi0,
                    PValue = skew.PValue,
                    Bias = held.Among(skew.Bias, (_, _) => 0),
                }
                : null,
            Efficiency = held.Among(found.Efficiency, (_, _) => double.NaN),
            Downweighted =
            [
                .. found.Downweighted.Select(group => new DownweightedResponse
                {
                    Id = group.Id,
                    RelativeWeight = group.RelativeWeight,
                }),
            ],
        };
}

/// <summary>A test whose statistic is about χ² when the assumption holds.</summary>
public sealed class ChiSquareResponse
{
    internal ChiSquareResponse() { }

    /// <summary>The statistic.</summary>
    public required double Statistic { get; init; }

    /// <summary>Its degrees of freedom.</summary>
    public required double Df { get; init; }

    /// <summary>The p-value.</summary>
    public required double PValue { get; init; }

    internal static ChiSquareResponse? Of(AssumptionTest? test) =>
        test is null
            ? null
            : new()
            {
                Statistic = test.Statistic,
                Df = test.Df,
                PValue = test.PValue,
            };
}

/// <summary>The F test of lack of fit against pure error.</summary>
public sealed class LackOfFitResponse
{
    internal LackOfFitResponse() { }

    /// <summary>The F statistic.</summary>
    public required double Statistic { get; init; }

    /// <summary>The sets of replicates, less the coefficients.</summary>
    public required int Df1 { get; init; }

    /// <summary>The rows, less those sets.</summary>
    public required int Df2 { get; init; }

    /// <summary>The p-value.</summary>
    public required double PValue { get; init; }
}

/// <summary>Whether the square or the cube of the fitted value would improve the model.</summary>
public sealed class CurvatureResponse
{
    internal CurvatureResponse() { }

    /// <summary>The t statistic of the one that would do more.</summary>
    public required double Statistic { get; init; }

    /// <summary>The p-value of both together.</summary>
    public required double PValue { get; init; }
}

/// <summary>Whether the variance follows the mean. A positive statistic says that it rises.</summary>
public sealed class VarianceTrendResponse
{
    internal VarianceTrendResponse() { }

    /// <summary>The t statistic between groups; null if their means do not differ.</summary>
    public required double? Between { get; init; }

    /// <summary>The z statistic within groups; null if the mean does not vary in them.</summary>
    public required double? Within { get; init; }

    /// <summary>The p-value of both together.</summary>
    public required double PValue { get; init; }
}

/// <summary>Jiang's estimate of the bias from skewed errors.</summary>
public sealed class SkewnessResponse
{
    internal SkewnessResponse() { }

    /// <summary>ξ₀, which is 0 for symmetric errors.</summary>
    public required double Xi0 { get; init; }

    /// <summary>The p-value of a test that the errors are symmetric.</summary>
    public required double PValue { get; init; }

    /// <summary>Each coefficient's estimated bias.</summary>
    public required IReadOnlyList<double> Bias { get; init; }
}

/// <summary>A group with a low weight.</summary>
public sealed class DownweightedResponse
{
    internal DownweightedResponse() { }

    /// <summary>The group.</summary>
    public required string Id { get; init; }

    /// <summary>Its weight over the median weight.</summary>
    public required double RelativeWeight { get; init; }
}
