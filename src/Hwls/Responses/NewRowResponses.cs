using System.Text.Json.Serialization;
using Hwls.Core.Prediction;

namespace Hwls;

/// <summary>The fit at a new row.</summary>
public sealed class PredictionResponse
{
    internal PredictionResponse() { }

    /// <summary>The mean, on the scale of the formula's left side.</summary>
    public required double Estimate { get; init; }

    /// <summary>The mean's standard error.</summary>
    public required double StandardError { get; init; }

    /// <summary>The lower end of the mean's interval.</summary>
    public required double Lower { get; init; }

    /// <summary>The upper end of the mean's interval.</summary>
    public required double Upper { get; init; }

    /// <summary>The lower end of a new observation's interval; null where its variance is not known.</summary>
    public required double PredictionLower { get; init; }

    /// <summary>The upper end of a new observation's interval.</summary>
    public required double PredictionUpper { get; init; }

    /// <summary>
    /// Present if the row is of a new group and gives no standard error, in a fit that has them. That interval is then
    /// for the group's true value.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public bool? WithoutError { get; internal init; }

    /// <summary>Under a transformed response, the same in the units of the data's column.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public OriginalResponse? Original { get; internal init; }
}

/// <summary>A prediction taken back through the response's transform.</summary>
public sealed class OriginalResponse
{
    internal OriginalResponse() { }

    /// <summary>The typical reading. Under a nonlinear transform it is the median, and not the mean.</summary>
    public required double Estimate { get; init; }

    /// <summary>The lower end of its interval.</summary>
    public required double Lower { get; init; }

    /// <summary>The upper end of its interval.</summary>
    public required double Upper { get; init; }

    /// <summary>The lower end of a new reading's interval.</summary>
    public required double PredictionLower { get; init; }

    /// <summary>The upper end of a new reading's interval.</summary>
    public required double PredictionUpper { get; init; }
}

/// <summary>A predictor's value, found from a sample's responses.</summary>
public sealed class CalibrationResponse
{
    internal const string Ok = "ok";
    internal const string RunFailed = "run-failed";

    internal CalibrationResponse() { }

    /// <summary>The sample.</summary>
    public required string Id { get; init; }

    /// <summary>The value, times any dilution; null unless there is exactly one root.</summary>
    public required double Estimate { get; init; }

    /// <summary>ok only if the estimate may be quoted. Otherwise run-failed, or its first flag, or its status.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string Verdict { get; internal init; } = "";

    /// <summary>Its delta-method standard error.</summary>
    public required double StandardError { get; init; }

    /// <summary>The interval's lower end; null if it is unbounded.</summary>
    public required double Lower { get; init; }

    /// <summary>The interval's upper end; null if it is unbounded.</summary>
    public required double Upper { get; init; }

    /// <summary>The gravest thing to be said of it.</summary>
    public required CalibrationStatus Status { get; init; }

    /// <summary>Every value at which the curve was found to meet the response.</summary>
    public required IReadOnlyList<double> Roots { get; init; }

    /// <summary>Its readings, as they were measured.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<double> Responses { get; internal init; } = [];

    /// <summary>The value that the fitted mean was to reach, if it has that and no readings.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Mean { get; internal init; }

    /// <summary>The standard deviation of the values that its readings give singly, over their mean.</summary>
    public double Cv { get; internal init; }

    /// <summary>Its plate or day, if it names a group that the standards have.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Group { get; internal init; }

    /// <summary>The factor that its figures were multiplied by, if it has one.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Dilution { get; internal init; }

    /// <summary>
    /// Where it lay as measured: below-detection and below-quantification, if `detection` was asked for;
    /// below-standards and above-standards.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<string> Flags { get; internal init; } = [];

    /// <summary>Its rows, if it came from the data.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<int>? Rows { get; internal init; }
}
