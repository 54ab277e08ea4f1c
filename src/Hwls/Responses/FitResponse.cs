using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Hwls.Core.Inference;
using Hwls.Core.Prediction;
using Hwls.Potency;

namespace Hwls;

/// <summary>A fit. An undefined value is null, and a warning says why.</summary>
public sealed class FitResponse : Response
{
    internal FitResponse(string formula) => base.Formula = formula;

    /// <summary>The model that was fitted.</summary>
    public new string Formula => base.Formula;

    /// <summary>The request's title, if it has one.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Title { get; internal init; }

    /// <summary>The method that made it.</summary>
    public required string Method { get; init; }

    /// <summary>What auto chose; null if the request named another method.</summary>
    public required ChosenResponse? Chosen { get; init; }

    /// <summary>The form of logistic5 that was fitted.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public CurveOrientation? Orientation { get; internal init; }

    /// <summary>The rows that took part, or with `summary` the readings behind them.</summary>
    public required int Observations { get; init; }

    /// <summary>The number of groups.</summary>
    public required int GroupCount { get; init; }

    /// <summary>Rows less coefficients.</summary>
    public required int ResidualDf { get; init; }

    /// <summary>Whether the method reached its end.</summary>
    public required bool Converged { get; init; }

    /// <summary>
    /// Weighted solves after the OLS start, or with random effects the steps of the search for their variance.
    /// </summary>
    public required int Iterations { get; init; }

    /// <summary>The confidence level of every interval.</summary>
    public required double Level { get; init; }

    /// <summary>The coefficients, with R's names and order.</summary>
    public required IReadOnlyList<EstimateResponse> Coefficients { get; init; }

    /// <summary>The coefficients' covariance.</summary>
    public required CovarianceResponse Covariance { get; init; }

    /// <summary>What the method estimated of the variances.</summary>
    public required VarianceModelResponse VarianceModel { get; init; }

    /// <summary>How the levels of the formula's first grouping differ; null unless it has random effects.</summary>
    public required GroupEffectsResponse? GroupEffects { get; init; }

    /// <summary>Every grouping that has effects, in the formula's order, if any has.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<GroupingResponse>? Groupings { get; internal init; }

    /// <summary>
    /// The groups in order of first appearance. Above 10,000 it is empty, unless `include` has groups.
    /// </summary>
    public required IReadOnlyList<GroupResponse> Groups { get; init; }

    /// <summary>The groups that adaptive's `combine` merged.</summary>
    public required IReadOnlyList<MergedGroupResponse> MergedGroups { get; init; }

    /// <summary>The requested expressions of the coefficients, and then the ec50 of logistic5.</summary>
    public required IReadOnlyList<EstimateResponse> Targets { get; init; }

    /// <summary>The requested joint tests, and then one for each parameter in `vary`.</summary>
    public required IReadOnlyList<TestResponse> Tests { get; init; }

    /// <summary>A test of type III for each term but the intercept, if `include` has terms.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<TestResponse>? Terms { get; internal init; }

    /// <summary>The marginal means, if they were asked for. The factors of `of` change fastest.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<MeanResponse>? Means { get; internal init; }

    /// <summary>The value of each numeric column in those means, if the formula has any.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, double>? MeansAt { get; internal init; }

    /// <summary>Their differences, if `means` has `compare`: b - a, c - a, c - b and so on, in each family.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<ContrastResponse>? Contrasts { get; internal init; }

    /// <summary>One prediction for each new row.</summary>
    public required IReadOnlyList<PredictionResponse> Predictions { get; init; }

    /// <summary>One calibration for each sample.</summary>
    public required IReadOnlyList<CalibrationResponse> Calibrations { get; init; }

    /// <summary>One result for each sample that was run at several dilutions, if any was.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<CombinedResponse>? Combined { get; internal init; }

    /// <summary>Each preparation against the reference, if `potency` was asked for.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<PotencyResponse>? Potencies { get; internal init; }

    /// <summary>The controls by rising level, if the request chose any.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<StandardResponse>? Controls { get; internal init; }

    /// <summary>The limits of detection and quantification, if they were asked for.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DetectionResponse? Detection { get; internal init; }

    /// <summary>The standards by rising level, if `include` has them or acceptance was asked for.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<StandardResponse>? Standards { get; internal init; }

    /// <summary>Whether the run passed, if that was asked.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public AcceptanceResponse? Acceptance { get; internal init; }

    /// <summary>The variance components and their sums, if they were asked for.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public PrecisionResponse? Precision { get; internal init; }

