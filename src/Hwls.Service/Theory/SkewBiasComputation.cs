using Hwls.Core.Execution;
using Hwls.Core.Theory;
using Hwls.Data;
using Hwls.Service.Computing;
using Hwls.Service.Requests;

namespace Hwls.Service.Theory;

[Description("Equal groups, with gamma errors and inverse-gamma variances.")]
internal sealed record SkewBiasRequest
{
    [Description("The rows in each group.")]
    public required int GroupSize { get; init; }

    [Description("The variances' degrees of freedom.")]
    public required double Gamma { get; init; }

    [Description("The errors' gamma shape. The smaller, the more skewed.")]
    public required double Shape { get; init; }

    [Description("One seed always gives the same result. Without it one is drawn and returned.")]
    public long? Seed { get; init; }

    [Description("A design, as one row of predictors for each group with any intercept's 1 included, such as [[1, 0], [1, 5]].")]
    public double[][]? Design { get; init; }

    [Description("The prior's scale τ for each row of the design. Default 1.")]
    public double[]? Tau { get; init; }
}

[Description("Jiang's approximation to the bias that skewed errors give empirical-bayes.")]
internal sealed record SkewBiasResponse(
    [Description("ξ₀, by simulation.")] double Xi0,
    [Description("Its Monte Carlo error.")] double MonteCarloError,
    [Description("The seed that repeats it.")] long Seed,
    [Description("With a design: the direction of the bias, by coefficient.")] IReadOnlyList<double>? A,
    [Description("With a design: ξ₀ times a.")] IReadOnlyList<double>? Bias,
    [Description("What the reader should know.")] IReadOnlyList<WarningResponse> Warnings);

internal sealed class SkewBiasComputation : Computation
{
    private const double PromisedError = 0.002;

    private readonly SkewBiasRequest request;
    private readonly SkewBias theory;
    private readonly long seed;

    private SkewBiasComputation(Order order)
    {
        request = order.Parse<SkewBiasRequest>();
        (theory, seed) = (new(request.GroupSize, request.Gamma, request.Shape), request.Seed ?? order.Submission.Seed);
        RefusalException.RequireOption(request.Tau is null || request.Design is not null, "tau", "given with 'design'");
        DataLimits.Require(request.Design?.FirstOrDefault()?.Length ?? 0, order.Limits.Coefficients, "coefficients", "Give 'design' fewer columns.");
    }

    public static ComputeRoute Route { get; } = new(
        "/v1/theory/skew-bias", "skewBias", "The bias that skewed errors give empirical Bayes, from Jiang", typeof(SkewBiasRequest), typeof(SkewBiasResponse), order => new SkewBiasComputation(order));

    // The draws are capped, at about this much work.
    public override double Seconds => 1;

    public override void Rehearse(double seconds) => Direction();

    public override Outcome Run(Workers workers)
    {
        double[]? direction = Direction();
        var xi = theory.Xi0(seed);
        return new(new SkewBiasResponse(
            xi.Value, xi.Error, seed, direction, direction is null ? null : Array.ConvertAll(direction, a => a * xi.Value),
            xi.Error <= PromisedError ? [] : [new("imprecise", $"At these extreme values the Monte Carlo error stays above {PromisedError}. Average the results of several seeds.")]));
    }

    private double[]? Direction() => request.Design is { } design ? SkewBias.Direction(design, request.Tau ?? [.. design.Select(_ => 1.0)]) : null;
}
