using System.Diagnostics;
using Hwls.Core.Diagnostics;
using Hwls.Core.Estimators;
using Hwls.Core.Execution;
using Hwls.Core.Inference;
using Hwls.Core.Resampling;
using Hwls.Data;
using Hwls.Data.Formulas;
using Hwls.Data.Models;
using Hwls.Service.Computing;
using Hwls.Service.Hosting;
using Hwls.Service.Requests;

namespace Hwls.Service.Fits;

/// <summary>A finished fit: its response, and what a report draws on besides.</summary>
internal sealed record Findings(FitResponse Response, BoundModel Model, FitResult Fit, BootstrapResult? Bootstrap);

/// <summary>Everything that a request asks of a fit, checked, and ready for any of its estimators.</summary>
internal sealed class Analysis
{
    private const int MostGroupsListed = 10_000;
    private const int MostExpressions = 1000;

    private readonly RequestData source;
    private readonly Extra[] extras;
    private readonly CovarianceType covariance;
    private readonly Target[] targets;
    private readonly (string Name, Target[] Constraints)[] tests;
    private readonly BootstrapOptions? bootstrap;
    private readonly Forecasts forecasts;
    private readonly Workload workload;

    public Analysis(AnalysisRequest request, IReadOnlyList<EstimatorRequest> estimators, Order order)
    {
        (extras, covariance) = (request.Include ?? [], request.Covariance ?? default);
        bootstrap = request.Bootstrap is { } asked
            ? new() { Replicates = asked.Replicates ?? new BootstrapOptions().Replicates, Seed = asked.Seed ?? order.Submission.Seed, Scheme = asked.Scheme, Interval = asked.Interval ?? default }
            : null;
        RefusalException.RequireOption(bootstrap is not null || !extras.Contains(Extra.Replicates), "bootstrap", "given when 'include' has 'replicates'");
        source = new(request, order.Submission, order.Allowance, model => EstimatorChoice.AddColumns(model, estimators));
        (targets, tests) = request is { Targets: null, Tests: null } ? ([], []) : CompileExpressions(request, order.Limits);
        Estimators = [.. estimators.Select(estimator => EstimatorChoice.Create(estimator, source.Model, targets))];
        forecasts = new(request, source.Model, order);
        workload = new(Data);
        if (covariance == CovarianceType.Jackknife)
        {
            Jackknife.RequireFeasible(Data);
        }

        if (bootstrap is not null)
        {
            order.Limits.RequireReplicates(bootstrap.Replicates, Data.CoefficientCount + targets.Length);
            Bootstrap.RequireFeasible(Data, bootstrap);
        }

        ClaimMemory(order);
    }

    public IReadOnlyList<Estimator> Estimators { get; }

    private DataSet Data => source.Data;

    private bool ListsGroups => Data.Groups.Count <= MostGroupsListed || extras.Contains(Extra.Groups);

    public double Seconds(Estimator estimator) =>
        workload.Fit(estimator, covariance)
        + workload.Forecasts(estimator, forecasts.Evaluations + targets.Length + tests.Sum(test => test.Constraints.Length))
        + (bootstrap is null ? 0 : workload.Bootstrap(estimator, bootstrap, targets.Length));

