namespace Hwls;

/// <summary>
/// Large-sample variances over that of weighting by the true variances. One that is infinite is null.
/// </summary>
public sealed class EfficiencyResponse : Response
{
    internal EfficiencyResponse() { }

    /// <summary>The ratios of ols, fuller-rao, maximum-likelihood and empirical-bayes.</summary>
    public required IReadOnlyDictionary<string, double> VarianceRatios { get; init; }

    /// <summary>The ratio of iterated after 0, 1, 2, ... steps.</summary>
    public required IReadOnlyList<double> ByStep { get; init; }

    /// <summary>The number of steps with the least ratio.</summary>
    public required int? OptimalSteps { get; init; }

    /// <summary>What the reader should know.</summary>
    public required IReadOnlyList<WarningResponse> Warnings { get; init; }
}

/// <summary>Jiang's approximation to the bias that skewed errors give empirical-bayes.</summary>
public sealed class SkewBiasResponse : Response
{
    internal SkewBiasResponse() { }

    /// <summary>ξ₀, by simulation.</summary>
    public required double Xi0 { get; init; }

    /// <summary>Its Monte Carlo error.</summary>
    public required double MonteCarloError { get; init; }

    /// <summary>The seed that repeats it.</summary>
    public required long Seed { get; init; }

    /// <summary>With a design: the direction of the bias, by coefficient.</summary>
    public required IReadOnlyList<double>? A { get; init; }

    /// <summary>With a design: ξ₀ times a.</summary>
    public required IReadOnlyList<double>? Bias { get; init; }

    /// <summary>What the reader should know.</summary>
    public required IReadOnlyList<WarningResponse> Warnings { get; init; }
}
