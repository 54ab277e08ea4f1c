using Hwls.Core.Execution;
using Hwls.Core.Theory;
using Hwls.Service.Computing;
using Hwls.Service.Requests;

namespace Hwls.Service.Theory;

[Description("Many equal groups, with normal errors and inverse-gamma variances.")]
internal sealed record EfficiencyRequest
{
    [Description("The rows in each group.")]
    public required int GroupSize { get; init; }

    [Description("The variances' degrees of freedom. The smaller, the more the groups differ.")]
    public required double Gamma { get; init; }
}

[Description("Large-sample variances over that of weighting by the true variances. One that is infinite is null.")]
internal sealed record EfficiencyResponse(
    [Description("The ratios of ols, fuller-rao, maximum-likelihood and empirical-bayes.")] IReadOnlyDictionary<string, double> VarianceRatios,
    [Description("The ratio of iterated after 0, 1, 2, ... steps.")] IReadOnlyList<double> ByStep,
    [Description("The number of steps with the least ratio.")] int? OptimalSteps,
    [Description("What the reader should know.")] IReadOnlyList<WarningResponse> Warnings);

internal sealed class EfficiencyComputation(Efficiency theory) : Computation
{
    private const int StepsListed = 10;

    public static ComputeRoute Route { get; } = new(
        "/v1/theory/efficiency", "efficiency", "The methods' large-sample variances, from Hooper and from Chen and Shao", typeof(EfficiencyRequest), typeof(EfficiencyResponse), Prepare);

    public override double Seconds => 1e-4;

    public override Outcome Run(Workers workers)
    {
        var ratios = new OrderedDictionary<string, double> { ["ols"] = theory.Ols, ["fuller-rao"] = theory.FullerRao, ["maximum-likelihood"] = theory.MaximumLikelihood, ["empirical-bayes"] = theory.EmpiricalBayes };
        int? best = theory.OptimalSteps;
        string[] infinite = [.. ratios.Where(ratio => !double.IsFinite(ratio.Value)).Select(ratio => ratio.Key)];
        return new(new EfficiencyResponse(
            ratios, [.. Enumerable.Range(0, Math.Max(StepsListed, best ?? 0) + 1).Select(theory.AfterSteps)], best,
            infinite.Length == 0 ? [] : [new("infinite-variance", $"The variance of {Phrases.List("method", infinite)} is infinite here, and so null. Use 'empirical-bayes', whose variance is always finite.")]));
    }

    private static EfficiencyComputation Prepare(Order order)
    {
        var request = order.Parse<EfficiencyRequest>();
        return new(new(request.GroupSize, request.Gamma));
    }
}
