using Hwls.Core.Execution;
using Hwls.Core.Theory;

namespace Hwls.Analyses;

internal sealed class EfficiencyComputation(Efficiency theory) : Computation
{
    private const int StepsListed = 10;

    public override double Seconds => 1e-4;

    private protected override Response Compute(Workers workers, Detail detail)
    {
        var ratios = new OrderedDictionary<string, double>
        {
            ["ols"] = theory.Ols,
            ["fuller-rao"] = theory.FullerRao,
            ["maximum-likelihood"] = theory.MaximumLikelihood,
            ["empirical-bayes"] = theory.EmpiricalBayes,
        };
        int? best = theory.OptimalSteps;
        string[] infinite = [.. ratios.Where(ratio => !double.IsFinite(ratio.Value)).Select(ratio => ratio.Key)];
        return new EfficiencyResponse
        {
            VarianceRatios = ratios,
            ByStep = [.. Enumerable.Range(0, Math.Max(StepsListed, best ?? 0) + 1).Select(theory.AfterSteps)],
            OptimalSteps = best,
            Warnings =
                infinite.Length == 0
                    ? []
                    :
                    [
                        new()
                        {
                            Code = "infinite-variance",
                            Message =
                                $"The variance of {Phrases.List("method", infinite)} is infinite here, "
                                + "and so null. Use 'empirical-bayes', whose variance is always finite.",
                        },
                    ],
        };
    }

    public static EfficiencyComputation Prepare(RequestContext context)
    {
        var request = context.Parse<EfficiencyRequest>();
        return new(new(request.GroupSize, request.Gamma));
    }
}
