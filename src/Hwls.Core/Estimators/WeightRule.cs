namespace Hwls.Core.Estimators;

/// <summary>How a method makes its weights, which is all that a refit needs to know of it.</summary>
internal abstract record WeightRule
{
    /// <summary>One for all.</summary>
    public sealed record Equal : WeightRule;

    /// <summary>1/v_i, for a set number of steps from OLS.</summary>
    public sealed record MeanSquareSteps(int Steps) : WeightRule;

    /// <summary>1/v_i, at their fixed point.</summary>
    public sealed record MeanSquares(Convergence Convergence) : WeightRule;

    /// <summary>Each group's variance shrunk towards a fitted prior.</summary>
    public sealed record Moderated(EmpiricalBayes Options) : WeightRule;

    /// <summary>A variance function whose logarithm is linear in θ, by pseudo-likelihood or with θ held.</summary>
    public sealed record LogLinear(GeneralisedLeastSquares Options) : WeightRule;
}
