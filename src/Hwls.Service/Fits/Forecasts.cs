using Hwls.Core.Estimators;
using Hwls.Core.Execution;
using Hwls.Core.Prediction;
using Hwls.Data;
using Hwls.Data.Models;
using Hwls.Data.Tables;
using Hwls.Service.Computing;

namespace Hwls.Service.Fits;

/// <summary>A request's predictions and calibrations.</summary>
internal sealed class Forecasts
{
    private const int MostSamples = 100_000;
    private const int EvaluationsPerSample = 60;
    private const int BytesPerPoint = 400;

    private readonly BoundModel model;
    private readonly Table? newRows;
    private readonly Sample[] samples = [];
    private readonly string solveFor = "";
    private readonly CalibrationInterval interval;

    public Forecasts(AnalysisRequest request, BoundModel model, Order order)
    {
        this.model = model;
        if (request.Predict is { } predict)
        {
            newRows = NewRows.Read(model, predict.Data.In(order.Submission), "predict.data", order.Allowance);
            order.Allowance.Claim(newRows.RowCount * (BytesPerPoint + (16L * model.Data.CoefficientCount)));
        }

        if (request.Calibrate is { } calibrate)
        {
            DataLimits.Require(calibrate.Samples.Length, MostSamples, "samples", "Split the request.");
            order.Allowance.Claim(calibrate.Samples.Length * 4096L * (1 + model.Mean.Inputs.Count));
            (solveFor, interval) = (NewRows.RequirePredictor(model, calibrate.SolveFor, "calibrate.solveFor"), calibrate.Interval ?? default);
            samples = [.. calibrate.Samples.Select((sample, index) => Read(sample, index, order))];
        }
    }

    private sealed record Sample(string Id, double[] Responses, Table Others, string? Group, double? Weight);

    public int Count => (newRows?.RowCount ?? 0) + samples.Length;

    public IEnumerable<string> SampleIds => samples.Select(sample => sample.Id);

    /// <summary>About how many times the fit's variance is needed at a new point.</summary>
    public double Evaluations => Count + ((double)EvaluationsPerSample * samples.Length);

    /// <summary>Refuses new rows that lack a column or hold an unseen level, which takes no fit.</summary>
    public void Check(Estimator estimator)
    {
        var rows = new NewRows(model, estimator);
        _ = newRows is null ? [] : rows.Points(newRows);
        Array.ForEach(samples, sample => rows.Along(solveFor, sample.Others, sample.Group, sample.Weight));
    }

    public (PredictionResponse[] Predictions, CalibrationResponse[] Calibrations, List<FitWarning> Warnings) Compute(FitResult fit, Predictor predictor)
    {
        List<FitWarning> warnings = [];
        if (Count == 0)
        {
            return ([], [], warnings);
        }

        var rows = new NewRows(model, fit.Estimator);
        return (newRows is null ? [] : Predict(newRows, rows, predictor, warnings), samples.Length == 0 ? [] : Calibrate(rows, predictor, warnings), warnings);
    }

    private static void Warn<T>(List<FitWarning> warnings, string code, IEnumerable<T> items, Func<T[], string> message)
    {
        if (items.ToArray() is { Length: > 0 } affected)
        {
            warnings.Add(new(code, message(affected)));
        }
    }

    private static PredictionResponse[] Predict(Table table, NewRows rows, Predictor predictor, List<FitWarning> warnings)
    {
        var points = rows.Points(table);
        var found = Array.ConvertAll(points, predictor.Predict);
        var all = Enumerable.Range(0, found.Length);
        warnings.AddRange(table.Warnings);
        Warn(warnings, "extrapolation", rows.Extrapolated(table), outside =>
            $"In 'predict', a predictor lies outside its fitted range at {table.NameRows(outside)}, where the intervals trust the model's shape. Add standards there if it matters.");
        Warn(warnings, "undefined-value", all.Where(row => !double.IsFinite(found[row].Lower)), undefined =>
            $"In 'predict', the mean or its error is not finite at {table.NameRows(undefined)}. Keep to where the curve is defined.");
        Warn(warnings, "variance-unknown", all.Where(row => double.IsFinite(found[row].Lower) && !double.IsFinite(found[row].PredictionLower)), unknown =>
            $"In 'predict', a new observation's interval is null at {table.NameRows(unknown)}: {predictor.WhyUnknown(points[unknown[0]])}.");
        Warn(warnings, "unseen-group", rows.InUnseenGroups(table), unseen =>
            $"In 'predict', the group named at {table.NameRows(unseen)} is not in the data, so it is taken as a new one. Check its spelling if that is not meant.");
        return Array.ConvertAll(found, each => new PredictionResponse(each.Estimate, each.StandardError, each.Lower, each.Upper, each.PredictionLower, each.PredictionUpper));
    }

