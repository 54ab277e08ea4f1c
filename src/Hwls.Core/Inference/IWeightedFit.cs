using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>What a sandwich reads of a fit without effects, whichever method made it.</summary>
internal interface IWeightedFit
{
    WeightedProblem Problem { get; }

    WeightHistory History { get; }

    /// <summary>What one over a weight must be multiplied by to give a variance.</summary>
    double VarianceScale { get; }

    /// <summary>
    /// Adds, in whitened coordinates, what estimating the weights costs beyond the first order that <see
    /// cref="History"/> covers.
    /// </summary>
    void AddSecondOrder(WhitenedDesign design, Matrix covariance);

    /// <summary>Fills in each group's variance by the method's own model. False if that is the same for all.</summary>
    bool TryModelVariances(Span<double> variances);
}
