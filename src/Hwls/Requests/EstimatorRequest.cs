using Hwls.Core.Estimators;
using Hwls.Core.Variances;

namespace Hwls;

/// <summary>How the weights are chosen.</summary>
public enum Method
{
    /// <summary>Each group's variance, shrunk towards a fitted prior.</summary>
    EmpiricalBayes,

    /// <summary>Equal weights.</summary>
    Ols,

    /// <summary>One step of weights from each group's own residuals.</summary>
    FullerRao,

    /// <summary>A fixed number of such steps.</summary>
    Iterated,

    /// <summary>Such steps until the fit converges.</summary>
    MaximumLikelihood,

    /// <summary>A number of such steps that is chosen from the data.</summary>
    Adaptive,

    /// <summary>The reciprocals of a variance estimate.</summary>
    PlugIn,

    /// <summary>A weight for each row, from a fitted variance function.</summary>
    Gls,

    /// <summary>The random effects, method and errors that suit the design.</summary>
    Auto,
}

/// <summary>A method and its options. An option of another method is refused.</summary>
public sealed record EstimatorRequest
{
    /// <summary>
    /// How the weights are chosen. Most callers want auto, which chooses a whole analysis from the design. The default,
    /// empirical-bayes, takes rows as independent unless the formula has random effects.
    /// </summary>
    public Method? Method { get; init; }

    /// <summary>empirical-bayes: how the prior's scale differs between groups. Default constant.</summary>
    public PriorModel? VarianceModel { get; init; }

    /// <summary>empirical-bayes and gls, with log-linear: the terms of the log variance, such as ~ log(x).</summary>
    public string? VarianceFormula { get; init; }

    /// <summary>empirical-bayes: the first passes, in which the prior is estimated. Default 3.</summary>
    public int? PriorUpdates { get; init; }

    /// <summary>empirical-bayes: the range of the prior's degrees of freedom. Default [1, 10].</summary>
    public double[]? GammaBounds { get; init; }

    /// <summary>
    /// empirical-bayes, maximum-likelihood and gls: stop at a step shorter than this many standard errors. Default
    /// 1e-8.
    /// </summary>
    public double? Tolerance { get; init; }

    /// <summary>
    /// empirical-bayes, maximum-likelihood and gls: stop, and warn, after this many weighted solves. Default 500.
    /// </summary>
    public int? MaxIterations { get; init; }

    /// <summary>
    /// iterated (default 2), plug-in (default 1) and gls (default: until it converges): the number of weighted solves,
    /// up to 100.
    /// </summary>
    public int? Steps { get; init; }

    /// <summary>adaptive: the most steps that may be chosen. Default 10.</summary>
    public int? MaxSteps { get; init; }

    /// <summary>adaptive: what the choice of steps minimises. Default determinant, or target if one is named.</summary>
    public StepCriterion? Criterion { get; init; }

    /// <summary>adaptive: the coefficient or target whose variance is minimised.</summary>
    public string? Target { get; init; }

    /// <summary>adaptive: merges groups that are too small.</summary>
    public CombineRequest? Combine { get; init; }

    /// <summary>plug-in: the variance estimate whose reciprocals are the weights. Default rebe-bootstrap.</summary>
    public VarianceEstimate? Variance { get; init; }

    /// <summary>plug-in: how far the two rebe estimates shrink, from 0 to 1. Default 1.</summary>
    public double? Lambda { get; init; }

    /// <summary>plug-in: the prior's signal-to-noise ratio, from which each group gets its own lambda.</summary>
    public double? SignalToNoise { get; init; }

    /// <summary>plug-in: the bayes estimate's prior degrees of freedom. Default 4.</summary>
    public double? PriorDf { get; init; }

    /// <summary>plug-in: the bayes estimate's prior mean. The default is the pooled variance.</summary>
    public double? PriorMean { get; init; }

    /// <summary>plug-in: the Gibbs draws that the bayes estimate keeps. Default 10,000.</summary>
    public int? Draws { get; init; }

    /// <summary>plug-in: the seed of the bayes estimate's sampler. Default 1, so that a fit always repeats.</summary>
    public long? Seed { get; init; }

    /// <summary>gls (default power) and empirical-bayes (default none): the function g in var(y) = σ²g².</summary>
    public VarianceFunction? VarianceFunction { get; init; }

    /// <summary>gls and empirical-bayes: the column that g is a function of. The default is the fitted mean.</summary>
    public string? Of { get; init; }

    /// <summary>gls and empirical-bayes: parameters of g to hold, such as {"power": 1}.</summary>
    public Dictionary<string, double>? Fixed { get; init; }

    /// <summary>
    /// With varianceFunction trend: pass from even doses to a dilution series without a jump, as auto does. Default
    /// false.
    /// </summary>
    public bool? Smooth { get; init; }

    /// <summary>
    /// gls: how the parameters of g are estimated. Default pseudo-likelihood, or reml with random effects.
    /// </summary>
    public ThetaMethod? ThetaMethod { get; init; }
}

/// <summary>Merges small groups with their neighbours.</summary>
public sealed record CombineRequest
{
    /// <summary>The column whose group means put the groups in order.</summary>
    [Description("The column whose group means put the groups in order.")]
    public required string By { get; init; }

    /// <summary>The fewest rows that a group may be left with. Default 3.</summary>
    public int? MinSize { get; init; }
}
