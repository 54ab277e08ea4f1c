using Hwls.Core.Estimators;
using Hwls.Core.Prediction;
using Hwls.Models;
using Hwls.Reports;
using Hwls.Tables;

namespace Hwls.Analyses;

/// <summary>A request's predictions at new rows.</summary>
internal sealed class Predictions
{
    private const string Field = "predict.data";
    private const int BytesPerPoint = 400;

    private readonly BoundModel model;
    private readonly NewRows rows;
    private readonly Table? table;

    public Predictions(PredictRequest? request, BoundModel model, Estimator estimator, RequestContext context)
    {
        this.model = model;
        rows = new(model, estimator);
        if (request is not null)
        {
            var json = request.Data.In(context.Submission);
            table = RefusalException.Blaming(Field, () => NewRows.Read(model, json, Field, context.Resources));
            context.Resources.Claim(table.RowCount * (BytesPerPoint + (16L * model.Data.CoefficientCount)));
        }
    }

    public int Count => table?.RowCount ?? 0;

    /// <summary>About how many times the response's transform is worked out, to take them back through it.</summary>
    public double Transforms => model.Plan.Response is Formulas.NameExpression ? 0 : 700.0 * Count;

    public Listing? Listing => table is null ? null : FitSubject.List(table, table.Rows.Take(Summary.MostRows), Count);

    /// <summary>Refuses new rows that lack a column or hold an unseen level, which takes no fit.</summary>
    public void Check()
    {
        if (table is not null)
        {
            RefusalException.Blaming(Field, () => rows.Points(table));
        }
    }

    public IReadOnlyList<PredictionResponse> Compute(Predictor predictor, List<FitWarning> warnings)
    {
        if (table is null or { RowCount: 0 })
        {
            return [];
        }

        var points = RefusalException.Blaming(Field, () => rows.Points(table));
        var found = Array.ConvertAll(points, predictor.Predict);
        var all = Enumerable.Range(0, found.Length);
        warnings.AddRange(table.Warnings);
        warnings.AddFor("extrapolation", rows.Extrapolated(table), outside =>
            $"In 'predict', a predictor lies outside its fitted range at {table.NameRows(outside)}, "
            + "where the intervals trust the model's shape. Add standards there if it matters."
        );
        warnings.AddFor("undefined-value", all.Where(row => !double.IsFinite(found[row].Lower)), undefined =>
            $"In 'predict', the mean or its standard error is not finite at {table.NameRows(undefined)}. "
            + "Keep to where the curve is defined, and where its doses settle it."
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
        var inverse = ResponseInverse.For(model, table);
        OriginalResponse?[] originals = [.. found.Select((each, row) => Original(each, inverse?.At(row)))];
        warnings.AddFor(
            "unbounded-interval",
            all.Where(row => originals[row] is { } original && IsOpen(original)),
            open =>
                $"In 'predict', a figure in the response's own units is null at {table.NameRows(open)}, since it lies "
                + "beyond what the transform can give. Quote the transformed figures there."
        );
        return
        [
            .. found.Select(
                (each, row) =>
                    new PredictionResponse
                    {
                        Estimate = each.Estimate,
                        StandardError = each.StandardError,
                        Lower = each.Lower,
                        Upper = each.Upper,
                        PredictionLower = each.PredictionLower,
                        PredictionUpper = each.PredictionUpper,
                        WithoutError = predictor.IsWithoutError(points[row]) ? true : null,
                        Original = originals[row],
                    }
            ),
        ];
    }

    private static bool IsOpen(OriginalResponse original) =>
        new[] { original.Lower, original.Upper, original.PredictionLower, original.PredictionUpper }.Any(
            double.IsInfinity
        );

    // A falling transform, such as 1/y, swaps the ends.
    private static OriginalResponse? Original(Prediction prediction, Func<double, double>? invert)
    {
        if (invert is null)
        {
            return null;
        }

        Core.Execution.Cancellation.Check();
        double[] ofMean = [invert(prediction.Lower), invert(prediction.Upper)];
        double[] ofReading = [invert(prediction.PredictionLower), invert(prediction.PredictionUpper)];
        return new()
        {
            Estimate = invert(prediction.Estimate),
            Lower = ofMean.Min(),
            Upper = ofMean.Max(),
            PredictionLower = ofReading.Min(),
            PredictionUpper = ofReading.Max(),
        };
    }
}
