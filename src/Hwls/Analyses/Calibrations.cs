using Hwls.Core.Estimators;
using Hwls.Core.Execution;
using Hwls.Core.Fitting;
using Hwls.Core.Prediction;
using Hwls.Models;
using Hwls.Tables;

namespace Hwls.Analyses;

/// <summary>A request's calibrations: a predictor's value, found from each sample's responses.</summary>
internal sealed class Calibrations
{
    private const int MostSamples = 100_000;
    private const int EvaluationsPerSample = 61;

    private readonly BoundModel model;
    private readonly NewRows rows;
    private readonly Sample[] samples = [];
    private readonly string solveFor = "";
    private readonly CalibrationInterval interval;

    public Calibrations(CalibrateRequest? request, BoundModel model, Estimator estimator, RequestContext context)
    {
        this.model = model;
        rows = new(model, estimator);
        if (request is null)
        {
            return;
        }

        Limits.Require(request.Samples.Length, MostSamples, "samples", "Split the request.");
        context.Resources.Claim(request.Samples.Length * 4096L * (1 + model.Mean.Inputs.Count));
        solveFor = NewRows.RequirePredictor(model, request.SolveFor, "calibrate.solveFor");
        interval = request.Interval ?? default;
        samples = [.. request.Samples.Select((sample, index) => Read(sample, index, context))];
    }

    private sealed record Sample(string Id, double[] Responses, Table Others, string? Group, double? Weight);

    public int Count => samples.Length;

    public IEnumerable<string> SampleIds => samples.Select(sample => sample.Id);

    /// <summary>About how many times the fit's variance is needed at a new point.</summary>
    public double Evaluations => (double)EvaluationsPerSample * samples.Length;

    /// <summary>Refuses samples that lack a column or hold an unseen level, which takes no fit.</summary>
    public void Check() => Array.ForEach(samples, sample => Along(sample));

    public IReadOnlyList<CalibrationResponse> Compute(Predictor predictor, List<FitWarning> warnings)
    {
        if (samples.Length == 0)
        {
            return [];
        }

        var (lowest, highest) = rows.RangeOf(solveFor);
        var calibrator = new Calibrator(predictor, lowest, highest, interval);
        var solved = Array.ConvertAll(samples, sample =>
        {
            Cancellation.Check();
            return (Sample: sample, Found: calibrator.Solve(Along(sample), sample.Responses));
        });

        string name = Phrases.Quote(solveFor);
        WarnOf(
            "extrapolation",
            found => found.IsExtrapolation,
            _ =>
                $"{name} lies outside the standards' range, {Phrases.Number(lowest, 6)} to "
                + $"{Phrases.Number(highest, 6)}. Dilute the sample, or add standards there"
        );
        WarnOf(
            "no-root",
            found => found.Status == CalibrationStatus.NoRoot,
            _ =>
                "the curve never reaches the response, so the estimate is null. "
                + "Check the response's units, or dilute the sample"
        );
        WarnOf(
            "multiple-roots",
            found => found.Status == CalibrationStatus.MultipleRoots,
            _ =>
                $"the curve meets the response at more than one {name}, so the estimate is null. "
                + "Choose from 'roots', or fit only the part of the curve that rises or falls"
        );
        WarnOf(
            "unbounded-interval",
            found => found.Status == CalibrationStatus.UnboundedInterval,
            _ =>
                "the interval does not close, so an end is null: the curve is too flat there beside its "
                + "noise. Measure more replicates, or dilute into the steep part"
        );
        WarnOf(
            "variance-unknown",
            found => found.Status == CalibrationStatus.VarianceUnknown,
            first => $"the interval is null: {predictor.WhyUnknown(Along(first)(highest))}",
            first => predictor.RemedyForUnknown(Along(first)(highest))
        );
        warnings.AddFor(
            "unseen-group",
            samples.Where(sample => sample.Group is { } group && model.Grouping.Find(group) is null),
            unseen =>
                $"The group of {Phrases.List("sample", unseen.Select(sample => sample.Id))} is not in the "
                + "data, so it is taken as a new one. Check its spelling if that is not meant."
        );
        return Array.ConvertAll(solved, each => new CalibrationResponse
        {
            Id = each.Sample.Id,
            Estimate = each.Found.Estimate,
            StandardError = each.Found.StandardError,
            Lower = each.Found.Lower,
            Upper = each.Found.Upper,
            Status = each.Found.Status,
            Roots = each.Found.Roots,
        });

        void WarnOf(
            string code,
            Func<Calibration, bool> affects,
            Func<Sample, string> what,
            Func<Sample, Remedy?>? remedy = null
        ) =>
            warnings.AddFor(
                code,
                solved.Where(each => affects(each.Found)).Select(each => each.Sample),
                affected => $"For {Phrases.List("sample", affected.Select(sample => sample.Id))}, {what(affected[0])}.",
                remedy
            );
    }

    private Func<double, NewPoint> Along(Sample sample) =>
        rows.Along(solveFor, sample.Others, sample.Group, sample.Weight);

    private Sample Read(SampleRequest sample, int index, RequestContext context)
    {
        string place = $"calibrate.samples[{index}]";
        RefusalException.RequireOption(
            sample.Responses.Length > 0,
            $"{place}.responses",
            "at least one measured value"
        );
        var others = sample.Data is { } data
            ? NewRows.Read(model, data.In(context.Submission), $"{place}.data", context.Resources)
            : NewRows.EmptyRow(model, $"{place}.data");
        RefusalException.RequireOption(
            others.RowCount == 1,
            $"{place}.data",
            """one value for each other predictor, such as {"kind": "b"}"""
        );
        if (sample.Group is { } group)
        {
            NewRows.AddGroup(model, others, group, $"'{place}.group'");
        }

        return new(
            sample.Id ?? $"{index + 1}",
            SampleResponses.Transform(model, sample.Responses, others, solveFor, $"'{place}.responses'"),
            others,
            sample.Group,
            sample.Weight is { } weight ? Option.Positive(weight, $"{place}.weight") : null
        );
    }
}
