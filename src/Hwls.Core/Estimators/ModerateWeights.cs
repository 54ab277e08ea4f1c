using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators;

/// <summary>
/// Groups' relative weights under a prior with moderate df. They keep one noisy group from deciding a variance
/// function, and unlike a fitted prior's they follow the squares smoothly, so the cycles settle.
/// </summary>
internal static class ModerateWeights
{
    private const int Passes = 8;

    public static void Fill(ReadOnlySpan<double> squares, ReadOnlySpan<double> df, Span<double> weights)
    {
        weights.Fill(1);
        for (int pass = 0; pass < Passes; pass++)
        {
            double scale = Kernels.Dot(weights, squares) / Kernels.Sum(df);
            for (int i = 0; scale > 0 && i < weights.Length; i++)
            {
                weights[i] = (df[i] + LogChiSquare.ModerateDf) / ((squares[i] / scale) + LogChiSquare.ModerateDf);
            }
        }
    }
}
