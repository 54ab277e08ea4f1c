namespace Hwls.Core.Estimators;

/// <summary>Chen and Shao's Theorem 3: after m steps in groups of n, the covariance is φ(m)a + ψ(m)b.</summary>
internal static class StepTheory
{
    public static double Phi(int steps, double groupSize)
    {
        double q = 2 / groupSize;
        double power = Math.Pow(q, steps);
        double c = (1 - power) / (1 - q);
        return (c * c) + (2 * c * power);
    }

    public static double Psi(int steps, double groupSize) => Math.Pow(2 / groupSize, 2 * steps);
}
