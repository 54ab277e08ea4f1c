using Hwls.Core;
using Hwls.Core.Inference;
using Hwls.Core.Simulation;
using Hwls.Core.Variances;
using Hwls.Formulas;

namespace Hwls;

/// <summary>Where a simulation's true variances come from.</summary>
public enum VarianceLawKind
{
    /// <summary>They are given.</summary>
    Fixed,

    /// <summary>They are drawn anew in each replicate.</summary>
    InverseGamma,
}

/// <summary>The family of a simulation's errors.</summary>
public enum ErrorDistribution
{
    /// <summary>Normal.</summary>
    Normal,

    /// <summary>Gamma, which is skewed.</summary>
    Gamma,

    /// <summary>Student's t, which has heavy tails.</summary>
    T,
}

/// <summary>A Monte Carlo study. The data is the design, and needs no response column.</summary>
public sealed record SimulationRequest : VarianceOptionsRequest
{
    /// <summary>The true coefficients, in the formula's order.</summary>
    [Description("The true coefficients, in the formula's order.")]
    public required double[] Coefficients { get; init; }

    /// <summary>The groups' true variances, such as {"model": "inverse-gamma", "gamma": 3}.</summary>
    [Description("""The groups' true variances, such as {"model": "inverse-gamma", "gamma": 3}.""")]
    public required VarianceLawRequest Variances { get; init; }

    /// <summary>How the groups' own coefficients differ from the true ones. By default they do not.</summary>
    public EffectLawRequest? Effects { get; init; }

    /// <summary>The errors' distribution. Default normal.</summary>
    public ErrorLawRequest? Errors { get; init; }

    /// <summary>
    /// The methods to study. The default is empirical-bayes and ols, unless only variance estimates or the precision
    /// are asked for.
    /// </summary>
    public EstimatorRequest[]? Estimators { get; init; }

    /// <summary>
    /// How standard errors are estimated. Default corrected, which counts the estimation of the weights.
    /// </summary>
    public CovarianceType? Covariance { get; init; }

    /// <summary>The variance estimates to study.</summary>
    public VarianceEstimate[]? VarianceEstimators { get; init; }

    /// <summary>Asks how the intervals of a precision study would do; {} takes the defaults.</summary>
    public PrecisionRequest? Precision { get; init; }

    /// <summary>The number of simulated data sets. Default 2,000.</summary>
    public int? Replicates { get; init; }
}

/// <summary>Fixed variances, or ones drawn anew in each replicate as τ over χ²(gamma)/gamma.</summary>
public sealed record VarianceLawRequest
{
    /// <summary>Which of the two: fixed or inverse-gamma.</summary>
    [Description("Which of the two: fixed or inverse-gamma.")]
    public required VarianceLawKind Model { get; init; }

    /// <summary>fixed: one variance for each group, in order of first appearance.</summary>
    public double[]? Values { get; init; }

    /// <summary>inverse-gamma: the degrees of freedom. The smaller, the more the groups differ.</summary>
    public double? Gamma { get; init; }

    /// <summary>inverse-gamma: τ = scale × mean^meanPower. Default 1.</summary>
    public double? Scale { get; init; }

    /// <summary>inverse-gamma: the power of the group's true mean in τ. Default 0.</summary>
    public double? MeanPower { get; init; }

    internal VarianceLaw ToLaw(DataSet design, double[] coefficients) =>
        this switch
        {
            { Model: VarianceLawKind.Fixed, Values: { } values, Gamma: null, Scale: null, MeanPower: null } =>
                VarianceLaw.Fixed(design, values),
            { Model: VarianceLawKind.InverseGamma, Values: null, Gamma: { } gamma } => VarianceLaw.InverseGamma(
                design,
                coefficients,
                gamma,
                Scale ?? 1,
                MeanPower ?? 0
            ),
            _ => throw RefusalException.InvalidOption(
                "variances",
                "'variances' must be model 'fixed' with 'values' alone, "
                    + "or model 'inverse-gamma' with 'gamma' and perhaps 'scale' and 'meanPower'."
            ),
        };
}

/// <summary>Independent normal random effects, drawn anew in each replicate.</summary>
public sealed record EffectLawRequest
{
    /// <summary>
    /// For the groups: one for each coefficient, in the formula's order; 0 for one that does not vary.
    /// </summary>
    public double[] StandardDeviations { get; init; } = [];

    /// <summary>
    /// In place of those, for the formula's groupings by name: one standard deviation for each of its terms, as in
    /// {"site": [2], "site:day": [1]}. A grouping that is left out has no effects.
    /// </summary>
    public OrderedDictionary<string, double[]>? Groupings { get; init; }

    internal EffectLaw ToLaw(DataSet design, double[] coefficients)
    {
        const string Field = "effects.groupings";
        if (Groupings is null)
        {
            return new CoefficientEffects(design, coefficients, StandardDeviations);
        }

        RefusalException.RequireOption(StandardDeviations is [], Field, "given without 'standardDeviations'");
        var terms = design.Source.Effects
            ?? throw RefusalException.InvalidOption(
                Field,
                $"'{Field}' names terms of 'formula' such as (1 | day), and it has none. Add them."
            );
        double[] deviations = new double[terms.Names.Count];
        foreach (var (name, values) in Groupings)
        {
            var grouping = terms.Groupings[
                GroupingNames.Require(name, [.. terms.Groupings.Select(each => each.Name)], Field)
            ];
            RefusalException.RequireOption(
                values.Length == grouping.TermCount,
                Field,
                $"for {Phrases.Quote(name)} one value for each of "
                    + $"{Phrases.List("term", terms.Names.Take(grouping.Terms))}"
            );
            Array
                .ConvertAll(values, value => Option.Between(value, 0, 1e50, Field))
                .CopyTo(deviations.AsSpan(grouping.Terms));
        }

        return new GroupingEffects(design, terms, deviations);
    }
}

/// <summary>A distribution with mean 0 and variance 1.</summary>
public sealed record ErrorLawRequest
{
    /// <summary>Its family. Default normal.</summary>
    public ErrorDistribution? Distribution { get; init; }

    /// <summary>gamma: the shape. The smaller, the more skewed.</summary>
    public double? Shape { get; init; }

    /// <summary>t: the degrees of freedom, above 2.</summary>
    public double? Df { get; init; }

    internal ErrorLaw ToLaw() =>
        this switch
        {
            { Distribution: null or ErrorDistribution.Normal, Shape: null, Df: null } => ErrorLaw.Normal,
            { Distribution: ErrorDistribution.Gamma, Shape: { } shape, Df: null } => ErrorLaw.Gamma(shape),
            { Distribution: ErrorDistribution.T, Shape: null, Df: { } df } => ErrorLaw.StudentT(df),
            _ => throw RefusalException.InvalidOption(
                "errors",
                "'errors' must be distribution 'normal' alone, 'gamma' with 'shape', or 't' with 'df'."
            ),
        };
}
