using Hwls.Core.Inference;
using Hwls.Core.Prediction;
using Hwls.Core.Resampling;
using Hwls.Potency;

namespace Hwls;

/// <summary>A long part of a result, which is left out unless it is asked for.</summary>
public enum Extra
{
    /// <summary>Each row's fitted value, residual, weight and leverage.</summary>
    Rows,

    /// <summary>The bootstrap's draws.</summary>
    Replicates,

    /// <summary>The groups, even above 10,000.</summary>
    Groups,

    /// <summary>The standards read back off the fit, with their recovery and CV.</summary>
    Standards,

    /// <summary>The effects of each grouping's levels.</summary>
    Effects,

    /// <summary>A test of each term of the formula.</summary>
    Terms,
}

/// <summary>What may be asked of a fit, whichever method makes it.</summary>
public abstract record AnalysisRequest : DataRequest
{
    private protected AnalysisRequest() { }

    /// <summary>
    /// How standard errors are estimated. Default corrected, which counts the estimation of the weights.
    /// </summary>
    public CovarianceType? Covariance { get; init; }

    /// <summary>
    /// Expressions of the coefficients to estimate, by name. Put backticks round a coefficient whose name has signs in
    /// it.
    /// </summary>
    public OrderedDictionary<string, string>? Targets { get; init; }

    /// <summary>Joint Wald F tests by name, each a list of constraints such as "x = 0".</summary>
    public OrderedDictionary<string, string[]>? Tests { get; init; }

    /// <summary>New rows at which to predict.</summary>
    public PredictRequest? Predict { get; init; }

    /// <summary>Measured responses from which to find a predictor's value.</summary>
    public CalibrateRequest? Calibrate { get; init; }

    /// <summary>Asks for the limits of detection and quantification; {} takes the defaults.</summary>
    public DetectionRequest? Detection { get; init; }

    /// <summary>Asks whether the standards come back within tolerance, or with rules whether the run may be released; {} takes the defaults.</summary>
    public AcceptanceRequest? Acceptance { get; init; }

    /// <summary>Chooses the rows that are quality controls.</summary>
    public ControlsRequest? Controls { get; init; }

    /// <summary>Asks for each preparation's potency against a reference, and whether their curves are parallel.</summary>
    public PotencyRequest? Potency { get; init; }

    /// <summary>
    /// Asks for repeatability, reproducibility and each variance component, with intervals; {} takes the defaults.
    /// </summary>
    public PrecisionRequest? Precision { get; init; }

    /// <summary>Asks for the means of a factor's levels, and for which of them differ.</summary>
    public MeansRequest? Means { get; init; }

    /// <summary>Asks for a bootstrap; {} takes the defaults.</summary>
    public BootstrapRequest? Bootstrap { get; init; }

    /// <summary>
    /// Long parts of the result: each row's figures, the bootstrap's draws, the groups even above 10,000, the standards
    /// read back, each level's effects, and a test of each term.
    /// </summary>
    public Extra[]? Include { get; init; }

    /// <summary>The title of the report and the spreadsheets. By default the report says what was fitted.</summary>
    public string? Title { get; init; }
}

/// <summary>Data, a model, and what to report of its fit.</summary>
public sealed record FitRequest : AnalysisRequest
{
    /// <summary>
    /// The method and its options. Most callers want {"method": "auto"}; the default takes rows as independent.
    /// </summary>
    public EstimatorRequest? Estimator { get; init; }
}

/// <summary>One model, to be fitted apart for each analyte, plate or the like.</summary>
public sealed record FitsRequest : AnalysisRequest
{
    /// <summary>The columns whose values tell the fits apart, such as ["analyte"].</summary>
    [Description("""The columns whose values tell the fits apart, such as ["analyte"].""")]
    public required string[] By { get; init; }

    /// <summary>
    /// The method and its options. Most callers want {"method": "auto"}; the default takes rows as independent.
    /// </summary>
    public EstimatorRequest? Estimator { get; init; }
}

/// <summary>Data and a model, to be fitted by several methods.</summary>
public sealed record CompareRequest : AnalysisRequest
{
    /// <summary>The methods with their options. The default is every method.</summary>
    public EstimatorRequest[]? Estimators { get; init; }
}

/// <summary>A bootstrap, in which every replicate reruns the whole estimator.</summary>
public sealed record BootstrapRequest
{
    /// <summary>The number of refits. Default 2,000.</summary>
    public int? Replicates { get; init; }

    /// <summary>
    /// One seed gives the same result at any thread count, inline or queued. Without it one is drawn and returned.
    /// </summary>
    public long? Seed { get; init; }

    /// <summary>
    /// What is resampled. Default parametric with crossed effects, wild-group with other effects or cluster errors,
    /// residual for gls, and wild otherwise.
    /// </summary>
    public BootstrapScheme? Scheme { get; init; }

    /// <summary>How the intervals are formed. Default studentized.</summary>
    public BootstrapInterval? Interval { get; init; }
}
