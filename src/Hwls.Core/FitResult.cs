using Hwls.Core.Fitting;
using Hwls.Core.Inference;

namespace Hwls.Core;

/// <summary>A fitted model. It never changes, and may be shared between threads.</summary>
public sealed class FitResult
{
    internal FitResult(FittedModel fit, Func<FittedModel> refit)
    {
        Coefficients = fit.Coefficients;
        CovarianceMatrix = fit.CovarianceMatrix;
        CovarianceType = fit.CovarianceType;
        Groups = fit.Groups;
        Converged = fit.Converged;
        Iterations = fit.Iterations;
        Warnings = fit.Warnings;
        Refit = refit;
    }

    /// <summary>The coefficients, with their errors, tests and intervals.</summary>
    public IReadOnlyList<Estimate> Coefficients { get; }

    /// <summary>The coefficients' covariance.</summary>
    public IReadOnlyList<IReadOnlyList<double>> CovarianceMatrix { get; }

    /// <summary>The type that was used. A warning says so if it is not the one asked for.</summary>
    public CovarianceType CovarianceType { get; }

    /// <summary>Each group's size, weight and variance.</summary>
    public IReadOnlyList<GroupEstimate> Groups { get; }

    /// <summary>Whether the method reached its end.</summary>
    public bool Converged { get; }

    /// <summary>Weighted solves after the OLS start.</summary>
    public int Iterations { get; }

    /// <summary>What the reader should know.</summary>
    public IReadOnlyList<FitWarning> Warnings { get; }

    /// <summary>Makes the same fit again, with the working state that a bootstrap needs.</summary>
    internal Func<FittedModel> Refit { get; }
}
