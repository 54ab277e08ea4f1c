namespace Hwls;

/// <summary>What a potency's estimate and interval rest on.</summary>
public enum PotencyBasis
{
    /// <summary>The fit of all rows, with its covariance.</summary>
    Fit,

    /// <summary>The mean of the groups' own log potencies, since the fit's errors are not those of whole groups.</summary>
    Groups,
}

/// <summary>One preparation against the reference. One that needs half the dose has the potency 2.</summary>
public sealed class PotencyResponse
{
    internal PotencyResponse() { }

    /// <summary>The preparation.</summary>
    public required string Level { get; init; }

    /// <summary>Its potency.</summary>
    public required double Estimate { get; init; }

    /// <summary>The interval's lower end; null if it is unbounded.</summary>
    public required double Lower { get; init; }

    /// <summary>The interval's upper end; null if it is unbounded.</summary>
    public required double Upper { get; init; }

    /// <summary>The degrees of freedom of the interval.</summary>
    public required double Df { get; init; }

    /// <summary>What it rests on.</summary>
    public required PotencyBasis Basis { get; init; }

    /// <summary>Whether the 90% intervals of the ratios below lie inside the margins. If not, it has no one potency to quote.</summary>
    public required bool Parallel { get; init; }

    /// <summary>Its slope over the reference's, from separate curves; null for a curve that has no slope.</summary>
    public required double SlopeRatio { get; init; }

    /// <summary>The lower end of that ratio's 90% interval.</summary>
    public required double SlopeRatioLower { get; init; }

    /// <summary>The upper end.</summary>
    public required double SlopeRatioUpper { get; init; }

    /// <summary>Its range over the reference's; null for a line.</summary>
    public required double RangeRatio { get; init; }

    /// <summary>The lower end of that ratio's 90% interval.</summary>
    public required double RangeRatioLower { get; init; }

    /// <summary>The upper end.</summary>
    public required double RangeRatioUpper { get; init; }

    /// <summary>Its potency in each group that has it and the reference, from those rows alone.</summary>
    public required IReadOnlyList<GroupPotencyResponse> ByGroup { get; init; }

    internal string Reference { get; init; } = "";

    /// <summary>Why it is not shown to be parallel, in a clause.</summary>
    internal string? Doubt { get; init; }
}

/// <summary>A potency on one plate or day.</summary>
public sealed class GroupPotencyResponse
{
    internal GroupPotencyResponse() { }

    /// <summary>The group.</summary>
    public required string Id { get; init; }

    /// <summary>The potency there; null if its rows could not be fitted alone.</summary>
    public required double Estimate { get; init; }

    /// <summary>The interval's lower end.</summary>
    public required double Lower { get; init; }

    /// <summary>The interval's upper end.</summary>
    public required double Upper { get; init; }
}
