namespace Hwls.Core.Inference;

/// <summary>How the coefficients' covariance is estimated.</summary>
public enum CovarianceType
{
    /// <summary>
    /// <see cref="Asymptotic"/> with small-sample corrections and degrees of freedom for each coefficient.
    /// </summary>
    Corrected,

    /// <summary>The papers' formula, which counts the estimation of the weights.</summary>
    Asymptotic,

    /// <summary>Weights taken as known up to scale. Too small when they were estimated from small groups.</summary>
    Model,

    /// <summary>The row sandwich, with weights taken as known.</summary>
    Hc0,

    /// <summary><see cref="Hc0"/> times N/(N − p).</summary>
    Hc1,

    /// <summary>The row sandwich with each squared residual over 1 − leverage.</summary>
    Hc2,

    /// <summary>The row sandwich with each squared residual over (1 − leverage)².</summary>
    Hc3,

    /// <summary>Refits without each group in turn. Valid when rows in a group are correlated.</summary>
    Jackknife,

    /// <summary>
    /// The sandwich of whole groups, with Bell and McCaffrey's correction. Valid when rows in a group are correlated.
    /// </summary>
    Cluster,

    /// <summary>
    /// For random effects: <see cref="Corrected"/>, but no smaller than <see cref="Model"/>, and wider the further the
    /// weights move the fit.
    /// </summary>
    Cautious,

    /// <summary>
    /// For groups that each have their own mean: each group's variance, with one more degree of freedom from the others.
    /// </summary>
    Moderated,
}