    /// <summary>With `standardErrors` and effects, how far the results differ beyond those errors.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public HeterogeneityResponse? Heterogeneity { get; internal init; }

    /// <summary>The lines for the groups' h and k, if three or more groups have them.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public MandelResponse? Mandel { get; internal init; }

    /// <summary>The bootstrap, if one was asked for.</summary>
    public required BootstrapResponse? Bootstrap { get; init; }

    /// <summary>Checks of the fit's assumptions.</summary>
    public required DiagnosticsResponse Diagnostics { get; init; }

    /// <summary>Each row's figures in the data's order, if `include` has rows.</summary>
    public required IReadOnlyList<RowResponse>? Rows { get; init; }

    /// <summary>How the file was read, if the data was one.</summary>
    public required FileResponse? File { get; init; }

    /// <summary>How many rows `where` left out, if there is one.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? RowsLeftOut { get; internal init; }

    /// <summary>The rows that took no part, if any. At most 200 are listed of the blanks, of those hidden, and of those by `where`.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<ExcludedResponse>? Excluded { get; internal init; }

    /// <summary>Their number, with any that are not listed.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? ExcludedCount { get; internal init; }

    /// <summary>What the reader should know.</summary>
    public required IReadOnlyList<WarningResponse> Warnings { get; init; }

    /// <summary>How long it took to compute, with any bootstrap. It is not in the JSON.</summary>
    [JsonIgnore]
    public TimeSpan Elapsed { get; internal init; }

    /// <summary>The column that formed the groups, if one did.</summary>
    internal string? GroupColumn { get; init; }

    /// <summary>How the labels of crossed groupings were read, in sentences.</summary>
    internal IReadOnlyList<string> Crossings { get; init; } = [];

    internal FactorComparisons? Comparisons { get; init; }

    internal ControlsTally? ControlsTally { get; init; }

    internal string? WeightsColumn { get; init; }

    internal string? ErrorsColumn { get; init; }

    /// <summary>The number of rows, if each summarised some readings.</summary>
    internal int? SummaryCount { get; init; }

    internal Subject Subject { get; init; } = new(ModelShape.Other, "", [], null);

    /// <summary>The rows of `predict`, if it has any.</summary>
    internal Listing? NewRows { get; init; }

    /// <summary>The rows that were fitted, if plots were asked for.</summary>
    internal Listing? Data { get; init; }

    /// <summary>The report's figures, if they were asked for. One that could not be made is null.</summary>
    internal IReadOnlyList<Plot?> Plots { get; init; } = [];
}

/// <summary>A coefficient or target, with its t test against 0.</summary>
public sealed class EstimateResponse
{
    internal EstimateResponse() { }

    /// <summary>What was estimated.</summary>
    public required string Name { get; init; }

    /// <summary>Its value.</summary>
    public required double Estimate { get; init; }

    /// <summary>Its standard error.</summary>
    public required double StandardError { get; init; }

    /// <summary>The degrees of freedom of the test and the interval; null where they are normal ones.</summary>
    public required double Df { get; init; }

    /// <summary>The estimate over its standard error.</summary>
    public required double Statistic { get; init; }

    /// <summary>The two-sided p-value.</summary>
    public required double PValue { get; init; }

    /// <summary>The interval's lower end.</summary>
    public required double Lower { get; init; }

    /// <summary>The interval's upper end.</summary>
    public required double Upper { get; init; }

    /// <summary>Present if `bounds` holds it. It then has no error and no test.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public bool? Held { get; internal init; }

    internal static EstimateResponse OfHeld(string name, double value) =>
        new()
        {
            Name = name,
            Estimate = value,
            StandardError = 0,
            Df = double.NaN,
            Statistic = double.NaN,
            PValue = double.NaN,
            Lower = value,
            Upper = value,
            Held = true,
        };

    internal static EstimateResponse Of(Estimate e) =>
        new()
        {
            Name = e.Name,
            Estimate = e.Value,
            StandardError = e.StandardError,
            Df = e.Df,
            Statistic = e.Statistic,
            PValue = e.PValue,
            Lower = e.Lower,
            Upper = e.Upper,
        };
}

/// <summary>A covariance of the coefficients.</summary>
public sealed class CovarianceResponse
{
    internal CovarianceResponse() { }

    /// <summary>The type that was used. A warning says so if it is not the one asked for.</summary>
    public required CovarianceType Type { get; init; }

