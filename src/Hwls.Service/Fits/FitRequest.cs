using Hwls.Core.Inference;
using Hwls.Core.Prediction;
using Hwls.Core.Resampling;
using Hwls.Service.Requests;

namespace Hwls.Service.Fits;

internal enum Extra
{
    Rows,
    Replicates,
    Groups,
}

/// <summary>What may be asked of a fit, whichever method makes it.</summary>
internal abstract record AnalysisRequest : DataRequest
{
    public const string CovarianceHelp = "How standard errors are estimated. Default corrected, which counts the estimation of the weights.";

    [Description(CovarianceHelp)]
    public CovarianceType? Covariance { get; init; }

    [Description("Expressions of the coefficients to estimate, by name. Put backticks round a coefficient whose name has signs in it.")]
    public OrderedDictionary<string, string>? Targets { get; init; }

    [Description("""Joint Wald F tests by name, each a list of constraints such as "x = 0".""")]
    public OrderedDictionary<string, string[]>? Tests { get; init; }

    [Description("New rows at which to predict.")]
    public PredictRequest? Predict { get; init; }

    [Description("Measured responses from which to find a predictor's value.")]
    public CalibrateRequest? Calibrate { get; init; }

    [Description("Asks for a bootstrap; {} takes the defaults.")]
    public BootstrapRequest? Bootstrap { get; init; }

    [Description("Long parts of the result: each row's figures, the bootstrap's draws, and the groups even above 10,000.")]
    public Extra[]? Include { get; init; }
}

[Description("Data, a model, and what to report of its fit.")]
internal sealed record FitRequest : AnalysisRequest
{
    [Description("The method and its options. Default empirical-bayes.")]
    public EstimatorRequest? Estimator { get; init; }
}

[Description("Data and a model, to be fitted by several methods.")]
internal sealed record CompareRequest : AnalysisRequest
{
    [Description("The methods with their options. The default is every method.")]
    public EstimatorRequest[]? Estimators { get; init; }
}

[Description("A bootstrap, in which every replicate reruns the whole estimator.")]
internal sealed record BootstrapRequest
{
    [Description("The number of refits. Default 2,000.")]
    public int? Replicates { get; init; }

    [Description("One seed gives the same result at any thread count, inline or queued. Without it one is drawn and returned.")]
    public long? Seed { get; init; }

    [Description("What is resampled. Default residual for gls, and wild otherwise.")]
    public BootstrapScheme? Scheme { get; init; }

    [Description("How the intervals are formed. Default studentized.")]
    public BootstrapInterval? Interval { get; init; }
}

[Description("New rows.")]
internal sealed record PredictRequest
{
    [Description("The predictors, as columns or rows. They may carry the group and weights columns.")]
    public required JsonSlice Data { get; init; }
}

[Description("Unknown samples.")]
internal sealed record CalibrateRequest
{
    [Description("The numeric predictor to find. It may be left out if the model has only one.")]
    public string? SolveFor { get; init; }

    [Description("How the intervals are formed. Default inversion.")]
    public CalibrationInterval? Interval { get; init; }

    [Description("""The samples, such as [{"id": "s1", "responses": [1.9, 2.0]}].""")]
    public required SampleRequest[] Samples { get; init; }
}

[Description("One unknown sample.")]
internal sealed record SampleRequest
{
    [Description("Its name in the result. The default is its position, from 1.")]
    public string? Id { get; init; }

    [Description("Its measured responses, in the units of the data's own column.")]
    public required double[] Responses { get; init; }

    [Description("The group that it was measured in, whose variance then applies.")]
    public string? Group { get; init; }

    [Description("Each response's precision, on the scale of the fit's known weights.")]
    public double? Weight { get; init; }

    [Description("""Its other predictors, and any second column of the response, such as {"kind": "b"}.""")]
    public JsonSlice? Data { get; init; }
}
