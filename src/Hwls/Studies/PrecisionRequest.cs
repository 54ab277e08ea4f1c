using Hwls.Core.Precision;

namespace Hwls;

/// <summary>Repeatability, reproducibility and the other variance components, each with an interval.</summary>
public sealed record PrecisionRequest
{
    /// <summary>
    /// Further sums of components, by name, such as {"gauge": ["operator", "part:operator", "residual"]}.
    /// </summary>
    public OrderedDictionary<string, string[]>? Sums { get; init; }

    /// <summary>How the precision's intervals are formed. Default corrected; satterthwaite is the textbook's.</summary>
    public PrecisionInterval? Interval { get; init; }
}
