using Hwls.Analyses;
using Hwls.Choosing;
using Hwls.Core.Estimators;
using Hwls.Core.Prediction;
using Hwls.Models;

namespace Hwls.Assays;

internal sealed record AssayResults(
    IReadOnlyList<CalibrationResponse> Calibrations,
    IReadOnlyList<CombinedResponse>? Combined,
    DetectionResponse? Detection,
    RunVerdict Verdict
);

/// <summary>All that a request reads backwards off a fit: samples, standards, controls, and the limits of detection.</summary>
internal sealed class AssayRun
{
    public const int MostReadings = 100_000;

    // How often each needs the fit's variance at a new point, and how often a root needs its mean.
    private const int VariancesPerSample = 61;
    private const int VariancesPerLimits = 150;
    private const int MeansPerRoot = 120;

    private readonly BoundModel model;
    private readonly string solveFor;
    private readonly StandardRange range;
    private readonly CalibrationInterval interval;
    private readonly Sample[] samples;
    private readonly List<FitWarning> readingWarnings;
    private readonly Detection? detection;
    private readonly RunJudge judge;

    private AssayRun(
        AnalysisRequest request,
        BoundModel model,
        RequestData source,
        Estimator estimator,
        RequestContext context
    )
    {
        this.model = model;
        var calibrate = request.Calibrate ?? new();
        var listed = (calibrate.Samples ?? [])
            .Index()
            .Where(each => SampleKeys.Belongs(each.Item, each.Index, source.Key))
            .ToArray();
        int count = listed.Length + source.Rows.Samples.Length + source.Rows.Controls.Length;
        Limits.Require(count, MostReadings, "samples", "Split the request.");
        context.Resources.Claim(count * 4096L * (1 + model.Mean.Inputs.Count));
        solveFor = NewRows.RequirePredictor(model, calibrate.SolveFor, "calibrate.solveFor");
        interval = calibrate.Interval ?? default;
        var rows = new NewRows(model, estimator);
        range = rows.RangeOf(solveFor);
        var fromTable = new TableSamples(model, rows, solveFor, calibrate);
        var fromList = new ListedSamples(model, rows, solveFor, context);
        samples =
        [
            .. listed.Select(each => fromList.Read(each.Item, each.Index)),
            .. fromTable.Read(source.Rows.Samples),
        ];
        readingWarnings = fromTable.Warnings;
        detection = request.Detection is { } limits ? new(limits, model, estimator, rows, solveFor, context) : null;
        judge = new(request, source, model, rows, solveFor);
    }

    /// <summary>Whether standards that miss are rejected, and the rest refitted.</summary>
    public bool Rejects => judge.Rejects;

    public string SolveFor => solveFor;

    /// <summary>About how many times the fit's variance is needed at a new point.</summary>
    public double Variances =>
        (samples.Length * (VariancesPerSample + (detection is { DependsOnSample: true } ? VariancesPerLimits : 0.0)))
        + (detection is null ? 0 : VariancesPerLimits);

    /// <summary>About how many times its mean is, besides.</summary>
    public double Means => MeansPerRoot * Readings;

    /// <summary>About how many numbers its results hold.</summary>
    public double Numbers => (30.0 * samples.Length) + (2 * Readings) + (10.0 * judge.Readings);

    public IEnumerable<string> SampleIds => samples.Select(sample => sample.Id);

    private double Readings => samples.Sum(sample => (double)sample.Responses.Length) + judge.Readings;

    /// <summary>Null if the request asks for none of it.</summary>
    public static AssayRun? Of(
        AnalysisRequest request,
        BoundModel model,
        RequestData source,
        Estimator estimator,
        RequestContext context
    )
    {
        bool needsNoSamples = request is not { Detection: null, Controls: null } || RunJudge.WantsStandards(request);
        if (request.Calibrate is { Samples: null, Where: null } && !needsNoSamples)
        {
            throw RefusalException.Invalid(
                "missing-field",
                """'calibrate.samples' is required, such as [{"id": "s1", "responses": [1.9, 2.0]}], unless """
                    + "'calibrate.where' chooses them from the data, as in role == 'sample'."
            );
        }

        return request.Calibrate is not null || needsNoSamples ? new(request, model, source, estimator, context) : null;
    }

    /// <summary>Refuses samples that lack a column or hold an unseen level, which takes no fit.</summary>
    public void Check()
    {
        Array.ForEach(samples, sample => sample.Along());
        detection?.Check();
    }

    public AssayResults Compute(Predictor predictor, List<FitWarning> warnings)
    {
        warnings.AddRange(readingWarnings);
        var calibrator = new Calibrator(predictor, range, interval);
        var common = detection?.Compute(predictor, warnings);
        var verdict = judge.Judge(calibrator, warnings);
        var solved = new Calibrations(solveFor, range, samples, verdict).Compute(
            predictor,
            calibrator,
            sample => detection is { DependsOnSample: true } ? detection.At(predictor, sample) : common?.Limits,
            warnings
        );
        WarnOfCommonCurve(warnings);
        return new(
            [.. solved.Select(each => each.Response)],
            Dilutions.Combine(solved, warnings),
            common?.Response,
            verdict
        );
    }

    public Tables.Omission? NextRejected(Predictor predictor) => judge.NextRejected(new(predictor, range, interval));

    public Plot? PrecisionProfile(Predictor predictor, AssayResults? results) =>
        results?.Detection is { Profile: [_, ..] profile } limits && profile.Any(level => level.Cv > 0)
            ? detection?.Profile(predictor, limits)
            : null;

    private void WarnOfCommonCurve(List<FitWarning> warnings)
    {
        if (
            model is { Curve: not null, Effects: null, Plan.GroupName: { } group, Data.Groups.Count: > 1 }
            && new GroupStructure(model) is { IsPredictor: false, HasReplicates: true } groups
            && !groups.AreSetsOfEqualPredictors()
        )
        {
            warnings.AddFor(
                "common-curve",
                samples.Where(sample => sample.Group is not null),
                named =>
                    $"For {Phrases.List("sample", named.Select(sample => sample.Id))}, the {group} is named, but all share one curve here, "
                    + $"and the result is read off that. To read it off its own {group}'s, use method 'auto' or give 'curveEffects'.",
                _ => new(Change.AddEffects)
            );
        }
    }
}
