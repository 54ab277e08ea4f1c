using System.Text.Json.Serialization;

namespace Hwls;

/// <summary>How far results differ beyond their known errors.</summary>
public sealed class HeterogeneityResponse
{
    internal HeterogeneityResponse() { }

    /// <summary>Cochran's Q: the weighted squares about the fit without effects.</summary>
    public required double Q { get; init; }

    /// <summary>Its degrees of freedom.</summary>
    public required int Df { get; init; }

    /// <summary>The chance of so large a Q if the known errors were all.</summary>
    public required double PValue { get; init; }

    /// <summary>I², as a fraction: τ² over itself and the typical known variance.</summary>
    public required double ISquared { get; init; }

    /// <summary>τ, the standard deviation that the effects add to a result.</summary>
    public required double Tau { get; init; }

    /// <summary>The lower end of its Q-profile interval, where each group has one result and a level.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? TauLower { get; internal init; }

    /// <summary>The upper end of that interval.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? TauUpper { get; internal init; }

    /// <summary>
    /// There, with a level alone, the lower end of the interval for a new group's true value, without any error of its
    /// own.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? PredictionLower { get; internal init; }

    /// <summary>The upper end of that interval.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? PredictionUpper { get; internal init; }
}

/// <summary>
/// The lines against which ISO 5725-2 reads Mandel's statistics. Those of k take the commonest size of group.
/// </summary>
public sealed class MandelResponse
{
    internal MandelResponse() { }

    /// <summary>A sound group's h lies beyond this, on either side, 5% of the time.</summary>
    public required double H5 { get; init; }

    /// <summary>The same for 1%.</summary>
    public required double H1 { get; init; }

    /// <summary>
    /// A sound group's k exceeds this 5% of the time. It is absent without replicates, and with other groupings.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? K5 { get; internal init; }

    /// <summary>The same for 1%.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? K1 { get; internal init; }
}
