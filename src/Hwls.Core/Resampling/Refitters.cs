using Hwls.Core.Estimators;
using Hwls.Core.Inference;
using Hwls.Core.Resampling.Lanes;

namespace Hwls.Core.Resampling;

/// <summary>Chooses how one design is refitted again and again.</summary>
internal static class Refitters
{
    /// <summary>A multiple of every refitter's lane count.</summary>
    public const int LaneMultiple = 16;

    /// <summary>
    /// Whether the vectorised path serves: the default method, on a linear mean with few coefficients.
    /// </summary>
    public static bool UseLanes(Estimator estimator, DataSet data, RefitNeeds needs) =>
        estimator.AsConstantPrior is not null
        && data.Source.Effects is null
        && !needs.ByGroup
        && LaneDesign.Suits(data)
        && needs.Intervals is null or CovarianceType.Corrected or CovarianceType.Asymptotic or CovarianceType.Model;

    /// <summary>Does what all threads can share, and returns the maker of each one's refitter.</summary>
    /// <param name="estimator">The method.</param>
    /// <param name="data">The design.</param>
    /// <param name="truth">The coefficients to whose mean the errors are added.</param>
    /// <param name="variances">About what each group's errors will have, which only conditions the arithmetic.</param>
    /// <param name="needs">What each refit must give.</param>
    public static Func<IErrorRefitter> Prepare(
        Estimator estimator,
        DataSet data,
        double[] truth,
        double[] variances,
        RefitNeeds needs
    )
    {
        if (estimator.AsConstantPrior is { } bayes && UseLanes(estimator, data, needs))
        {
            var design = new LaneDesign(data, variances);
            return () => new LaneRefitter(bayes, design, truth, needs);
        }

        return () => new PlainRefitter(estimator, data, truth, needs);
    }
}