    private CalibrationResponse[] Calibrate(NewRows rows, Predictor predictor, List<FitWarning> warnings)
    {
        var (lowest, highest) = rows.RangeOf(solveFor);
        var calibrator = new Calibrator(predictor, lowest, highest, interval);
        var solved = Array.ConvertAll(samples, sample =>
        {
            Cancellation.Check();
            return (Sample: sample, Found: calibrator.Solve(Along(sample), sample.Responses));
        });

        string name = Phrases.Quote(solveFor);
        WarnOf("extrapolation", found => found.IsExtrapolation, _ => $"{name} lies outside the standards' range, {Phrases.Number(lowest, 6)} to {Phrases.Number(highest, 6)}. Dilute the sample, or add standards there");
        WarnOf("no-root", found => found.Status == CalibrationStatus.NoRoot, _ => "the curve never reaches the response, so the estimate is null. Check the response's units, or dilute the sample");
        WarnOf("multiple-roots", found => found.Status == CalibrationStatus.MultipleRoots, _ => $"the curve meets the response at more than one {name}, so the estimate is null. Choose from 'roots', or fit only the part of the curve that rises or falls");
        WarnOf("unbounded-interval", found => found.Status == CalibrationStatus.UnboundedInterval, _ => "the interval does not close, so an end is null: the curve is too flat there beside its noise. Measure more replicates, or dilute into the steep part");
        WarnOf("variance-unknown", found => found.Status == CalibrationStatus.VarianceUnknown, first => $"the interval is null: {predictor.WhyUnknown(Along(first)(highest))}");
        Warn(warnings, "unseen-group", samples.Where(sample => sample.Group is { } group && model.Grouping.Find(group) is null), unseen =>
            $"The group of {Phrases.List("sample", unseen.Select(sample => sample.Id))} is not in the data, so it is taken as a new one. Check its spelling if that is not meant.");
        return Array.ConvertAll(solved, each => new CalibrationResponse(each.Sample.Id, each.Found.Estimate, each.Found.StandardError, each.Found.Lower, each.Found.Upper, each.Found.Status, each.Found.Roots));

        Func<double, NewPoint> Along(Sample sample) => rows.Along(solveFor, sample.Others, sample.Group, sample.Weight);

        void WarnOf(string code, Func<Calibration, bool> affects, Func<Sample, string> what) =>
            Warn(warnings, code, solved.Where(each => affects(each.Found)).Select(each => each.Sample), affected => $"For {Phrases.List("sample", affected.Select(sample => sample.Id))}, {what(affected[0])}.");
    }

    private Sample Read(SampleRequest sample, int index, Order order)
    {
        string place = $"calibrate.samples[{index}]";
        RefusalException.RequireOption(sample.Responses.Length > 0, $"{place}.responses", "at least one measured value");
        var others = sample.Data is { } data ? NewRows.Read(model, data.In(order.Submission), $"{place}.data", order.Allowance) : NewRows.EmptyRow(model, $"{place}.data");
        RefusalException.RequireOption(others.RowCount == 1, $"{place}.data", """one value for each other predictor, such as {"kind": "b"}""");
        if (sample.Group is { } group)
        {
            NewRows.AddGroup(model, others, group, $"'{place}.group'");
        }

        return new(
            sample.Id ?? $"{index + 1}", NewRows.TransformResponses(model, sample.Responses, others, solveFor, $"'{place}.responses'"), others, sample.Group,
            sample.Weight is { } weight ? Option.Positive(weight, $"{place}.weight") : null);
    }
}
