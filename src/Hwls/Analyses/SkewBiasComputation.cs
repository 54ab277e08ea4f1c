using Hwls.Core.Execution;
using Hwls.Core.Theory;

namespace Hwls.Analyses;

internal sealed class SkewBiasComputation : Computation
{
    private const double PromisedError = 0.002;

    private readonly SkewBiasRequest request;
    private readonly SkewBias theory;
    private readonly long seed;

    public SkewBiasComputation(RequestContext context)
    {
        request = context.Parse<SkewBiasRequest>();
        theory = new(request.GroupSize, request.Gamma, request.Shape);
        seed = request.Seed ?? context.Submission.Seed;
        RefusalException.RequireOption(request.Tau is null || request.Design is not null, "tau", "given with 'design'");
        Limits.Require(
            request.Design?.FirstOrDefault()?.Length ?? 0,
            context.Limits.Coefficients,
            "coefficients",
            "Give 'design' fewer columns."
        );
    }

    // The draws are capped, at about this much work.
    public override double Seconds => 1;

    private protected override void CheckWithin(double seconds) => Direction();

    private protected override Response Compute(Workers workers, Detail detail)
    {
        double[]? direction = Direction();
        var xi = theory.Xi0(seed);
        return new SkewBiasResponse
        {
            Xi0 = xi.Value,
            MonteCarloError = xi.Error,
            Seed = seed,
            A = direction,
            Bias = direction is null ? null : Array.ConvertAll(direction, a => a * xi.Value),
            Warnings =
                xi.Error <= PromisedError
                    ? []
                    :
                    [
                        new()
                        {
                            Code = "imprecise",
                            Message =
                                $"At these extreme values the Monte Carlo error stays above {PromisedError}. "
                                + "Average the results of several seeds.",
                        },
                    ],
        };
    }

    private double[]? Direction() =>
        request.Design is { } design ? SkewBias.Direction(design, request.Tau ?? [.. design.Select(_ => 1.0)]) : null;
}
