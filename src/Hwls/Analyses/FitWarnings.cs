using Hwls.Choosing;
using Hwls.Core;
using Hwls.Core.Diagnostics;
using Hwls.Core.Fitting;
using Hwls.Curves;
using Hwls.Models;

namespace Hwls.Analyses;

/// <summary>Gathers what the reader should know of a fit and of its rows.</summary>
internal sealed class FitWarnings(RequestData source, BoundModel model, FittedModel fit)
{
    /// <param name="pureError">The p-value of the test against pure error, if there is one.</param>
    /// <param name="poolsNewObservations">Whether some prediction took one variance for all groups.</param>
    public List<FitWarning> Find(FitDiagnostics diagnostics, double? pureError, bool poolsNewObservations)
    {
        var shape = model.Curve is null ? null : new ShapeWarnings(model.Curve, model.Frame, fit);
        List<FitWarning> warnings =
        [
            .. model.Warnings,
            .. fit.IsPerfect ? [] : RowsOnFit.Find(model, [.. fit.Estimates]),
            .. PooledLines.Find(model, fit, () => source.UnusedLabels(model.Frame)),
            .. fit.Warnings,
            .. shape?.Inactive() ?? [],
            .. model.Curve is { } curve ? new CurveWarnings(curve, model.Frame, fit).Find() : [],
            .. diagnostics.Warnings(
                poolsNewObservations,
                () => GroupEffectsAdvice.For(model)?.Sentence,
                () => GroupEffectsAdvice.GroupsAreDoses(model)
            ),
        ];

        // It names the doses at fault, which the general warning cannot.
        if (shape?.LackOfFit(pureError) is { } misfit)
        {
            warnings.RemoveAll(warning => warning.Code == misfit.Code);
            warnings.Add(misfit);
        }

        if (!warnings.Exists(warning => warning.Code == "outlier") && FarRow() is { } outlier)
        {
            warnings.Add(outlier);
        }

        return warnings;
    }

    // Named groups of a line may differ in variance by any factor, which is what the weights are for.
    private FitWarning? FarRow()
    {
        bool isCalibration =
            model.Curve is not null || model is { Plan.GroupColumns: [], Mean.Inputs: [{ IsFactor: false }] };
        return isCalibration && FarReading.Find(fit) is { } far
            ? new(
                "outlier",
                $"The reading at {fit.Data.NameRows([far.Row])} lies about "
                    + $"{Phrases.Count(far.StandardDeviations)} standard "
                    + "deviations from the fit of the other rows, and was fitted. Check it, or leave it out "
                    + "with 'where'."
            )
            : null;
    }
}
