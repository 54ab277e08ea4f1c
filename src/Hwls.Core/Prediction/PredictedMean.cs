using Hwls.Core.Inference;

namespace Hwls.Core.Prediction;

/// <summary>
/// The fitted mean at a point with its variance, and a new observation's own variance if that is known.
/// </summary>
internal readonly record struct PredictedMean(
    double Mean,
    ErrorVariance OfMean,
    ErrorVariance? OfObservation,
    double MostDf
)
{
    /// <summary>What observations in a new group share, however many they are.</summary>
    public NewGroupEffect? OfNewGroup { get; init; }

    /// <summary>The variance of the mean of some new observations less the fitted mean, with its df.</summary>
    public ErrorVariance OfDifference(int observations)
    {
        var (variance, df) = OfObservation ?? new(double.NaN, double.NaN);
        var own = new ErrorVariance(variance / observations, df);
        if (OfNewGroup is not { } effect)
        {
            var sum = Add(OfMean, own);
            return sum with { Df = Math.Min(MostDf, sum.Df) };
        }

        // Satterthwaite's, for the mean squares between groups and within them.
        double total = OfMean.Variance + effect.Variance + own.Variance;
        double between = (OfMean.Variance + effect.Scatter) / total;
        double within = own.Variance / total;
        double noise = (between * between / effect.Df) + (within * within / own.Df);
        return new(total, Math.Max(1 / noise, Math.Min(effect.Df, own.Df)));
    }

    /// <summary>Both parts may rest on the same few residuals, so their errors are added as if they did.</summary>
    public static ErrorVariance Add(ErrorVariance first, ErrorVariance second)
    {
        double total = first.Variance + second.Variance;
        double share = total > 0 ? first.Variance / total : 0;
        double noise = (share / Math.Sqrt(first.Df)) + ((1 - share) / Math.Sqrt(second.Df));
        return new(total, 1 / (noise * noise));
    }
}
