namespace Hwls;

/// <summary>Many equal groups, with normal errors and inverse-gamma variances.</summary>
public sealed record EfficiencyRequest
{
    /// <summary>The rows in each group.</summary>
    [Description("The rows in each group.")]
    public required int GroupSize { get; init; }

    /// <summary>The variances' degrees of freedom. The smaller, the more the groups differ.</summary>
    [Description("The variances' degrees of freedom. The smaller, the more the groups differ.")]
    public required double Gamma { get; init; }
}

/// <summary>Equal groups, with gamma errors and inverse-gamma variances.</summary>
public sealed record SkewBiasRequest
{
    /// <summary>The rows in each group.</summary>
    [Description("The rows in each group.")]
    public required int GroupSize { get; init; }

    /// <summary>The variances' degrees of freedom.</summary>
    [Description("The variances' degrees of freedom.")]
    public required double Gamma { get; init; }

    /// <summary>The errors' gamma shape. The smaller, the more skewed.</summary>
    [Description("The errors' gamma shape. The smaller, the more skewed.")]
    public required double Shape { get; init; }

    /// <summary>One seed always gives the same result. Without it one is drawn and returned.</summary>
    public long? Seed { get; init; }

    /// <summary>
    /// A design, as one row of predictors for each group with any intercept's 1 included, such as [[1, 0], [1, 5]].
    /// </summary>
    public double[][]? Design { get; init; }

    /// <summary>The prior's scale τ for each row of the design. Default 1.</summary>
    public double[]? Tau { get; init; }
}
