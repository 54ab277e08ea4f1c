using Hwls.Core.Numerics;
using Hwls.Core.Resampling.Lanes.Problems;

namespace Hwls.Core.Resampling.Lanes.Pivots;

/// <summary>What each lane's refit is studentized by.</summary>
internal abstract class LaneCovariance<T>(LaneProblem<T> problem)
    where T : unmanaged, ILanes<T>
{
    private readonly double[] carried = new double[problem.CoefficientCount];

    /// <summary>The covariance of δ, packed. In the coefficients a contrast could lose its digits.</summary>
    protected LaneArray<T> Meat { get; } = new(Packed.Length(problem.CoefficientCount));

    /// <summary>Follows the latest fit, once that has been measured.</summary>
    public abstract void Update();

    public double Variance(int lane, ReadOnlySpan<double> contrast)
    {
        ReadOnlySpan<double> meat = Meat.Values[lane..];
        ReadOnlySpan<double> basis = problem.Design.ToCoefficients.Values;
        double variance = 0;
        for (int j = 0, m = 0; j < contrast.Length; j++)
        {
            double own = basis[(j * contrast.Length) + j] * contrast[j];
            double earlier = 0;
            for (int l = 0; l < j; l++)
            {
                own += basis[(j * contrast.Length) + l] * contrast[l];
                earlier += meat[m++ * T.Count] * carried[l];
            }

            carried[j] = own;
            variance += own * ((2 * earlier) + (meat[m++ * T.Count] * own));
        }

        return variance;
    }
}
