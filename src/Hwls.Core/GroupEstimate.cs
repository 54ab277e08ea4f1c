namespace Hwls.Core;

/// <summary>One group of a fit. With known weights, its figures are those of a row of weight 1.</summary>
public sealed record GroupEstimate
{
    internal GroupEstimate(string id, int size, double meanSquaredResidual, double variance)
    {
        Id = id;
        Size = size;
        MeanSquaredResidual = meanSquaredResidual;
        Variance = variance;
    }

    /// <summary>The group's name.</summary>
    public string Id { get; }

    /// <summary>Its number of rows.</summary>
    public int Size { get; }

    /// <summary>v_i at the final coefficients.</summary>
    public double MeanSquaredResidual { get; }

    /// <summary>The variance that the method gave it; for a variance function, the mean over its rows.</summary>
    public double Variance { get; }

    /// <summary>One over <see cref="Variance"/>.</summary>
    public double Weight => 1 / Variance;
}
