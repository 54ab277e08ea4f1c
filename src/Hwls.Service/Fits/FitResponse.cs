using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Hwls.Core.Inference;
using Hwls.Core.Prediction;
using Hwls.Service.Hosting;
using Hwls.Service.Requests;

namespace Hwls.Service.Fits;

[Description("A fit. An undefined value is null, and a warning says why.")]
internal sealed record FitResponse(
    [Description("The method that made it.")] string Method,
    [Description("The rows that took part.")] int Observations,
    [Description("The number of groups.")] int GroupCount,
    [Description("Rows less coefficients.")] int ResidualDf,
    [Description("Whether the method reached its end.")] bool Converged,
    [Description("Weighted solves after the OLS start.")] int Iterations,
    [Description("The confidence level of every interval.")] double Level,
    [Description("The coefficients, with R's names and order.")] IReadOnlyList<EstimateResponse> Coefficients,
    [Description("The coefficients' covariance.")] CovarianceResponse Covariance,
    [Description("What the method estimated of the variances.")] VarianceModelResponse VarianceModel,
    [Description("The groups in order of first appearance. Above 10,000 it is empty, unless `include` has groups.")] IReadOnlyList<GroupResponse> Groups,
    [Description("The groups that adaptive's `combine` merged.")] IReadOnlyList<MergedGroupResponse> MergedGroups,
    [Description("The requested expressions of the coefficients.")] IReadOnlyList<EstimateResponse> Targets,
    [Description("The requested joint tests.")] IReadOnlyList<TestResponse> Tests,
    [Description("One prediction for each new row.")] IReadOnlyList<PredictionResponse> Predictions,
    [Description("One calibration for each sample.")] IReadOnlyList<CalibrationResponse> Calibrations,
    [Description("The bootstrap, if one was asked for.")] BootstrapResponse? Bootstrap,
    [Description("Checks of the fit's assumptions.")] DiagnosticsResponse Diagnostics,
    [Description("Each row's figures in the data's order, if `include` has rows.")] IReadOnlyList<RowResponse>? Rows,
    [Description("How the file was read, if the data was one.")] FileResponse? File,
    [Description("What the reader should know.")] IReadOnlyList<WarningResponse> Warnings);

[Description("A coefficient or target, with its t test against 0.")]
internal sealed record EstimateResponse(
    [Description("What was estimated.")] string Name,
    [Description("Its value.")] double Estimate,
    [Description("Its standard error.")] double StandardError,
    [Description("The degrees of freedom of the test and the interval; null where they are normal ones.")] double Df,
    [Description("The estimate over its standard error.")] double Statistic,
    [Description("The two-sided p-value.")] double PValue,
    [Description("The interval's lower end.")] double Lower,
    [Description("The interval's upper end.")] double Upper)
{
    public static EstimateResponse Of(Estimate e) => new(e.Name, e.Value, e.StandardError, e.Df, e.Statistic, e.PValue, e.Lower, e.Upper);
}

[Description("A covariance of the coefficients.")]
internal sealed record CovarianceResponse(
    [Description("The type that was used. A warning says so if it is not the one asked for.")] CovarianceType Type,
    [Description("The matrix, by rows.")] IReadOnlyList<IReadOnlyList<double>> Matrix);

[Description("The variance model. Only what the method has is present.")]
internal sealed record VarianceModelResponse(
    [Description("empirical-bayes: the prior's degrees of freedom. The smaller, the more the groups differ.")][property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double? Gamma,
    [Description("ols and gls: the common scale σ.")][property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double? Sigma,
    [Description("The parameters of the prior's scale, or of the variance function.")][property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] IReadOnlyDictionary<string, double>? Parameters);

[Description("One group. With known weights, its figures are those of a row of weight 1.")]
internal sealed record GroupResponse(
    [Description("Its name.")] string Id,
    [Description("Its number of rows.")] int Size,
    [Description("Its raw variance: the mean of its squared residuals.")] double MeanSquaredResidual,
    [Description("One over its variance.")] double Weight,
    [Description("The variance that the method gave it; for gls, the mean over its rows.")] double Variance);

[Description("Groups that were fitted as one.")]
internal sealed record MergedGroupResponse(
    [Description("Its name in `groups`.")] string Id,
    [Description("The data's groups in it.")] IReadOnlyList<string> Members);

[Description("A joint Wald test.")]
internal sealed record TestResponse(
    [Description("Its name.")] string Name,
    [Description("The F statistic.")] double Statistic,
    [Description("The number of constraints.")] int Df1,
    [Description("The denominator's degrees of freedom.")] double Df2,
    [Description("The p-value.")] double PValue);

[Description("The fit at a new row.")]
internal sealed record PredictionResponse(
    [Description("The mean, on the scale of the formula's left side.")] double Estimate,
    [Description("The mean's standard error.")] double StandardError,
    [Description("The lower end of the mean's interval.")] double Lower,
    [Description("The upper end of the mean's interval.")] double Upper,
    [Description("The lower end of a new observation's interval; null where its variance is not known.")] double PredictionLower,
    [Description("The upper end of a new observation's interval.")] double PredictionUpper);

[Description("A predictor's value, found from a sample's responses.")]
internal sealed record CalibrationResponse(
    [Description("The sample.")] string Id,
    [Description("The value; null unless there is exactly one root.")] double Estimate,
    [Description("Its delta-method standard error.")] double StandardError,
    [Description("The interval's lower end; null if it is unbounded.")] double Lower,
    [Description("The interval's upper end; null if it is unbounded.")] double Upper,
    [Description("The gravest thing to be said of it.")] CalibrationStatus Status,
    [Description("Every value at which the curve was found to meet the response.")] IReadOnlyList<double> Roots);

[Description("One row of the data.")]
internal sealed record RowResponse(
    [Description("Its line in the file, or its position in the JSON; from 1.")] int Row,
    [Description("Its group.")] string Group,
    [Description("Its fitted value.")] double Fitted,
    [Description("Its response less its fitted value.")] double Residual,
    [Description("One over its estimated variance, with any known weight included.")] double Weight,
    [Description("Its leverage in the weighted fit.")] double Leverage);

[Description("The same data, fitted by several methods.")]
internal sealed record CompareResponse([Description("One entry for each estimator, in order.")] IReadOnlyList<ComparedFitResponse> Fits);

[Description("One method's fit, or why it could not run.")]
internal sealed record ComparedFitResponse(
    [Description("The method and the options that were given.")] JsonObject Estimator,
    [Description("The fit, unless there is an error.")][property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] FitResponse? Result,
    [Description("Why the method could not run.")][property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] Problem? Error);
