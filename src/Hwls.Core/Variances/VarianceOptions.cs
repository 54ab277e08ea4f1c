namespace Hwls.Core.Variances;

/// <summary>The estimates of a group's variance that Shao (1992) compares.</summary>
public enum VarianceEstimate
{
    /// <summary>The residual variance of the group's own fit.</summary>
    Sample,

    /// <summary>The group's mean squared residual, v_i.</summary>
    AverageSquaredResidual,

    /// <summary>Rao's unbiased quadratic estimate. It may be negative, or not exist.</summary>
    Minque,

    /// <summary>Shao (3.4): shrunk towards the pooled variance.</summary>
    RebeBootstrap,

    /// <summary>Shao (3.5): shrunk towards the groups that are near in the design.</summary>
    RebeWeighted,

    /// <summary>Shao (2.3): the posterior mean, by Gibbs sampling.</summary>
    Bayes,
}

/// <summary>Options of the variance estimates.</summary>
public sealed class VarianceOptions
{
    /// <summary>λ, how far the two resampling estimates shrink.</summary>
    public double Lambda
    {
        get;
        init => field = Option.Between(value, 0, 1, "lambda");
    } = 1;

    /// <summary>
    /// The prior's signal-to-noise ratio. When given, λ_i = n_i/(2(ratio + 1) + n_i) replaces <see cref="Lambda"/>.
    /// </summary>
    public double? SignalToNoise
    {
        get;
        init => field = value is { } ratio ? Option.Between(ratio, 0, 1e12, "signalToNoise") : null;
    }

    /// <summary>The Bayes estimate's prior degrees of freedom, Shao's 2p_i.</summary>
    public double PriorDf
    {
        get;
        init => field = Option.Between(value, 1e-3, 1e9, "priorDf");
    } = 4;

    /// <summary>The Bayes estimate's prior mean; null for the pooled variance.</summary>
    public double? PriorMean
    {
        get;
        init => field = value is { } mean ? Option.Positive(mean, "priorMean") : null;
    }

    /// <summary>The Gibbs draws to keep. A tenth as many again are run first and discarded.</summary>
    public int Draws
    {
        get;
        init => field = Option.Between(value, 100, 10_000_000, "draws");
    } = 10_000;

    /// <summary>The Gibbs sampler's seed.</summary>
    public long Seed { get; init; } = 1;
}
