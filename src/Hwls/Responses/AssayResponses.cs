using System.Text.Json.Serialization;

namespace Hwls;

/// <summary>Limits for one reading, in the predictor's units and before any dilution.</summary>
public sealed class DetectionResponse
{
    internal DetectionResponse() { }

    /// <summary>A result above this is unlikely to be a blank.</summary>
    public required double CriticalValue { get; init; }

    /// <summary>The least amount whose result is likely to exceed the critical value.</summary>
    public required double DetectionLimit { get; init; }

    /// <summary>The least amount that is k times the half width of its interval.</summary>
    public required double QuantificationLimit { get; init; }

    /// <summary>The CV of a result from one reading, at some of the standards' levels.</summary>
    internal IReadOnlyList<(double Amount, double Cv)> Profile { get; init; } = [];
}

/// <summary>The standards or the controls of one level, read back off the fit.</summary>
public sealed class StandardResponse
{
    internal StandardResponse() { }

    /// <summary>Their nominal amount.</summary>
    public required double Level { get; init; }

    /// <summary>Their number of rows.</summary>
    public required int Size { get; init; }

    /// <summary>The mean of the rows' back-calculated values; null if one of them has none.</summary>
    public required double BackCalculated { get; init; }

    /// <summary>That mean over the nominal amount, as a fraction; null for a blank.</summary>
    public required double Recovery { get; init; }

    /// <summary>The values' standard deviation over their mean; null for one row, and for a blank.</summary>
    public required double Cv { get; init; }

    /// <summary>Each row's back-calculated value; null where the curve does not reach its response just once.</summary>
    public required IReadOnlyList<double> Values { get; init; }

    /// <summary>Those rows' lines in the file, or positions in the JSON; from 1.</summary>
    public required IReadOnlyList<int> Rows { get; init; }

    /// <summary>Of controls: whether at least half at this level are within tolerance.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public bool? Passed { get; internal init; }
}

/// <summary>Whether a calibration passed, or under `rules` a whole run.</summary>
public sealed class AcceptanceResponse
{
    internal AcceptanceResponse() { }

    /// <summary>Whether at least 75% of the non-zero standards, at 6 or more levels, are within tolerance; under `rules`, and the controls pass too.</summary>
    public required bool Passed { get; init; }

    /// <summary>Why it failed, in sentences; empty if it passed.</summary>
    public required IReadOnlyList<string> Reasons { get; init; }

    /// <summary>The number of non-zero standards; under `rules`, with those rejected or left out.</summary>
    public required int Standards { get; init; }

    /// <summary>How many of them are within tolerance.</summary>
    public required int Within { get; init; }

    /// <summary>The number of levels at which at least half are.</summary>
    public required int Levels { get; init; }

    /// <summary>The rows of those that are not.</summary>
    public required IReadOnlyList<int> RowsOutside { get; init; }

    /// <summary>The rules that judged it, if any.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ReleaseRules? Rules { get; internal init; }

    /// <summary>Under `rules`, the rows that they rejected. The fit is the last refit without them.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<int>? Rejected { get; internal init; }

    /// <summary>Under `rules`, the lowest and the highest level that remain, if any does.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<double>? Range { get; internal init; }

    /// <summary>What failed, in a word or two each.</summary>
    internal IReadOnlyList<string> Failures { get; init; } = [];
}

/// <summary>A sample that was run at several dilutions, from those that are in range.</summary>
public sealed class CombinedResponse
{
    internal CombinedResponse() { }

    /// <summary>The sample.</summary>
    public required string Id { get; init; }

    /// <summary>Their weighted geometric mean; null if none is in range.</summary>
    public required double Estimate { get; init; }

    /// <summary>ok only if it may be quoted. Otherwise dilutions-disagree, the verdict that they share, or out-of-range.</summary>
    public required string Verdict { get; init; }

    /// <summary>Its standard error.</summary>
    public required double StandardError { get; init; }

    /// <summary>The interval's lower end.</summary>
    public required double Lower { get; init; }

    /// <summary>The interval's upper end.</summary>
    public required double Upper { get; init; }

    /// <summary>The standard deviation of their results over the mean; null for one.</summary>
    public required double Cv { get; init; }

    /// <summary>The dilutions that it rests on.</summary>
    public required IReadOnlyList<double> Dilutions { get; init; }
}

/// <param name="Failure">The first reason why they failed, if they did.</param>
internal sealed record ControlsTally(int Within, int Count, string? Failure);
