using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Simulation;

/// <summary>Fills in the coefficients' variances under generalised least squares with the true covariance.</summary>
/// <param name="variances">The groups' true ones.</param>
internal delegate void BestVariances(ReadOnlySpan<double> variances, Span<double> result);

/// <summary>A simulation's true random effects.</summary>
internal abstract class EffectLaw
{
    /// <summary>Adds a draw of all effects to the scaled rows' errors.</summary>
    public abstract void AddTo(ref RandomStream random, Span<double> errors);

    /// <summary>For one thread.</summary>
    public abstract BestVariances Best(GroupedDesign grouped);
}
