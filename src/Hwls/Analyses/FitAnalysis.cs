using System.Diagnostics;
using Hwls.Assays;
using Hwls.Choosing;
using Hwls.Comparisons;
using Hwls.Core.Costs;
using Hwls.Core.Curves;
using Hwls.Core.Diagnostics;
using Hwls.Core.Estimators;
using Hwls.Core.Execution;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Core.Prediction;
using Hwls.Core.Resampling;
using Hwls.Curves;
using Hwls.Models;
using Hwls.Potency;
using Hwls.Studies;

namespace Hwls.Analyses;

/// <summary>Everything that a request asks of one fit, checked.</summary>
internal sealed class FitAnalysis
{
    private const int MostGroupsListed = 10_000;

    private readonly RequestData source;
    private readonly Choice choice;
    private readonly BoundModel model;
    private readonly Estimator estimator;
    private readonly Extra[] extras;
    private readonly CovarianceType covariance;
    private readonly TargetsAndTests expressions;
    private readonly BootstrapOptions? bootstrap;
    private readonly Predictions predictions;
    private readonly AssayRun? assay;
    private readonly PrecisionAnalysis? precision;
    private readonly ComparisonAnalysis? comparisons;
    private readonly PotencyAnalysis? potency;
    private readonly Workload workload;
    private readonly string? title;
    private readonly double textBytes;

    // The model is the source's table, bound with this estimator's own columns.
    public FitAnalysis(
        AnalysisRequest request,
        Choice choice,
        RequestData source,
        BoundModel model,
        RequestContext context
    )
    {
        this.source = source;
        this.model = model;
        extras = request.Include ?? [];
        this.choice = choice;
        covariance = choice.Covariance;
        bootstrap = request.Bootstrap is { } asked
            ? new()
            {
                Replicates = asked.Replicates ?? new BootstrapOptions().Replicates,
                Seed = asked.Seed ?? context.Submission.Seed,
                Scheme = asked.Scheme,
                Interval = asked.Interval ?? default,
            }
            : null;
        RefusalException.RequireOption(
            bootstrap is not null || !extras.Contains(Extra.Replicates),
            "bootstrap",
            "given when 'include' has 'replicates'"
        );
        expressions = new(request, model, context.Limits);
        estimator = EstimatorChoice.Create(choice.Estimator, model, expressions.Targets);
        predictions = new(request.Predict, model, estimator, context);
        assay = RefusalException.Blaming(
            request is { Calibrate: null, Detection: not null } ? "detection" : "calibrate",
            () => AssayRun.Of(request, model, source, estimator, context)
        );
        precision = request.Precision is null ? null : new(request.Precision, source);
        comparisons = ComparisonAnalysis.Of(request, model, context.Resources);
        potency = request.Potency is null ? null : new(request.Potency, source, model);
        title = request is FitsRequest ? null : request.Title;
        workload = new(Data);
        if (choice.IsAutomatic)
        {
            // Stepping down now gives the costs of the analysis that will run.
            Covariances.RequireSuitable(estimator, Data, covariance);
        }

        if (covariance == CovarianceType.Jackknife)
        {
            Jackknife.RequireFeasible(Data);
        }

        if (bootstrap is not null)
        {
            bootstrap = bootstrap.For(estimator, Data, covariance);
            var (replicates, quantities) = (bootstrap.Replicates, Data.CoefficientCount + TargetCount);
            RefusalException.Blaming("bootstrap.replicates", () =>
                context.Limits.RequireReplicates(replicates, quantities)
            );
            BootstrapRefusals.RequireFeasible(Data, bootstrap);
        }

        textBytes = context.TextBytes(Texts()) + source.Record.Bytes;
        WorkingBytes =
            new Footprint(Data, context.Threads).Fit(estimator, covariance, bootstrap, TargetCount)
            + (precision?.WorkingBytes ?? 0);
    }

    public Fixes? Fixes { get; init; }

    public double Seconds =>
        ((1 + (potency?.Fits ?? 0) + Refits) * workload.Fit(estimator, covariance))
        + workload.Predictions(
            estimator,
            covariance,
            predictions.Count + (assay?.Variances ?? 0) + TargetCount + expressions.ConstraintCount
        )
        + workload.Means(((1 + Refits) * (assay?.Means ?? 0)) + (predictions.Transforms / 10))
        + (precision?.Seconds ?? 0)
        + (comparisons?.Seconds(workload) ?? 0)
        + (bootstrap is null ? 0 : workload.Bootstrap(estimator, bootstrap, TargetCount));

    /// <summary>The memory that it holds while it runs.</summary>
    public long WorkingBytes { get; }

