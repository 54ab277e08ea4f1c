using Hwls.Core.Inference;
using Hwls.Core.Simulation;
using Hwls.Core.Variances;
using Hwls.Service.Fits;
using Hwls.Service.Variances;

namespace Hwls.Service.Simulations;

internal enum VarianceLawKind
{
    Fixed,
    InverseGamma,
}

internal enum ErrorDistribution
{
    Normal,
    Gamma,
    T,
}

[Description("A Monte Carlo study. The data is the design, and needs no response column.")]
internal sealed record SimulationRequest : VarianceOptionsRequest
{
    [Description("The true coefficients, in the formula's order.")]
    public required double[] Coefficients { get; init; }

    [Description("""The groups' true variances, such as {"model": "inverse-gamma", "gamma": 3}.""")]
    public required VarianceLawRequest Variances { get; init; }

    [Description("The errors' distribution. Default normal.")]
    public ErrorLawRequest? Errors { get; init; }

    [Description("The methods to study. The default is empirical-bayes and ols, unless only variance estimates are asked for.")]
    public EstimatorRequest[]? Estimators { get; init; }

    [Description(AnalysisRequest.CovarianceHelp)]
    public CovarianceType? Covariance { get; init; }

    [Description("The variance estimates to study.")]
    public VarianceEstimate[]? VarianceEstimators { get; init; }

    [Description("The number of simulated data sets. Default 2,000.")]
    public int? Replicates { get; init; }
}

[Description("Fixed variances, or ones drawn anew in each replicate as τ over χ²(gamma)/gamma.")]
internal sealed record VarianceLawRequest
{
    [Description("Which of the two: fixed or inverse-gamma.")]
    public required VarianceLawKind Model { get; init; }

    [Description("fixed: one variance for each group, in order of first appearance.")]
    public double[]? Values { get; init; }

    [Description("inverse-gamma: the degrees of freedom. The smaller, the more the groups differ.")]
    public double? Gamma { get; init; }

    [Description("inverse-gamma: τ = scale × mean^meanPower. Default 1.")]
    public double? Scale { get; init; }

    [Description("inverse-gamma: the power of the group's true mean in τ. Default 0.")]
    public double? MeanPower { get; init; }

    public VarianceLaw ToLaw(DataSet design, double[] coefficients) => this switch
    {
        { Model: VarianceLawKind.Fixed, Values: { } values, Gamma: null, Scale: null, MeanPower: null } => VarianceLaw.Fixed(design, values),
        { Model: VarianceLawKind.InverseGamma, Values: null, Gamma: { } gamma } => VarianceLaw.InverseGamma(design, coefficients, gamma, Scale ?? 1, MeanPower ?? 0),
        _ => throw RefusalException.Invalid("invalid-option", "'variances' must be model 'fixed' with 'values' alone, or model 'inverse-gamma' with 'gamma' and perhaps 'scale' and 'meanPower'."),
    };
}

[Description("A distribution with mean 0 and variance 1.")]
internal sealed record ErrorLawRequest
{
    [Description("Its family. Default normal.")]
    public ErrorDistribution? Distribution { get; init; }

    [Description("gamma: the shape. The smaller, the more skewed.")]
    public double? Shape { get; init; }

    [Description("t: the degrees of freedom, above 2.")]
    public double? Df { get; init; }

    public ErrorLaw ToLaw() => this switch
    {
        { Distribution: null or ErrorDistribution.Normal, Shape: null, Df: null } => ErrorLaw.Normal,
        { Distribution: ErrorDistribution.Gamma, Shape: { } shape, Df: null } => ErrorLaw.Gamma(shape),
        { Distribution: ErrorDistribution.T, Shape: null, Df: { } df } => ErrorLaw.StudentT(df),
        _ => throw RefusalException.Invalid("invalid-option", "'errors' must be distribution 'normal' alone, 'gamma' with 'shape', or 't' with 'df'."),
    };
}
