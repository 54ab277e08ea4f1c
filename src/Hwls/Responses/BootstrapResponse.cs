using System.Text.Json.Serialization;
using Hwls.Core.Resampling;
using Hwls.Curves;

namespace Hwls;

/// <summary>What a bootstrap found.</summary>
public sealed class BootstrapResponse
{
    internal BootstrapResponse() { }

    /// <summary>What was resampled.</summary>
    public required BootstrapScheme Scheme { get; init; }

    /// <summary>How the intervals were formed.</summary>
    public required BootstrapInterval Interval { get; init; }

    /// <summary>The number of refits.</summary>
    public required int Replicates { get; init; }

    /// <summary>Replicates that could not be fitted, and were left out.</summary>
    public required int Failed { get; init; }

    /// <summary>The seed that repeats it.</summary>
    public required long Seed { get; init; }

    /// <summary>The covariance of the replicates' coefficients, by rows.</summary>
    public required IReadOnlyList<IReadOnlyList<double>> Covariance { get; init; }

    /// <summary>The coefficients' errors and intervals.</summary>
    public required IReadOnlyList<BootstrapEstimateResponse> Coefficients { get; init; }

    /// <summary>The targets' errors and intervals.</summary>
    public required IReadOnlyList<BootstrapEstimateResponse> Targets { get; init; }

    /// <summary>Those of the marginal means that are defined, if any were asked for.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<BootstrapEstimateResponse>? Means { get; internal init; }

    /// <summary>Those of their contrasts, with intervals that are adjusted as `means.adjust` says.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<BootstrapEstimateResponse>? Contrasts { get; internal init; }

    /// <summary>
    /// If `include` has replicates: a row for each, with the coefficients, the targets, the means and the contrasts. A
    /// failed one is nulls.
    /// </summary>
    public required IReadOnlyList<IReadOnlyList<double>>? Draws { get; init; }

    internal static BootstrapResponse Of(
        BootstrapResult result,
        BootstrapOptions options,
        HeldCoefficients held,
        bool withDraws,
        int targets,
        int means
    )
    {
        BootstrapEstimateResponse[] derived = [.. result.Targets.Select(BootstrapEstimateResponse.Of)];
        return new()
        {
            Scheme = result.Scheme,
            Interval = options.Interval,
            Replicates = options.Replicates,
            Failed = result.Failed,
            Seed = result.Seed,
            Covariance = held.InCovariance(result.CovarianceMatrix),
            Coefficients = held.Among(
                [.. result.Coefficients.Select(BootstrapEstimateResponse.Of)],
                BootstrapEstimateResponse.OfHeld
            ),
            Targets = derived[..targets],
            Means = means > 0 ? derived[targets..(targets + means)] : null,
            Contrasts = derived.Length > targets + means ? derived[(targets + means)..] : null,
            Draws = withDraws
                ? Array.ConvertAll(result.Draws.ToRows(), draw =>
                    held.Among(draw, (_, value) => double.IsNaN(draw[0]) ? double.NaN : value)
                )
                : null,
        };
    }
}

/// <summary>The bootstrap's view of one coefficient or target.</summary>
public sealed class BootstrapEstimateResponse
{
    internal BootstrapEstimateResponse() { }

    /// <summary>What was estimated.</summary>
    public required string Name { get; init; }

    /// <summary>The standard deviation of the replicates.</summary>
    public required double StandardError { get; init; }

    /// <summary>How much that standard error would vary between seeds.</summary>
    public required double MonteCarloError { get; init; }

    /// <summary>The replicates' mean less the estimate.</summary>
    public required double Bias { get; init; }

    /// <summary>
    /// The bootstrap error over the `model` error, which takes the weights as known: what estimating them cost.
    /// </summary>
    public required double RatioToModel { get; init; }

    /// <summary>The interval's lower end.</summary>
    public required double Lower { get; init; }

    /// <summary>The interval's upper end.</summary>
    public required double Upper { get; init; }

    internal static BootstrapEstimateResponse OfHeld(string name, double value) =>
        new()
        {
            Name = name,
            StandardError = 0,
            MonteCarloError = 0,
            Bias = 0,
            RatioToModel = double.NaN,
            Lower = value,
            Upper = value,
        };

    internal static BootstrapEstimateResponse Of(BootstrapEstimate e) =>
        new()
        {
            Name = e.Name,
            StandardError = e.StandardError,
            MonteCarloError = e.MonteCarloError,
            Bias = e.Bias,
            RatioToModel = e.RatioToModel,
            Lower = e.Lower,
            Upper = e.Upper,
        };
}
