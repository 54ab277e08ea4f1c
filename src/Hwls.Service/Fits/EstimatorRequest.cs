using Hwls.Core.Estimators;
using Hwls.Core.Variances;

namespace Hwls.Service.Fits;

internal enum Method
{
    EmpiricalBayes,
    Ols,
    FullerRao,
    Iterated,
    MaximumLikelihood,
    Adaptive,
    PlugIn,
    Gls,
}

[Description("A method and its options. An option of another method is refused.")]
internal sealed record EstimatorRequest
{
    [Description("How the weights are chosen. Default empirical-bayes.")]
    public Method? Method { get; init; }

    [Description("empirical-bayes: how the prior's scale differs between groups. Default constant.")]
    public PriorModel? VarianceModel { get; init; }

    [Description("empirical-bayes and gls, with log-linear: the terms of the log variance, such as ~ log(x).")]
    public string? VarianceFormula { get; init; }

    [Description("empirical-bayes: the first passes, in which the prior is estimated. Default 3.")]
    public int? PriorUpdates { get; init; }

    [Description("empirical-bayes: the range of the prior's degrees of freedom. Default [1, 10].")]
    public double[]? GammaBounds { get; init; }

    [Description("empirical-bayes, maximum-likelihood and gls: stop at a step shorter than this many standard errors. Default 1e-8.")]
    public double? Tolerance { get; init; }

    [Description("empirical-bayes, maximum-likelihood and gls: stop, and warn, after this many weighted solves. Default 500.")]
    public int? MaxIterations { get; init; }

    [Description("iterated (default 2), plug-in (default 1) and gls (default: until it converges): the number of weighted solves, up to 100.")]
    public int? Steps { get; init; }

    [Description("adaptive: the most steps that may be chosen. Default 10.")]
    public int? MaxSteps { get; init; }

    [Description("adaptive: what the choice of steps minimises. Default determinant, or target if one is named.")]
    public StepCriterion? Criterion { get; init; }

    [Description("adaptive: the coefficient or target whose variance is minimised.")]
    public string? Target { get; init; }

    [Description("adaptive: merges groups that are too small.")]
    public CombineRequest? Combine { get; init; }

    [Description("plug-in: the variance estimate whose reciprocals are the weights. Default rebe-bootstrap.")]
    public VarianceEstimate? Variance { get; init; }

    [Description("plug-in: " + Variances.VarianceChoices.LambdaHelp)]
    public double? Lambda { get; init; }

    [Description("plug-in: " + Variances.VarianceChoices.SignalToNoiseHelp)]
    public double? SignalToNoise { get; init; }

    [Description("plug-in: " + Variances.VarianceChoices.PriorDfHelp)]
    public double? PriorDf { get; init; }

    [Description("plug-in: " + Variances.VarianceChoices.PriorMeanHelp)]
    public double? PriorMean { get; init; }

    [Description("plug-in: " + Variances.VarianceChoices.DrawsHelp)]
    public int? Draws { get; init; }

    [Description("plug-in: the seed of the bayes estimate's sampler. Default 1, so that a fit always repeats.")]
    public long? Seed { get; init; }

    [Description("gls: the function g in var(y) = σ²g². Default power.")]
    public VarianceFunction? VarianceFunction { get; init; }

    [Description("gls: the column that g is a function of. The default is the fitted mean.")]
    public string? Of { get; init; }

    [Description("""gls: parameters of g to hold, such as {"power": 1}.""")]
    public Dictionary<string, double>? Fixed { get; init; }

    [Description("gls: how the parameters of g are estimated. Default pseudo-likelihood.")]
    public ThetaMethod? ThetaMethod { get; init; }
}

[Description("Merges small groups with their neighbours.")]
internal sealed record CombineRequest
{
    [Description("The column whose group means put the groups in order.")]
    public required string By { get; init; }

    [Description("The fewest rows that a group may be left with. Default 3.")]
    public int? MinSize { get; init; }
}
