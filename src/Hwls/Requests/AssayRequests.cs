using System.ComponentModel;

namespace Hwls;

/// <summary>The limits of detection and quantification for one reading, with the variance of each amount.</summary>
public sealed record DetectionRequest
{
    /// <summary>How often a blank may exceed the critical value. Default 0.05.</summary>
    public double? Alpha { get; init; }

    /// <summary>How often a sample at the detection limit may fall short of the critical value. Default 0.05.</summary>
    public double? Beta { get; init; }

    /// <summary>At the quantification limit, an amount is k times the half width of its interval. Default 3.</summary>
    public double? K { get; init; }

    /// <summary>The model's other predictors, at which the limits are wanted, such as {"lot": "ref"}.</summary>
    public DataSource? Data { get; init; }
}

/// <summary>How near its nominal amount a standard must come back.</summary>
public sealed record AcceptanceRequest
{
    /// <summary>As a share of that amount. Default 0.15.</summary>
    public double? Tolerance { get; init; }

    /// <summary>The same at the lowest standard. Default 0.2, or the tolerance if that is more.</summary>
    public double? LowestTolerance { get; init; }

    /// <summary>The rules of ICH M10, which reject standards, refit, and judge the controls too. They have their own tolerances.</summary>
    public ReleaseRules? Rules { get; init; }

    /// <summary>A condition such as role == 'anchor'. The rows that meet it are fitted, but neither judged nor part of the range.</summary>
    public string? Anchors { get; init; }
}

/// <summary>The rules of ICH M10 for the release of a run.</summary>
public enum ReleaseRules
{
    /// <summary>Standards and controls within 15%, and the lowest standard within 20%.</summary>
    Chromatography,

    /// <summary>Within 20%, and the lowest and the highest standard within 25%.</summary>
    LigandBinding,
}

/// <summary>Quality controls.</summary>
public sealed record ControlsRequest
{
    /// <summary>A condition such as role == 'qc'. The rows that meet it have a nominal amount, and are read but not fitted.</summary>
    [Description(
        "A condition such as role == 'qc'. The rows that meet it have a nominal amount, and are read but not fitted."
    )]
    public required string Where { get; init; }
}
