using Hwls.Core.Resampling;

namespace Hwls.Service.Fits;

[Description("What a bootstrap found.")]
internal sealed record BootstrapResponse(
    [Description("What was resampled.")] BootstrapScheme Scheme,
    [Description("How the intervals were formed.")] BootstrapInterval Interval,
    [Description("The number of refits.")] int Replicates,
    [Description("Replicates that could not be fitted, and were left out.")] int Failed,
    [Description("The seed that repeats it.")] long Seed,
    [Description("The covariance of the replicates' coefficients, by rows.")] IReadOnlyList<IReadOnlyList<double>> Covariance,
    [Description("The coefficients' errors and intervals.")] IReadOnlyList<BootstrapEstimateResponse> Coefficients,
    [Description("The targets' errors and intervals.")] IReadOnlyList<BootstrapEstimateResponse> Targets,
    [Description("If `include` has replicates: a row for each, with the coefficients and then the targets. A failed one is nulls.")] IReadOnlyList<IReadOnlyList<double>>? Draws)
{
    public static BootstrapResponse Of(BootstrapResult result, BootstrapOptions options, bool withDraws) => new(
        result.Scheme, options.Interval, options.Replicates, result.Failed, result.Seed, result.CovarianceMatrix,
        [.. result.Coefficients.Select(BootstrapEstimateResponse.Of)], [.. result.Targets.Select(BootstrapEstimateResponse.Of)], withDraws ? result.Draws.ToRows() : null);
}

[Description("The bootstrap's view of one coefficient or target.")]
internal sealed record BootstrapEstimateResponse(
    [Description("What was estimated.")] string Name,
    [Description("The standard deviation of the replicates.")] double StandardError,
    [Description("How much that standard error would vary between seeds.")] double MonteCarloError,
    [Description("The replicates' mean less the estimate.")] double Bias,
    [Description("The bootstrap error over the `model` error, which takes the weights as known: what estimating them cost.")] double RatioToModel,
    [Description("The interval's lower end.")] double Lower,
    [Description("The interval's upper end.")] double Upper)
{
    public static BootstrapEstimateResponse Of(BootstrapEstimate e) => new(e.Name, e.StandardError, e.MonteCarloError, e.Bias, e.RatioToModel, e.Lower, e.Upper);
}
