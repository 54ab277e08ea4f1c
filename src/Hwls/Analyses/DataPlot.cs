using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Prediction;
using Hwls.Models;

namespace Hwls.Analyses;

/// <summary>The report's main figure: the data with the fit, in the way that suits the model.</summary>
internal sealed class DataPlot(BoundModel model, FittedModel fit, PlottedRows rows)
{
    private const int CurvePoints = 80;

    private string ResponseName => model.Response?.ToString() ?? "";

    public Plot Make()
    {
        if (model.Mean is { Inputs: [(var predictor, false)], HasFactors: false })
        {
            return FittedCurve(predictor);
        }

        if (model.Mean.Inputs.Count > 0 || fit.Coefficients is not [var mean] || fit.Data.Source.Nonlinear is not null)
        {
            return ObservedAgainstFitted();
        }

        return fit.Data.Source is { Effects: null, IsSummarised: false, HasKnownErrors: false }
            ? CommonMean(mean)
            : new ConsensusPlot(model, fit).Make(mean);
    }

    private Plot FittedCurve(string predictor)
    {
        double[] values = model.Frame.Numbers(predictor);
        double lowest = values.Min();
        double highest = values.Max();
        double leastPositive = values.Where(value => value > 0).DefaultIfEmpty(double.NaN).Min();

        // A curve over decades of dose is read on a log axis, with any blanks set apart at its left.
        bool logarithmic =
            lowest >= 0
            && highest >= 100 * leastPositive
            && (
                fit.Data.Source.Nonlinear is not null
                || model.Plan.RightSide.ToString().Contains("log", StringComparison.Ordinal)
            );
        double zeroAt = logarithmic && lowest == 0 ? Math.Floor(Math.Log10(leastPositive)) - 1 : double.NaN;
        double LogPlace(double x) => x == 0 ? zeroAt : Math.Log10(x);
        double LogValue(double place) => place == zeroAt ? 0 : Math.Pow(10, place);
        double Place(double x) => logarithmic ? LogPlace(x) : x;

        var pointAt = new NewRows(model, fit.Estimator).AlongOnly(predictor);
        var applied = new Predictor(fit);
        var curve = Enumerable
            .Range(0, CurvePoints + 1)
            .Select(i => Place(lowest) + ((Place(highest) - Place(lowest)) * i / CurvePoints))
            .Select(place => (X: place, At: applied.Predict(pointAt(logarithmic ? LogValue(place) : place))))
            .ToArray();
        bool hasLimits = Array.Exists(curve, point => double.IsFinite(point.At.PredictionLower));
        string whose = fit.Estimator.HasPrior || model.Effects is not null ? " in a new group" : "";
        string limits = hasLimits ? $", and dashed, the limits for one new observation{whose}" : "";
        string caption =
            $"The fitted mean with its {Phrases.Number(100 * fit.Level, 6)}% confidence band{limits}.{rows.Note}";
        var doses = new Axis(predictor) { IsLogarithmic = logarithmic, ZeroAt = zeroAt };
        var plot = new Plot("fit", "Data and fit", doses, new(ResponseName), caption, IsWide: true);
        return plot.Band(curve.Select(point => (point.X, point.At.Lower, point.At.Upper)))
            .Line(curve.Select(point => (point.X, point.At.PredictionLower)), Colour.Blue, dashed: true)
            .Line(curve.Select(point => (point.X, point.At.PredictionUpper)), Colour.Blue, dashed: true)
            .Line(curve.Select(point => (point.X, point.At.Estimate)), Colour.Blue)
            .Points(
                rows.Shown.Select(row => (Place(values[fit.Data.SourceRows[row]]), rows.Observed(row))),
                Colour.Ink
            );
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
        return new Plot(
            "fit",
            "Data and fit",
            new("fitted value"),
            new(ResponseName),
            $"Observed against fitted values, {detail}.{rows.Note}",
            IsWide: true
        )
            .Band(intervals.Select(interval => (interval.Value, interval.Lower, interval.Upper)))
            .Line(new[] { byFit[0], byFit[^1] }.Select(row => (rows.Fitted[row], rows.Fitted[row])), Colour.Blue)
            .Points(rows.Shown.Select(row => (rows.Fitted[row], rows.Observed(row))), Colour.Ink);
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
            "fit",
            "Data and fit",
            new("group, in order of appearance") { HasWholeSteps = true },
            new(ResponseName),
            $"The fitted mean with its confidence band.{rows.Note}",
            IsWide: true
        );
        return byGroup
            .Band(ends.Select(x => (x, mean.Lower, mean.Upper)))
            .Line(ends.Select(x => (x, mean.Value)), Colour.Blue)
            .Points(rows.Shown.Select(row => (groupOfRow[row], rows.Observed(row))), Colour.Ink);
    }
}
