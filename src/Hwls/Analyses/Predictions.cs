using Hwls.Core.Estimators;
using Hwls.Core.Prediction;
using Hwls.Models;
using Hwls.Tables;

namespace Hwls.Analyses;

/// <summary>A request's predictions at new rows.</summary>
internal sealed class Predictions
{
    private const int BytesPerPoint = 400;

    private readonly NewRows rows;
    private readonly Table? table;

    public Predictions(PredictRequest? request, BoundModel model, Estimator estimator, RequestContext context)
    {
        rows = new(model, estimator);
        if (request is not null)
        {
            table = NewRows.Read(model, request.Data.In(context.Submission), "predict.data", context.Resources);
            context.Resources.Claim(table.RowCount * (BytesPerPoint + (16L * model.Data.CoefficientCount)));
        }
    }

    public int Count => table?.RowCount ?? 0;

    /// <summary>Refuses new rows that lack a column or hold an unseen level, which takes no fit.</summary>
    public void Check()
    {
        if (table is not null)
        {
            rows.Points(table);
        }
    }

    public IReadOnlyList<PredictionResponse> Compute(Predictor predictor, List<FitWarning> warnings)
    {
        if (table is null or { RowCount: 0 })
        {
            return [];
        }

        var points = rows.Points(table);
        var found = Array.ConvertAll(points, predictor.Predict);
        var all = Enumerable.Range(0, found.Length);
        warnings.AddRange(table.Warnings);
        warnings.AddFor("extrapolation", rows.Extrapolated(table), outside =>
            $"In 'predict', a predictor lies outside its fitted range at {table.NameRows(outside)}, "
            + "where the intervals trust the model's shape. Add standards there if it matters."
        );
        warnings.AddFor("undefined-value", all.Where(row => !double.IsFinite(found[row].Lower)), undefined =>
            $"In 'predict', the mean or its error is not finite at {table.NameRows(undefined)}. "
            + "Keep to where the curve is defined."
        );
        warnings.AddFor(
            "variance-unknown",
            all.Where(row => double.IsFinite(found[row].Lower) && !double.IsFinite(found[row].PredictionLower)),
            unknown =>
                $"In 'predict', a new observation's interval is null at {table.NameRows(unknown)}: "
                + $"{predictor.WhyUnknown(points[unknown[0]])}.",
            first => predictor.RemedyForUnknown(points[first])
        );
        warnings.AddFor("unseen-group", rows.InUnseenGroups(table), unseen =>
            $"In 'predict', the group named at {table.NameRows(unseen)} is not in the data, "
            + "so it is taken as a new one. Check its spelling if that is not meant."
        );
        return
        [
            .. found.Select(each => new PredictionResponse
            {
                Estimate = each.Estimate,
                StandardError = each.StandardError,
                Lower = each.Lower,
                Upper = each.Upper,
                PredictionLower = each.PredictionLower,
                PredictionUpper = each.PredictionUpper,
            }),
        ];
    }
}
