using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling;

/// <summary>What a bootstrap found.</summary>
public sealed class BootstrapResult
{
    internal BootstrapResult(Matrix draws) => Draws = draws;

    /// <summary>The scheme that was used.</summary>
    public BootstrapScheme Scheme { get; internal init; }

    /// <summary>The seed that repeats it.</summary>
    public long Seed { get; internal init; }

    /// <summary>Replicates that could not be fitted, and were left out.</summary>
    public int Failed { get; internal init; }

    /// <summary>The coefficients' errors and intervals.</summary>
    public IReadOnlyList<BootstrapEstimate> Coefficients { get; internal init; } = [];

    /// <summary>The covariance of the replicates' coefficients.</summary>
    public IReadOnlyList<IReadOnlyList<double>> CovarianceMatrix { get; internal init; } = [];

    /// <summary>What the reader should know.</summary>
    public IReadOnlyList<FitWarning> Warnings { get; internal init; } = [];

    internal IReadOnlyList<BootstrapEstimate> Targets { get; init; } = [];

    /// <summary>A row to a replicate, with the coefficients and then the targets. A failed replicate is NaN.</summary>
    internal Matrix Draws { get; }
}

/// <summary>The bootstrap's view of one coefficient. NaN marks what is undefined.</summary>
public sealed record BootstrapEstimate
{
    internal BootstrapEstimate(string name) => Name = name;

    /// <summary>What was estimated.</summary>
    public string Name { get; }

    /// <summary>The standard deviation of the replicates.</summary>
    public double StandardError { get; internal init; }

    /// <summary>How much <see cref="StandardError"/> would vary between seeds.</summary>
    public double MonteCarloError { get; internal init; }

    /// <summary>The replicates' mean less the estimate.</summary>
    public double Bias { get; internal init; }

    /// <summary>
    /// <see cref="StandardError"/> over the error that takes the weights as known: what estimating them cost.
    /// </summary>
    public double RatioToModel { get; internal init; }

    /// <summary>The interval's lower end.</summary>
    public double Lower { get; internal init; }

    /// <summary>The interval's upper end.</summary>
    public double Upper { get; internal init; }
}
