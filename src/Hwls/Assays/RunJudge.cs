using Hwls.Analyses;
using Hwls.Core;
using Hwls.Core.Prediction;
using Hwls.Models;
using Hwls.Tables;

namespace Hwls.Assays;

/// <param name="Range">The amounts that may be quoted, where those are not all that were fitted.</param>
internal sealed record RunVerdict(
    StandardResponse[]? Standards,
    ControlsVerdict? Controls,
    AcceptanceResponse? Acceptance,
    StandardRange? Range
)
{
    public bool HasFailed => Acceptance is { Passed: false } || Controls is { Reasons: [_, ..] };
}

/// <summary>Reads a run's standards and controls back, and judges them.</summary>
internal sealed class RunJudge
{
    // Each rejection is a refit.
    private const int MostUnderRules = 2000;

    private readonly AcceptanceRequest? request;
    private readonly Tolerances tolerances;
    private readonly Table table;
    private readonly Standards? standards;
    private readonly Controls? controls;
    private readonly ILookup<Role, ReadBack>? lost;

    public RunJudge(AnalysisRequest analysis, RequestData source, BoundModel model, NewRows rows, string solveFor)
    {
        request = analysis.Acceptance;
        tolerances = Tolerances.Of(request ?? new());
        table = model.Frame.Table;
        if (WantsStandards(analysis))
        {
            RequireReadable(model, solveFor);
            standards = new(model, rows, solveFor, source.Roles);
        }

        controls = analysis.Controls is null
            ? null
            : new(model, rows, solveFor, analysis.Calibrate?.Dilution, source.Rows.Controls);
        lost = Rejects ? LostRows.Find(source, model, solveFor) : null;
        Readings = (standards is null ? 0 : model.Frame.RowCount) + (controls?.Count ?? 0);
    }

    public bool Rejects => request?.Rules is not null;

    /// <summary>How many rows it reads back.</summary>
    public int Readings { get; }

    public static bool WantsStandards(AnalysisRequest request) =>
        request.Acceptance is not null || request.Include?.Contains(Extra.Standards) == true;

    public Omission? NextRejected(Calibrator calibrator) =>
        Accept(standards?.Compute(calibrator, []) ?? []).NextRejected();

    public RunVerdict Judge(Calibrator calibrator, List<FitWarning> warnings)
    {
        var readBack = standards?.Compute(calibrator, warnings);
        var verdict = controls is null
            ? null
            : new ControlsVerdict([.. controls.Compute(calibrator), .. lost?[Role.Control] ?? []], tolerances.Usual);
        warnings.AddRange([.. controls?.Warnings ?? [], .. Warnings(verdict)]);
        var acceptance = Accept(readBack ?? []);
        double[] quoted =
            Rejects ? acceptance.Kept
            : request?.Anchors is null ? []
            : [.. acceptance.Levels.Select(level => level.Key)];
        return new(
            readBack is null ? null : ReadBack.ByLevel(readBack),
            verdict,
            request is null ? null : acceptance.Judge(request.Rules, Rejects ? verdict : null, table),
            quoted is [] ? null : StandardRange.Of(quoted)
        );
    }

    private Acceptance Accept(ReadBack[] readBack) => new(tolerances, readBack.Concat(lost?[Role.Standard] ?? []));

    private IEnumerable<FitWarning> Warnings(ControlsVerdict? verdict)
    {
        if (verdict is { Count: 0 } || (Rejects && verdict is null))
        {
            yield return new(
                "no-controls",
                "The run has no controls, so only its calibration was judged. Choose them with 'controls.where', as in role == 'qc'."
            );
        }

        if (!Rejects && verdict is { Reasons: [_, ..] reasons })
        {
            yield return new("controls-failed", $"{string.Join(' ', reasons)} Find the cause, and repeat the run.");
        }
    }

    private void RequireReadable(BoundModel model, string solveFor)
    {
        Limits.Require(
            model.Frame.RowCount,
            Rejects ? MostUnderRules : AssayRun.MostReadings,
            Rejects ? "standards under 'acceptance.rules'" : "standards to read back",
            "Leave out 'standards' and 'acceptance', or use 'by'."
        );
        RefusalException.RequireOption(
            model.Plan.Options.Summary is null,
            "summary",
            "left out for 'standards' and 'acceptance', which read back each single reading"
        );
        if (model.Response is { } response)
        {
            SampleResponses.Columns(response, table, solveFor);
        }
    }
}
