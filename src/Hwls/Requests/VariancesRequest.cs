using Hwls.Analyses;
using Hwls.Core.Variances;

namespace Hwls;

/// <summary>A request that estimates variances.</summary>
public abstract record VarianceOptionsRequest : DataRequest
{
    private protected VarianceOptionsRequest() { }

    /// <summary>Sets how far the two rebe estimates shrink, from 0 to 1. Default 1.</summary>
    public double? Lambda { get; init; }

    /// <summary>Sets the prior's signal-to-noise ratio, from which each group gets its own lambda.</summary>
    public double? SignalToNoise { get; init; }

    /// <summary>Sets the bayes estimate's prior degrees of freedom. Default 4.</summary>
    public double? PriorDf { get; init; }

    /// <summary>Sets the bayes estimate's prior mean. The default is the pooled variance.</summary>
    public double? PriorMean { get; init; }

    /// <summary>Sets the Gibbs draws that the bayes estimate keeps. Default 10,000.</summary>
    public int? Draws { get; init; }

    /// <summary>One seed always gives the same result. Without it one is drawn and returned.</summary>
    public long? Seed { get; init; }

    internal VarianceChoices Choices() => new(Lambda, SignalToNoise, PriorDf, PriorMean, Draws);
}

/// <summary>Data and a model, whose groups' variances are to be estimated from the OLS fit.</summary>
public sealed record VariancesRequest : VarianceOptionsRequest
{
    /// <summary>The estimates to compute. The default is all but bayes.</summary>
    public VarianceEstimate[]? Estimators { get; init; }
}
