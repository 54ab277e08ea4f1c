using Hwls.Analyses;
using Hwls.Core.Estimators;
using Hwls.Core.Prediction;
using Hwls.Models;

namespace Hwls.Assays;

internal sealed record AssayResults(
    IReadOnlyList<CalibrationResponse> Calibrations,
    DetectionResponse? Detection,
    IReadOnlyList<StandardResponse>? Standards,
    AcceptanceResponse? Acceptance
);

/// <summary>All that a request reads backwards off a fit: samples, standards, and the limits of detection.</summary>
internal sealed class AssayRun
{
    private const int MostReadings = 100_000;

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
    private readonly Standards? standards;
    private readonly Acceptance? acceptance;

    private AssayRun(
        AnalysisRequest request,
        BoundModel model,
        int[] sampleRows,
        Estimator estimator,
        RequestContext context
    )
    {
        this.model = model;
        var calibrate = request.Calibrate ?? new();
        var listed = calibrate.Samples ?? [];
        Limits.Require(listed.Length + sampleRows.Length, MostReadings, "samples", "Split the request.");
        context.Resources.Claim((listed.Length + sampleRows.Length) * 4096L * (1 + model.Mean.Inputs.Count));
        solveFor = NewRows.RequirePredictor(model, calibrate.SolveFor, "calibrate.solveFor");
        interval = calibrate.Interval ?? default;
        var rows = new NewRows(model, estimator);
        range = rows.RangeOf(solveFor);
        var fromTable = new TableSamples(model, rows, solveFor, calibrate);
        samples =
        [
            .. listed.Select(new ListedSamples(model, rows, solveFor, context).Read),
            .. fromTable.Read(sampleRows),
        ];
        readingWarnings = fromTable.Warnings;
        detection = request.Detection is { } limits ? new(limits, model, estimator, rows, solveFor, context) : null;
        acceptance = request.Acceptance is { } rule ? new(rule) : null;
        if (WantsStandards(request))
        {
            RequireReadableStandards();
            standards = new(model, rows, solveFor);
        }
    }

    public string SolveFor => solveFor;

    /// <summary>About how many times the fit's variance is needed at a new point.</summary>
    public double Variances =>
        (samples.Length * (VariancesPerSample + (detection is { DependsOnSample: true } ? VariancesPerLimits : 0.0)))
        + (detection is null ? 0 : VariancesPerLimits);

    /// <summary>About how many times its mean is, besides.</summary>
    public double Means => MeansPerRoot * Readings;

    /// <summary>About how many numbers its results hold.</summary>
    public double Numbers =>
        (30.0 * samples.Length) + (2 * Readings) + (standards is null ? 0 : 10.0 * model.Frame.RowCount);

    public IEnumerable<string> SampleIds => samples.Select(sample => sample.Id);

    private double Readings =>
        samples.Sum(sample => (double)sample.Responses.Length) + (standards is null ? 0 : model.Frame.RowCount);

    /// <summary>Null if the request asks for none of it.</summary>
    /// <param name="sampleRows">Those of the model's table that are samples.</param>
    public static AssayRun? Of(
        AnalysisRequest request,
        BoundModel model,
        int[] sampleRows,
        Estimator estimator,
        RequestContext context
    )
    {
        bool needsNoSamples = request.Detection is not null || WantsStandards(request);
        if (request.Calibrate is { Samples: null, Where: null } && !needsNoSamples)
        {
            throw RefusalException.Invalid(
                "missing-field",
                """'calibrate.samples' is required, such as [{"id": "s1", "responses": [1.9, 2.0]}], unless """
                    + "'calibrate.where' chooses them from the data, as in role == 'sample'."
            );
        }

        return request.Calibrate is not null || needsNoSamples
            ? new(request, model, sampleRows, estimator, context)
            : null;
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
        var calibrated = new Calibrations(solveFor, range, samples).Compute(
            predictor,
            calibrator,
            sample => detection is { DependsOnSample: true } ? detection.At(predictor, sample) : common?.Limits,
            warnings
        );
        var readBack = standards?.Compute(calibrator, warnings);
        return new(calibrated, common?.Response, readBack, acceptance?.Judge(readBack ?? []));
    }

    public Plot? PrecisionProfile(Predictor predictor, AssayResults? results) =>
        results?.Detection is { Profile: [_, ..] profile } limits && profile.Any(level => level.Cv > 0)
            ? detection?.Profile(predictor, limits)
            : null;

    private static bool WantsStandards(AnalysisRequest request) =>
        request.Acceptance is not null || request.Include?.Contains(Extra.Standards) == true;

    private void RequireReadableStandards()
    {
        Limits.Require(
            model.Frame.RowCount,
            MostReadings,
            "standards to read back",
            "Leave out 'standards' and 'acceptance', or use 'by'."
        );
        RefusalException.RequireOption(
            model.Plan.Options.Summary is null,
            "summary",
            "left out for 'standards' and 'acceptance', which read back each single reading"
        );
        if (model.Response is { } response)
        {
            SampleResponses.Columns(response, model.Frame.Table, solveFor);
        }
    }
}