    /// <summary>About how long its JSON will be.</summary>
    public double ResultBytes
    {
        get
        {
            double p = Data.CoefficientCount;
            double draws = (bootstrap?.Replicates ?? 0) * (p + TargetCount);
            double numbers =
                (2 * p * p)
                + (20 * (p + TargetCount + predictions.Count))
                + (assay?.Numbers ?? 0)
                + (potency?.Numbers ?? 0)
                + (10 * (precision?.Plan.Reported.Count() ?? 0))
                + (ListsGroups ? ((p == 1 ? 12.0 : 8.0) + (model.Effects?.Names.Count ?? 0)) * Data.Groups.Count : 0)
                + (ListedLevels.Count() * (2.0 + (model.Effects?.Names.Count ?? 0)))
                + (extras.Contains(Extra.Rows) ? 7.0 * Data.RowCount : 0)
                + (extras.Contains(Extra.Replicates) ? draws : 0);
            return (numbers * RequestContext.BytesPerNumber) + textBytes;
        }
    }

    private DataSet Data => model.Data;

    // Few runs reject more than a tenth of their standards.
    private double Refits => assay is { Rejects: true } ? 1 + (Data.RowCount / 10.0) : 0;

    private int TargetCount => expressions.Targets.Count + (comparisons?.Count ?? 0);

    private IEnumerable<string> ListedLevels =>
        Enumerable
            .Range(0, extras.Contains(Extra.Effects) ? model.Effects?.GroupingCount ?? 0 : 0)
            .SelectMany(Data.LevelIds);

    private bool ListsGroups => Data.Groups.Count <= MostGroupsListed || extras.Contains(Extra.Groups);

    /// <summary>Does the cheap beginning of the work, which is where nearly all refusals arise.</summary>
    public void Check(double seconds)
    {
        predictions.Check();
        assay?.Check();
        precision?.Check(seconds);
        Covariances.RequireSuitable(estimator, Data, covariance);
        var cheapCovariance =
            covariance == CovarianceType.Jackknife || estimator.FallsBackOnJackknife
                ? CovarianceType.Model
                : covariance;
        if (workload.Fit(estimator, cheapCovariance) <= seconds)
        {
            expressions.Test(new FittedModel(Data, estimator, cheapCovariance, source.Level, new Workers(1)), []);
        }
        else if (workload.Design <= seconds)
        {
            estimator.CreateFitter(estimator.Arrange(Data).Data);
        }
    }

    /// <summary>Refuses a design that no method could fit.</summary>
    public void RequireSoundDesign(double seconds)
    {
        if (workload.Design <= seconds && Data.Source.Nonlinear is null)
        {
            _ = Data.Design;
        }
    }

    /// <summary>The standard that the run's rules reject from this fit, if they reject any.</summary>
    public Tables.Omission? NextRejected() =>
        assay is { Rejects: true }
            ? assay.NextRejected(new(new(Data, estimator, CovarianceType.Model, source.Level, new Workers(1))))
            : null;

