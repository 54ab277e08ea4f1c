using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Prediction;
using Hwls.Models;

namespace Hwls.Analyses;

/// <summary>The report's main figure: the data with the fit, in the way that suits the model.</summary>
internal sealed class DataPlot(
    BoundModel model,
    FittedModel fit,
    PlottedRows rows,
    IReadOnlyList<CalibrationResponse> samples
)
{
    private const int CurvePoints = 80;
    private const int MostSamples = 100;
    private const int MostCurves = 5;

    private string ResponseName => Printable.Name($"{model.Response}");

    public Plot Make()
    {
        if (model.Mean is { Inputs: [(var predictor, false)], HasFactors: false })
        {
            return FittedCurve(predictor);
        }

        if (
            model.Curve is { Inputs: [(var dose, false), (_, true)] } curve
            && curve.Layout.Factors.OfType<Factor>().FirstOrDefault() is { } factor
            && factor.Levels.Count <= MostCurves
        )
        {
            return CurvesByLevel(dose, factor);
        }

        if (model.Mean.Inputs.Count > 0 || fit.Coefficients is not [var mean] || fit.Data.Source.Nonlinear is not null)
        {
            return ObservedAgainstFitted();
        }

        // With other groupings, a group's rows are no independent readings from which to make its own interval.
        return fit.Data.Source is { Effects: null or { Nesting: not null }, IsSummarised: false, HasKnownErrors: false }
            ? CommonMean(mean)
            : new ConsensusPlot(model, fit).Make(mean);
    }

    private Plot FittedCurve(string predictor)
    {
        double[] values = model.Frame.Numbers(predictor);
        var doses = new DoseAxis(model, predictor);
        var pointAt = new NewRows(model, fit.Estimator).AlongOnly(predictor);
        var applied = new Predictor(fit);
        var curve = doses
            .Steps(CurvePoints)
            .Select(step => (X: step.Place, At: applied.Predict(pointAt(step.Dose))))
            .ToArray();
        bool hasLimits = Array.Exists(curve, point => double.IsFinite(point.At.PredictionLower));
        string whose = fit.Estimator.HasPrior || model.Effects is not null ? " in a new group" : "";
        string what = fit.Data.Source.HasKnownErrors ? "the true value" : "one new observation";
        string limits = hasLimits ? $", and dashed, the limits for {what}{whose}" : "";
        string caption =
            $"The fitted mean with its {Phrases.Number(100 * fit.Level, 6)}% confidence band{limits}.{rows.Note}";
        var plot = new Plot(Plot.OfData, "Data and fit", doses.Axis, new(ResponseName), caption, IsWide: true);
        plot = plot.Band(curve.Select(point => (point.X, point.At.Lower, point.At.Upper)))
            .Line(curve.Select(point => (point.X, point.At.PredictionLower)), Colour.Blue, dashed: true)
            .Line(curve.Select(point => (point.X, point.At.PredictionUpper)), Colour.Blue, dashed: true)
            .Line(curve.Select(point => (point.X, point.At.Estimate)), Colour.Blue);
        plot = WithRows(WithOwnCurves(plot, doses, predictor, applied), row =>
            doses.Place(values[fit.Data.SourceRows[row]])
        );
        plot = rows.Omitted.AddTo(plot, (row, response) => (doses.Place(row.Numbers(predictor)[0]), response));

        // On its own plate's curve, a sample stands at its reading.
        bool isAsRead = model is { Curve: not null, Effects: not null, Plan.Response: Formulas.NameExpression };
        return WithSamples(plot, doses, (sample, dose) => isAsRead ? HeightOf(sample) : applied.MeanAt(pointAt(dose)));
    }

    private static double HeightOf(CalibrationResponse sample) => sample.Mean ?? sample.Responses.Average();

    private Plot WithOwnCurves(Plot plot, DoseAxis doses, string predictor, Predictor applied)
    {
        if (
            model is not { Curve: not null, Effects.OfGroups: not null }
            || fit.Data.Groups.Count > PointStyle.MostKinds
        )
        {
            return plot;
        }

        var newRows = new NewRows(model, fit.Estimator);
        foreach (var (group, id) in fit.Data.GroupIds.Index())
        {
            int first = model.Frame.TableRow(fit.Data.SourceRows[fit.Data.Groups.Start(group)]);
            var pointAt = newRows.Along(predictor, model.Frame.Table, first, id, weight: null);
            plot = plot.Line(
                doses.Steps(CurvePoints).Select(step => (step.Place, applied.MeanAt(pointAt(step.Dose)))),
                PointStyle.OfKind(group).Colour
            );
        }

        return plot with
        {
            Caption = $"{plot.Caption} Each group's own curve has its colour.",
        };
    }

    // Groups that are only the replicates of one dose need no key.
    private Plot WithRows(Plot plot, Func<int, double> placeOf)
    {
        plot = rows.Name(plot, placeOf);
        var groups = fit.Data.Groups;
        if (model.Plan.GroupName is not { } column || groups.Count is 1 or > PointStyle.MostKinds)
        {
            return plot.Points(rows.Shown.Select(row => (placeOf(row), rows.Observed(row))), Colour.Ink);
        }

        foreach (var (group, id) in fit.Data.GroupIds.Index())
        {
            var own = rows.Shown.Intersect(groups.RowsOf(group)).Select(row => (placeOf(row), rows.Observed(row)));
            plot = plot.Points(own, PointStyle.OfKind(group), $"{Printable.Text(column, 15)} {id}");
        }

        return plot;
    }

    private Plot WithSamples(Plot plot, DoseAxis doses, Func<CalibrationResponse, double, double> heightOf)
    {
        static double Measured(CalibrationResponse sample, double amount) => amount / (sample.Dilution ?? 1);

        List<(double X, double Y)> points = [];
        foreach (var sample in samples.Where(each => doses.Covers(Measured(each, each.Estimate))).Take(MostSamples))
        {
            double dose = Measured(sample, sample.Estimate);
            double height = heightOf(sample, dose);
            var ends = new[] { sample.Lower, sample.Upper }.Select(end => doses.PlaceWithin(Measured(sample, end)));
            plot = plot.Line(ends.Select(end => (end, height)), PointStyle.Unknown.Colour);
            points.Add((doses.PlaceWithin(dose), height));
        }

        string rest =
            points.Count < samples.Count ? $" {points.Count} of the {Phrases.Count(samples.Count)} are drawn." : "";
        return points is []
            ? plot
            : plot.Points(points, PointStyle.Unknown, "unknown sample") with
            {
                Caption =
                    $"{plot.Caption} Crosses are the unknowns within the standards' range, with their "
                    + $"intervals, before any dilution is undone.{rest}",
            };
    }

    private Plot CurvesByLevel(string predictor, Factor factor)
    {
        double[] values = model.Frame.Numbers(predictor);
        int[] levelOf = factor.LevelsOf(model.Frame);
        var doses = new DoseAxis(model, predictor);
        var newRows = new NewRows(model, fit.Estimator);
        var applied = new Predictor(fit);
        string caption = $"The fitted curve of each {Printable.Text(factor.Name)}.{rows.Note}";
        var plot = new Plot(Plot.OfData, "Data and fit", doses.Axis, new(ResponseName), caption, IsWide: true);
        for (int level = 0; level < factor.Levels.Count; level++)
        {
            int first = model.Frame.TableRow(Array.IndexOf(levelOf, level));
            var pointAt = newRows.Along(
                predictor,
                model.Frame.Table,
                first,
                group: null,
                weight: null,
                new int?[model.Effects?.GroupingCount ?? 0]
            );
            var own = rows.Shown.Where(row => levelOf[fit.Data.SourceRows[row]] == level);
            var style = PointStyle.OfKind(level);
            plot = plot.Line(
                    doses.Steps(CurvePoints).Select(step => (step.Place, applied.MeanAt(pointAt(step.Dose)))),
                    style.Colour
                )
                .Points(
                    own.Select(row => (doses.Place(values[fit.Data.SourceRows[row]]), rows.Observed(row))),
                    style,
                    factor.Levels[level]
                );
        }

        plot = rows.Name(plot, row => doses.Place(values[fit.Data.SourceRows[row]]));
        plot = rows.Omitted.AddTo(plot, (row, response) => (doses.Place(row.Numbers(predictor)[0]), response));

        // A sample's own level is not known here, so it stands at its mean reading.
        bool isAsRead = model.Plan.Response is Formulas.NameExpression;
        return isAsRead ? WithSamples(plot, doses, (sample, _) => HeightOf(sample)) : plot;
    }

    private Plot ObservedAgainstFitted()
    {
        // Each row has an interval of its own, so a band through a sample of them is ragged.
        int[] byFit = [.. rows.Shown.OrderBy(row => rows.Fitted[row])];
        var meanAt = model.Mean.Bind(model.Frame);
        var intervals = PlottedRows
            .Evenly(model.Effects is null ? byFit.Length : 0, CurvePoints)
            .Select(i =>
                fit.Infer(
                    new("", (coefficients, gradient) => meanAt(fit.Data.SourceRows[byFit[i]], coefficients, gradient))
                )
            );
        string detail = model.Effects is null
            ? "with the confidence band of the fitted rows"
            : "which include each group's effects";
        var plot = new Plot(
            Plot.OfData,
            "Data and fit",
            new("fitted value"),
            new(ResponseName),
            $"Observed against fitted values, {detail}.{rows.Note}",
            IsWide: true
        )
            .Band(intervals.Select(interval => (interval.Value, interval.Lower, interval.Upper)))
            .Line(new[] { byFit[0], byFit[^1] }.Select(row => (rows.Fitted[row], rows.Fitted[row])), Colour.Blue);
        return rows.Omitted.AddTo(WithRows(plot, row => rows.Fitted[row]), (row, response) =>
            (model.Mean.Bind(row)(0, fit.Estimates, []), response)
        );
    }

    private Plot CommonMean(Estimate mean)
    {
        double[] groupOfRow = new double[rows.Standardised.Length];
        double[] ends = [0.5, fit.Data.Groups.Count + 0.5];
        fit.Data.Groups.Spread(
            [.. Enumerable.Range(1, fit.Data.Groups.Count).Select(position => (double)position)],
            groupOfRow
        );
        var byGroup = new Plot(
            Plot.OfData,
            "Data and fit",
            new("group, in order of appearance") { HasWholeSteps = true },
            new(ResponseName),
            $"The fitted mean with its confidence band.{rows.Note}",
            IsWide: true
        );
        byGroup = byGroup
            .Band(ends.Select(x => (x, mean.Lower, mean.Upper)))
            .Line(ends.Select(x => (x, mean.Value)), Colour.Blue)
            .Points(rows.Shown.Select(row => (groupOfRow[row], rows.Observed(row))), Colour.Ink);
        return rows.Omitted.AddTo(rows.Name(byGroup, row => groupOfRow[row]), (row, response) =>
            (1 + fit.Data.GroupIds.ToList().IndexOf(model.Grouping.Find(row, 0) ?? ""), response)
        );
    }
}
