using MathNet.Numerics;

namespace Hwls.Core.Inference;

/// <summary>How often rounded replicates tie by chance.</summary>
internal static class TieOdds
{
    // The count is discrete, so chance ties reach this level less often still.
    private const double Significance = 0.04;

    // The expectation rests on a model of the variances, whose small faults many groups would make significant.
    private const double LeastExcess = 2;

    /// <summary>
    /// The chance that n normal readings round alike: (Δ/σ√(2π))ⁿ⁻¹/√n for a fine step, averaged over σ² = τ/(χ²_γ/γ).
    /// </summary>
    /// <param name="size">n.</param>
    /// <param name="squaredStep">Δ²/τ.</param>
    /// <param name="gamma">γ.</param>
    public static double Chance(int size, double squaredStep, double gamma)
    {
        double half = (size - 1) / 2.0;
        double logMoment = SpecialFunctions.GammaLn((gamma / 2) + half) - SpecialFunctions.GammaLn(gamma / 2);
        double logPower = half * Math.Log(squaredStep / (Math.PI * gamma));
        return Math.Min(1, Math.Exp(logMoment + logPower) / Math.Sqrt(size));
    }

    /// <summary>By the upper tail of Poisson's distribution.</summary>
    public static bool AreTooMany(int found, double expected) =>
        found > LeastExcess * expected && SpecialFunctions.GammaLowerRegularized(found, expected) < Significance;
}
