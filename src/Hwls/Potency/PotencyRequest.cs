using System.ComponentModel;

namespace Hwls;

/// <summary>Relative potency, from a named curve or from a line in the logarithm of the dose.</summary>
public sealed record PotencyRequest
{
    /// <summary>The column that names each row's preparation.</summary>
    [Description("The column that names each row's preparation.")]
    public required string Of { get; init; }

    /// <summary>The preparation whose potency is 1.</summary>
    [Description("The preparation whose potency is 1.")]
    public required string Reference { get; init; }

    /// <summary>How far two curves may differ and still be parallel.</summary>
    public MarginsRequest? Margins { get; init; }
}

/// <summary>The limits of a preparation's figure over the reference's.</summary>
public sealed record MarginsRequest
{
    /// <summary>For the ratio of the slopes. Default [0.8, 1.25].</summary>
    public double[]? Slope { get; init; }

    /// <summary>For the ratio of the ranges, which are top less bottom. Default [0.8, 1.25].</summary>
    public double[]? Range { get; init; }
}
