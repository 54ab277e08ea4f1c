using Hwls.Core.Estimators;

namespace Hwls.Core.Resampling;

internal static class Refitters
{
    /// <summary>A multiple of every refitter's lane count.</summary>
    public const int LaneMultiple = 16;

    public static IErrorRefitter Create(Estimator estimator, DataSet data, double[] truth, RefitNeeds needs) => new PlainRefitter(estimator, data, truth, needs);
}
