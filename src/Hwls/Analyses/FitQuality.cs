using Hwls.Core.Diagnostics;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Curves;
using Hwls.Models;

namespace Hwls.Analyses;

/// <summary>
/// Joins a fit's checks with the figures that need its formula too: R², and the test against pure error.
/// </summary>
internal static class FitQuality
{
    // Finding the replicates among more rows than this would slow a large fit for a test that nobody reads there.
    private const int MostRowsSearched = 100_000;

    public static DiagnosticsResponse Describe(BoundModel model, FittedModel fit, FitDiagnostics found)
    {
        var goodness = new GoodnessOfFit(fit);
        var test = Replicates(model, fit) is { } sets ? goodness.LackOfFit(sets.GroupOfRow, sets.Ids.Count) : null;
        return DiagnosticsResponse.Of(
            found,
            goodness.RSquared(model.Plan.Terms?.HasIntercept ?? true),
            test,
            new HeldCoefficients(model)
        );
    }

    // Rows that err together in their groups are no pure error.
    private static Grouping? Replicates(BoundModel model, FittedModel fit)
    {
        if (model.Effects is not null || fit.CovarianceType == CovarianceType.Cluster || fit.IsPerfect)
        {
            return null;
        }

        if (model.Plan.Group is null)
        {
            return model.Grouping;
        }

        return model.Frame.RowCount <= MostRowsSearched ? new(model.Frame, [], model.Mean.Inputs) : null;
    }
}