    /// <summary>Does the cheap beginning of the work, which is where nearly all refusals arise.</summary>
    public void Rehearse(Estimator estimator, double seconds)
    {
        forecasts.Check(estimator);
        var cheapCovariance = covariance == CovarianceType.Jackknife || estimator is MaximumLikelihood ? CovarianceType.Model : covariance;
        if (workload.Fit(estimator, cheapCovariance) <= seconds)
        {
            Test(new FitResult(Data, estimator, cheapCovariance, source.Level, new Workers(1)));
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

    public Findings Run(Estimator estimator, Workers workers)
    {
        long started = Stopwatch.GetTimestamp();
        var fit = new FitResult(Data, estimator, covariance, source.Level, workers);
        var diagnostics = new FitDiagnostics(fit);
        EstimateResponse[] coefficients = [.. fit.Coefficients.Select(EstimateResponse.Of)], derived = [.. targets.Select(fit.Infer).Select(EstimateResponse.Of)];
        var tested = Test(fit);
        var (predictions, calibrations, forecastWarnings) = forecasts.Compute(fit);
        var resampled = bootstrap is null ? null : new Bootstrap(fit, bootstrap, targets).Run(workers);
        var model = fit.Fitter.VarianceModel;
        var response = new FitResponse(
            estimator.Method, Data.RowCount, fit.Data.Groups.Count, Data.ResidualDf, fit.Converged, fit.Iterations, source.Level, coefficients,
            new(fit.CovarianceType, fit.CovarianceMatrix), new(model.Gamma, model.Sigma, model.Parameters),
            ListsGroups ? [.. fit.Groups.Select(group => new GroupResponse(group.Id, group.Size, group.MeanSquaredResidual, group.Weight, group.Variance))] : [],
            [.. fit.MergedGroups.Select(group => new MergedGroupResponse(group.Id, group.Members))],
            derived, tested, predictions, calibrations,
            resampled is null || bootstrap is null ? null : BootstrapResponse.Of(resampled, bootstrap, extras.Contains(Extra.Replicates)),
            DiagnosticsResponse.Of(diagnostics), extras.Contains(Extra.Rows) ? Rows(fit) : null, source.File,
            WarningResponse.Of([.. source.Model.Warnings, .. fit.Warnings, .. diagnostics.Warnings(), .. UndefinedWarnings(fit, model, [.. coefficients, .. derived]), .. forecastWarnings, .. resampled?.Warnings ?? []]));

        Telemetry.RecordFit(estimator.Method, Stopwatch.GetElapsedTime(started));
        if (response.Bootstrap is { } counted)
        {
            Telemetry.RecordReplicates(counted.Replicates, counted.Failed);
        }

        return new(response, source.Model, fit, resampled);
    }

    private static IEnumerable<FitWarning> UndefinedWarnings(FitResult fit, FittedVarianceModel model, EstimateResponse[] estimates)
    {
        if (Array.FindAll(estimates, each => !double.IsFinite(each.Estimate + each.StandardError + (fit.Problem.IsPerfectFit ? 0 : each.Statistic))) is { Length: > 0 } undefined)
        {
            yield return new("undefined-value", $"Some figures of {Phrases.List("estimate", undefined.Select(each => each.Name))} are null: the value is not finite at the fitted coefficients, or its error is 0. Check for a division by 0, a logarithm or root of a negative, or rows that are fitted exactly.");
        }

        if (model.Parameters?.Values.Append(model.Sigma ?? 0).All(double.IsFinite) == false)
        {
            yield return new("undefined-value", "A figure of 'varianceModel' is too large for a number, and so null: the variance changes very steeply over a range far from 0. The weights are unaffected; centre or rescale what the variance depends on.");
        }
    }

    private (Target[], (string, Target[])[]) CompileExpressions(AnalysisRequest request, DataLimits limits)
    {
        var (askedTargets, askedTests) = (request.Targets ?? [], request.Tests ?? []);
        DataLimits.Require(askedTargets.Count + askedTests.Values.Sum(constraints => constraints.Length), MostExpressions, "targets and test constraints", "Split the request.");
        RefusalException.RequireOption(askedTests.Values.All(constraints => constraints.Length > 0), "tests", """lists of at least one constraint each, such as {"flat": ["x = 0"]}""");
        var expressions = new CoefficientExpressions(Data.CoefficientNames, limits);
        return (
            [.. askedTargets.Select(target => expressions.Target(target.Key, target.Value))],
            [.. askedTests.Select(test => (test.Key, Array.ConvertAll(test.Value, constraint => expressions.Constraint(test.Key, constraint))))]);
    }

    private void ClaimMemory(Order order)
    {
        double p = Data.CoefficientCount, draws = (bootstrap?.Replicates ?? 0) * (p + targets.Length);
        double numbers = (2 * p * p) + (20 * (p + targets.Length + forecasts.Count)) + (ListsGroups ? 7.0 * Data.Groups.Count : 0)
            + (extras.Contains(Extra.Rows) ? 7.0 * Data.RowCount : 0) + (extras.Contains(Extra.Replicates) ? draws : 0);
        order.ClaimResult(Estimators.Count * numbers * Order.BytesPerNumber);
        var footprint = new Footprint(Data, order.Threads);
        order.Allowance.Claim(Estimators.Max(estimator => footprint.Fit(estimator, covariance, bootstrap, targets.Length)));
    }

    private TestResponse[] Test(FitResult fit) =>
        [.. tests.Select(test => WaldTest.Compute(fit, test.Name, test.Constraints)).Select(test => new TestResponse(test.Name, test.Statistic, test.Df1, test.Df2, test.PValue))];

    private RowResponse[] Rows(FitResult fit)
    {
        var (values, frame) = (RowValues.Of(fit), source.Model.Frame);
        var rows = new RowResponse[Data.RowCount];
        foreach (var (group, id) in fit.Data.GroupIds.Index())
        {
            foreach (int row in fit.Data.Groups.RowsOf(group))
            {
                int original = fit.Data.SourceRows[row];
                rows[original] = new(frame.Table.RowNumber(frame.TableRow(original)), id, values.Fitted[row], values.Residuals[row], values.Weights[row], values.Leverages[row]);
            }
        }

        return rows;
    }
}