    /// <summary>The matrix, by rows.</summary>
    public required IReadOnlyList<IReadOnlyList<double>> Matrix { get; init; }
}

/// <summary>The variance model. Only what the method has is present.</summary>
public sealed class VarianceModelResponse
{
    internal VarianceModelResponse() { }

    /// <summary>empirical-bayes: the prior's degrees of freedom. The smaller, the more the groups differ.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public required double? Gamma { get; init; }

    /// <summary>ols and gls: the common scale σ.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public required double? Sigma { get; init; }

    /// <summary>The parameters of the prior's scale, or of the variance function.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public required IReadOnlyDictionary<string, double>? Parameters { get; init; }

    /// <summary>Those of them by which the weights follow the mean or a predictor.</summary>
    internal IEnumerable<KeyValuePair<string, double>> Trend => Parameters?.Where(pair => pair.Key != "scale") ?? [];
}

/// <summary>One group. With known weights, its figures are those of a row of weight 1.</summary>
public sealed class GroupResponse
{
    internal GroupResponse() { }

    /// <summary>Its name.</summary>
    public required string Id { get; init; }

    /// <summary>Its number of rows.</summary>
    public required int Size { get; init; }

    /// <summary>Its raw variance: the mean of its squared residuals.</summary>
    public required double MeanSquaredResidual { get; init; }

    /// <summary>One over its variance.</summary>
    public required double Weight { get; init; }

    /// <summary>
    /// The variance within it that the method gave it; for a variance function, the mean over its rows.
    /// </summary>
    public required double Variance { get; init; }

    /// <summary>
    /// If these groups are the formula's first grouping, how far it lies from the common fit in each term.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public required IReadOnlyList<double>? Effects { get; init; }

    /// <summary>With an intercept alone, its own mean less the consensus.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Deviation { get; internal init; }

    /// <summary>The standard error of that, with any variance between groups in it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? DeviationError { get; internal init; }

    /// <summary>
    /// From readings or summaries, Mandel's h: its mean less the mean of means, over their standard deviation.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? H { get; internal init; }

    /// <summary>Mandel's k: its standard deviation over the root of the mean variance, if it has replicates.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? K { get; internal init; }

    internal static GroupResponse Of(
        GroupEstimate group,
        double[]? effects,
        (double? Deviation, double? Error, double? H, double? K) own
    ) =>
        new()
        {
            Id = group.Id,
            Size = group.Size,
            MeanSquaredResidual = group.MeanSquaredResidual,
            Weight = group.Weight,
            Variance = group.Variance,
            Effects = effects?.AsReadOnly(),
            Deviation = own.Deviation,
            DeviationError = own.Error,
            H = own.H,
            K = own.K,
        };
}

/// <summary>Groups that were fitted as one.</summary>
public sealed class MergedGroupResponse
{
    internal MergedGroupResponse() { }

    /// <summary>Its name in `groups`.</summary>
    public required string Id { get; init; }

    /// <summary>The data's groups in it.</summary>
    public required IReadOnlyList<string> Members { get; init; }
}

/// <summary>A joint Wald test.</summary>
public sealed class TestResponse
{
    internal TestResponse() { }

    /// <summary>Its name.</summary>
    public required string Name { get; init; }

    /// <summary>The F statistic.</summary>
    public required double Statistic { get; init; }

    /// <summary>The number of constraints.</summary>
    public required int Df1 { get; init; }

    /// <summary>The denominator's degrees of freedom.</summary>
    public required double Df2 { get; init; }

    /// <summary>The p-value.</summary>
    public required double PValue { get; init; }

    internal static TestResponse Of(Core.Fitting.WaldTest test) =>
        new()
        {
            Name = test.Name,
            Statistic = test.Statistic,
            Df1 = test.Df1,
            Df2 = test.Df2,
            PValue = test.PValue,
        };
}

/// <summary>One row of the data.</summary>
public sealed class RowResponse
{
    internal RowResponse() { }

    /// <summary>Its line in the file, or its position in the JSON; from 1.</summary>
    public required int Row { get; init; }

    /// <summary>Its group.</summary>
    public required string Group { get; init; }

    /// <summary>Its fitted value, with its group's effects.</summary>
    public required double Fitted { get; init; }

    /// <summary>Its response less its fitted value.</summary>
    public required double Residual { get; init; }

    /// <summary>One over its estimated variance, with any known weight included.</summary>
    public required double Weight { get; init; }

    /// <summary>Its leverage in the weighted fit.</summary>
    public required double Leverage { get; init; }
}
