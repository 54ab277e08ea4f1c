using Hwls.Core.Inference;

namespace Hwls.Core.Prediction;

/// <summary>
/// The fitted mean at a point with its variance, and a new observation's own variance if that is known.
/// </summary>
internal readonly record struct PredictedMean(double Mean, Reference OfMean, Reference? OfObservation, double MostDf)
{
    /// <summary>What observations in a new group share, however many they are.</summary>
    public NewGroupEffect? OfNewGroup { get; init; }

    /// <summary>The variance of the mean of some new observations less the fitted mean, with its df.</summary>
    /// <param name="observations">0 for the true mean itself.</param>
    public Reference OfDifference(int observations)
    {
        if (observations == 0)
        {
            return OfMean;
        }

        var own = (OfObservation ?? new(double.NaN, double.NaN)).Times(1.0 / observations);
        if (OfNewGroup is not { } effect)
        {
            var sum = Reference.Sum(OfMean, own);
            return sum with { Df = Math.Min(MostDf, sum.Df) };
        }

        // Satterthwaite's, for the mean squares between groups and within them.
        double total = OfMean.Variance + effect.Variance + own.Variance;
        double between = (OfMean.Variance + effect.Scatter) / total;
        double within = own.Variance / total;
        double noise = (between * between / effect.Df) + (within * within / own.Df);
        return new(total, Math.Max(1 / noise, Math.Min(effect.Df, own.Df)))
        {
            Parts = Reference.PartsOfSum(own, new(total - own.Variance, effect.Df)),
        };
    }
}
