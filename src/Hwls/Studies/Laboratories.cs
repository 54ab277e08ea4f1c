using Hwls.Core;
using Hwls.Core.Fitting;
using Hwls.Core.Precision;
using Hwls.Core.Prediction;
using Hwls.Models;

namespace Hwls.Studies;

/// <summary>What a fit of one common value says of each group, and one with known errors of their spread.</summary>
internal sealed class Laboratories
{
    private readonly BoundModel model;
    private readonly FittedModel fit;
    private readonly GroupMeans? means;
    private readonly Mandel? mandel;
    private double[]? errors;

    public Laboratories(BoundModel model, FittedModel fit)
    {
        this.model = model;
        this.fit = fit;
        means = GroupMeans.Of(fit);
        mandel = means is null || fit.Data.Source.HasKnownErrors ? null : new(means);
    }

    public IEnumerable<FitWarning> Warnings => means is null ? [] : OutlyingGroups.Warnings(means);

    public (double? Deviation, double? Error, double? H, double? K) Of(int group)
    {
        errors ??= means?.Errors();
        return (means?.Deviations[group], errors?[group], Defined(mandel?.H[group]), Defined(mandel?.K[group]));
    }

    public MandelResponse? Lines() =>
        mandel is { H.Length: > 2 }
            ? new()
            {
                H5 = mandel.CriticalH(0.05),
                H1 = mandel.CriticalH(0.01),
                K5 = Defined(mandel.CriticalK(0.05)),
                K1 = Defined(mandel.CriticalK(0.01)),
            }
            : null;

    public HeterogeneityResponse? Spread()
    {
        if (Heterogeneity.Of(fit) is not { } found)
        {
            return null;
        }

        var ofNew =
            means is null || found.TauLimits is null
                ? null
                : new Predictor(fit).Predict(
                    new NewRows(model, fit.Estimator).Points(NewRows.EmptyRow(model, "report"))[0]
                );
        return new()
        {
            Q = found.Q,
            Df = found.Df,
            PValue = found.PValue,
            ISquared = found.ISquared,
            Tau = found.Tau,
            TauLower = found.TauLimits?.Lower,
            TauUpper = found.TauLimits?.Upper,
            PredictionLower = ofNew?.PredictionLower,
            PredictionUpper = ofNew?.PredictionUpper,
        };
    }

    private static double? Defined(double? value) => double.IsFinite(value ?? double.NaN) ? value : null;
}
