using Hwls.Core.Models;

namespace Hwls;

/// <summary>What to do with a row that lacks a value.</summary>
public enum MissingValues
{
    /// <summary>Leave it out, and warn.</summary>
    Drop,

    /// <summary>Refuse the request.</summary>
    Refuse,
}

/// <summary>The fields that every route with data and a model shares.</summary>
public abstract record DataRequest : SourceRequest
{
    private protected DataRequest() { }

    internal const double DefaultLevel = 0.95;

    /// <summary>The model in R's notation, such as y ~ x + I(x^2) or y ~ x + (1 | day).</summary>
    [Description("The model in R's notation, such as y ~ x + I(x^2) or y ~ x + (1 | day).")]
    public required string Formula { get; init; }

    /// <summary>The column whose rows share a variance. Without it, rows with equal predictors form a group.</summary>
    public string? Group { get; init; }

    /// <summary>A column of known precision weights. Their scale is irrelevant, and a zero deletes the row.</summary>
    public string? Weights { get; init; }

    /// <summary>Says that each row is the mean of some readings, and names the columns that describe them.</summary>
    public SummaryRequest? Summary { get; init; }

    /// <summary>A column of known standard errors, in the response's units. The method is then ols.</summary>
    public string? StandardErrors { get; init; }

    /// <summary>
    /// How the variance between groups is estimated. Default reml; the others need standardErrors and a random
    /// intercept alone.
    /// </summary>
    public EffectsMethod? EffectsMethod { get; init; }

    /// <summary>The reference level of each factor, by column. The default is the first in sorted order.</summary>
    public Dictionary<string, string>? References { get; init; }

    /// <summary>What to do with a row that lacks a value in a column in use. Default drop, with a warning.</summary>
    public MissingValues? Missing { get; init; }

    /// <summary>
    /// Starting values by parameter. They make the right side of the formula a nonlinear expression. A named curve such
    /// as logistic4(x) needs none.
    /// </summary>
    public OrderedDictionary<string, double>? Start { get; init; }

    /// <summary>
    /// A curve's lower and upper ends by parameter, such as {"bottom": [0, null]}. Equal ends hold it.
    /// </summary>
    public Dictionary<string, double?[]>? Bounds { get; init; }

    /// <summary>
    /// A curve's parameters that differ between the levels of a column, such as {"ec50": "lot"}. The rest are shared.
    /// </summary>
    public Dictionary<string, string>? Vary { get; init; }

    /// <summary>
    /// A curve's parameters that each level of a column has its own of, drawn round the common one, such as
    /// {"plate": ["top", "ec50"]}.
    /// </summary>
    public OrderedDictionary<string, string[]>? CurveEffects { get; init; }

    /// <summary>The confidence level of every interval. Default 0.95.</summary>
    public double? Level { get; init; }
}

/// <summary>The columns that describe the readings behind each mean.</summary>
public sealed record SummaryRequest
{
    /// <summary>The column of the readings' standard deviation. A single reading may leave it empty.</summary>
    [Description("The column of the readings' standard deviation. A single reading may leave it empty.")]
    public required string Sd { get; init; }

    /// <summary>The column of the number of readings.</summary>
    [Description("The column of the number of readings.")]
    public required string Size { get; init; }
}
