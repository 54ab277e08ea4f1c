using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

internal static class EffectsCorrection
{
    public static ClusterCovariance Apply(ClusterScores scores, double scale, double sharedRounding)
    {
        var core = ClusterCovariance.SumOfOuterProducts(scores.Scores);
        Kernels.AddScaled(core.Values, scale, scores.Unseen.Values);
        _ = sharedRounding;
        return new(CovarianceType.Corrected, scores, core);
    }
}
