using System.Collections.ObjectModel;

namespace Hwls.Models;

/// <summary>What a request says about its model.</summary>
internal sealed record ModelOptions(string Formula)
{
    public string? Group { get; init; }

    public string? Weights { get; init; }

    /// <summary>The group of a formula that names none, as when the data came in groups.</summary>
    public string? DefaultGroup { get; init; }

    public SummaryRequest? Summary { get; init; }

    public string? StandardErrors { get; init; }

    public Core.Models.EffectsMethod? EffectsMethod { get; init; }

    public IReadOnlyDictionary<string, string> References { get; init; } = new Dictionary<string, string>();

    /// <summary>
    /// Whether other models take the same references, so that one which this does not use is no fault.
    /// </summary>
    public bool SharesReferences { get; init; }

    /// <summary>Whether auto may add random effects to the formula.</summary>
    public bool MayGainEffects { get; init; }

    public bool RefuseMissing { get; init; }

    /// <summary>Whether an interaction is fitted though some combination of its levels has no row.</summary>
    public bool AllowsEmptyCells { get; init; }

    /// <summary>A nonlinear model's parameters, in order. A named curve needs none.</summary>
    public IReadOnlyList<KeyValuePair<string, double>>? Start { get; init; }

    /// <summary>A curve's lower and upper ends, by parameter.</summary>
    public IReadOnlyDictionary<string, double?[]> Bounds { get; init; } = ReadOnlyDictionary<string, double?[]>.Empty;

    /// <summary>By parameter, the column that has one of it for each level.</summary>
    public IReadOnlyDictionary<string, string> Vary { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>By grouping, a curve's parameters that have effects.</summary>
    public OrderedDictionary<string, string[]>? CurveEffects { get; init; }

    /// <summary>Whether the table is only a design, whose response a simulation will make.</summary>
    public bool IsDesignOnly { get; init; }

    /// <summary>Numeric columns that estimators name.</summary>
    public IReadOnlyList<string> Covariates { get; init; } = [];

    /// <summary>The estimators' variance formulas.</summary>
    public IReadOnlyList<string> VarianceFormulas { get; init; } = [];
}
