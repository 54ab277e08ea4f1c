using Hwls.Core.Fitting;
using Hwls.Core.Numerics;
using Hwls.Core.Resampling.Lanes;

namespace Hwls.Core.Resampling;

/// <summary>Chooses how one design is refitted again and again.</summary>
internal static class Refitters
{
    /// <summary>A multiple of every refitter's lane count.</summary>
    public const int LaneMultiple = 16;

    /// <summary>Does what all threads can share, and returns the maker of each one's refitter.</summary>
    public static Func<IErrorRefitter> Prepare(FittedModel fit, RefitNeeds needs)
    {
        var estimator = fit.Estimator;
        var data = fit.Data;
        double[] truth = fit.Problem.Coefficients;
        int width = LaneMethod.Width(estimator, data, needs);
        if (width > 0)
        {
            // They only condition the arithmetic.
            double[] variances = Array.ConvertAll(fit.Problem.Weights, weight => 1 / weight);
            var design = new LaneDesign(data, truth, estimator.WeighsRows, variances);
            if (LaneMethod.Suits(design, needs))
            {
                var method = new LaneMethod(estimator, design, needs);
                return () =>
                    width == OneLane.Count ? new LaneRefitter<OneLane>(method) : new LaneRefitter<EightLanes>(method);
            }
        }

        return () => new PlainRefitter(estimator, data, truth, needs, loosensSearches: true);
    }
}
