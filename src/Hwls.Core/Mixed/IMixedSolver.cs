using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>Generalised least squares under V = R + ZDZ', for a given D.</summary>
internal interface IMixedSolver
{
    /// <summary>D's eigenvectors, as columns.</summary>
    Matrix Axes { get; }

    /// <summary>The roots of D's eigenvalues.</summary>
    double[] StandardDeviations { get; }

    /// <summary>By group, one over the root of its variance within.</summary>
    double[] RootWeights { get; }

    /// <summary>T, with T'T = X'V⁻¹X, in its leading p columns.</summary>
    Matrix Factor { get; }

    /// <summary>The coefficients, in the basis of X.</summary>
    double[] Position { get; }

    /// <summary>r'V⁻¹r.</summary>
    double Squares { get; }

    /// <summary>log|V| + log|X'V⁻¹X|, less what does not depend on D.</summary>
    double LogDeterminants { get; }

    /// <summary>Call whenever the response or the rows' variances have changed.</summary>
    void PoolWithin();

    void Solve();
}