    public FitResponse Run(Workers workers, Detail detail)
    {
        long started = Stopwatch.GetTimestamp();
        var fit = new FittedModel(Data, estimator, covariance, source.Level, workers);
        var diagnostics = new FitDiagnostics(fit);
        var held = new HeldCoefficients(model);
        var coefficients = held.Among(fit.Coefficients);
        var targets = expressions.TargetsFor(fit);
        EstimateResponse[] derived = [.. targets.Select(fit.Infer).Select(EstimateResponse.Of)];
        List<FitWarning> ofUses = [];
        var tested = expressions.Test(fit, ofUses);
        var predictor =
            model.Curve is { } curve && (predictions.Count > 0 || assay is not null)
                ? new Predictor(fit)
                {
                    MostSettledError = new CurveWarnings(curve, model.Frame, fit).MostSettledError(),
                }
                : new Predictor(fit);
        var predicted = predictions.Compute(predictor, ofUses);
        var run = assay?.Compute(predictor, ofUses);
        var potencies = potency?.Compute(fit, ofUses);
        var compared = comparisons?.Compute(fit, detail, ofUses);
        var asked = comparisons?.Asked is null ? null : compared?.Sets[0];
        Target[] means = [.. comparisons?.Asked?.Means ?? []];
        var resampled = bootstrap is null
            ? null
            : new Bootstrap(fit, bootstrap, [.. targets, .. means], comparisons?.Asked?.Families ?? []).Run(workers);
        var variances = fit.VarianceModel;
        var quality = FitQuality.Describe(model, fit, diagnostics);
        var laboratories = new Laboratories(model, fit);
        List<FitWarning> warnings =
        [
            .. new FitWarnings(source, model, fit).Find(diagnostics, quality.LackOfFit?.PValue, predictor.HasPooled),
            .. UndefinedValues.Warnings(fit, variances, [.. coefficients, .. derived]),
            .. laboratories.Warnings,
            .. ofUses,
            .. resampled?.Warnings ?? [],
        ];
        var components = precision?.Compute(warnings);
        return new FitResponse(choice.Formula)
        {
            Title = title,
            Method = estimator.Method,
            Chosen = ChosenResponse.Of(choice),
            Orientation = model.Curve?.Form switch
            {
                Logistic { IsMirrored: true } => CurveOrientation.Mirrored,
                Logistic { IsAsymmetric: true } => CurveOrientation.Standard,
                _ => null,
            },
            Observations = Data.RowCount,
            GroupCount = fit.Data.Groups.Count,
            ResidualDf = Data.ResidualDf,
            Converged = fit.Converged,
            Iterations = fit.Iterations,
            Level = source.Level,
            Coefficients = [.. coefficients],
            Covariance = new CovarianceResponse
            {
                Type = fit.CovarianceType,
                Matrix = held.InCovariance(fit.CovarianceMatrix),
            },
            VarianceModel = new VarianceModelResponse
            {
                Gamma = variances.Gamma,
                Sigma = variances.Sigma,
                Parameters = variances.Parameters,
            },
            Groups = ListsGroups ? [.. FitListings.Groups(fit, model, laboratories)] : [],
            GroupEffects = GroupEffectsResponse.Of(fit),
            Groupings = GroupingResponse.Of(fit, extras.Contains(Extra.Effects)),
            Crossings = [.. GroupingResponse.Readings(Data)],
            MergedGroups =
            [
                .. fit.MergedGroups.Select(group => new MergedGroupResponse { Id = group.Id, Members = group.Members }),
            ],
            Targets = [.. derived],
            Tests = [.. tested],
            Terms = extras.Contains(Extra.Terms) ? compared?.Terms.Select(term => term.Test).ToArray() : null,
            Means = asked?.Means,
            MeansAt = asked is { At.Count: > 0 } ? asked.At : null,
            Contrasts = asked is { Contrasts.Count: > 0 } ? asked.Contrasts : null,
            Comparisons = compared,
            Predictions = predicted,
            Calibrations = run?.Calibrations ?? [],
            Detection = run?.Detection,
            Combined = run?.Combined,
            Potencies = potencies,
            Standards = run?.Verdict.Standards,
            Controls = run?.Verdict.Controls?.Levels,
            ControlsTally = run?.Verdict.Controls is { } controls
                ? new(controls.Within, controls.Count, controls.Reasons.FirstOrDefault())
                : null,
            Acceptance = run?.Verdict.Acceptance,
            Precision = components,
            Heterogeneity = laboratories.Spread(),
            Mandel = laboratories.Lines(),
            Bootstrap =
                resampled is null || bootstrap is null
                    ? null
                    : BootstrapResponse.Of(
                        resampled,
                        bootstrap,
                        held,
                        extras.Contains(Extra.Replicates),
                        targets.Length,
                        means.Length
                    ),
            Diagnostics = quality,
            Rows = extras.Contains(Extra.Rows) ? FitListings.Rows(fit, model.Frame).AsReadOnly() : null,
            File = source.File,
            RowsLeftOut = source.RowsLeftOut,
            Excluded = source.Record.Describe(),
            ExcludedCount = source.Record.Count,
            Warnings = WarningResponse.Of(
                warnings.Select(Worded).OrderBy(warning => warning.Code is not ("lack-of-fit" or "lines-pooled")),
                warning => Fixes?.For(warning, model)
            ),
            GroupColumn = model.Plan.GroupName,
            WeightsColumn = model.Plan.Options.Weights,
            ErrorsColumn = model.Plan.Options.StandardErrors,
            SummaryCount = Data.Source.IsSummarised ? model.Frame.DistinctRowCount : null,
            Elapsed = Stopwatch.GetElapsedTime(started),
            Subject = FitSubject.Of(model, assay?.SolveFor),
            NewRows = predictions.Listing,
            Data = detail == Detail.Page ? FitSubject.List(model.Frame) : null,
            Plots =
                detail == Detail.Page
                    ? new FitPlots(model, fit, source.Record.Listed, resampled, run?.Calibrations ?? [], () =>
                        assay?.PrecisionProfile(predictor, run)
                    ).All(rows => compared is null ? [] : comparisons?.Plots(compared, fit, rows) ?? [])
                    : [],
        };
    }

    private FitWarning Worded(FitWarning warning) =>
        choice.IsAutomatic && warning.UnderAuto is { } message ? warning with { Message = message } : warning;

    // Users' text in the result, with how often each piece of it stands there. A merged group's name holds all its
    // members'.
    private IEnumerable<(string Text, double Repeats)> Texts()
    {
        var names = Data
            .CoefficientNames.Concat(expressions.Names)
            .Concat(assay?.SampleIds ?? [])
            .Concat(ListedLevels)
            .Concat(precision?.Plan.Reported.Select(sum => sum.Name) ?? [])
            .Append(choice.Formula)
            .Select(name => (name, 2.0))
            .Concat(comparisons?.Texts ?? []);
        bool listsRows = extras.Contains(Extra.Rows);
        if (!ListsGroups && !listsRows)
        {
            return names;
        }

        var arranged = estimator.Arrange(Data).Data;
        var groups = arranged.GroupIds.Select((id, group) => (id, 3.0 + (listsRows ? arranged.Groups.Size(group) : 0)));
        return names.Concat(groups);
    }
}
