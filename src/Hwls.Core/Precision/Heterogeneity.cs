using Hwls.Core.Fitting;
using Hwls.Core.Numerics;
using Hwls.Core.Prediction;

namespace Hwls.Core.Precision;

/// <summary>How far results differ beyond their known errors.</summary>
/// <param name="Q">Cochran's: the weighted squares about the fit without effects.</param>
/// <param name="ISquared">τ² over itself and the typical known variance.</param>
/// <param name="TauLimits">Null unless each group has one result and a random intercept.</param>
internal sealed record Heterogeneity(
    double Q,
    int Df,
    double ISquared,
    double Tau,
    (double Lower, double Upper)? TauLimits
)
{
    public double PValue => Tails.UpperChiSquare(Q, Df);

    /// <summary>Null unless the fit has known errors and effects.</summary>
    public static Heterogeneity? Of(FittedModel fit)
    {
        if (fit.Data.Source is not { HasKnownErrors: true, Effects: not null })
        {
            return null;
        }

        var profile = new TauProfile(fit.Data);
        double between = fit.Groupings.Sum(grouping => grouping.MeanVariance);
        return new(
            profile.Q(0),
            fit.Data.ResidualDf,
            between / (between + profile.TypicalVariance),
            Math.Sqrt(between),
            TauProfile.Suits(fit.Data)
                ? (profile.Quantile((1 - fit.Level) / 2), profile.Quantile((1 + fit.Level) / 2))
                : null
        );
    }
}
