namespace Hwls.Core.Prediction;

/// <summary>How the interval of a calibration is formed.</summary>
public enum CalibrationInterval
{
    /// <summary>Every x whose prediction interval holds the response.</summary>
    Inversion,

    /// <summary>The estimate, plus and minus t times its delta-method error.</summary>
    Wald,
}

/// <summary>The gravest thing to be said of a calibration.</summary>
public enum CalibrationStatus
{
    /// <summary>There is one root, among the standards, and its interval closes.</summary>
    Ok,

    /// <summary>The estimate lies outside the standards' range.</summary>
    Extrapolation,

    /// <summary>The interval does not close.</summary>
    UnboundedInterval,

    /// <summary>The sample's variance is not known, so there is no interval.</summary>
    VarianceUnknown,

    /// <summary>The curve meets the response more than once.</summary>
    MultipleRoots,

    /// <summary>The curve never reaches the response.</summary>
    NoRoot,
}

/// <summary>
/// NaN marks what is undefined. The roots are every x at which the curve was found to meet the response.
/// </summary>
internal sealed record Calibration(CalibrationStatus Status, double[] Roots)
{
    public double Estimate { get; init; } = double.NaN;

    public double StandardError { get; init; } = double.NaN;

    public double Df { get; init; } = double.NaN;

    /// <summary>The part of its variance that is its own readings', and not the curve's.</summary>
    public double OwnShare { get; init; }

    public double Lower { get; init; } = double.NaN;

    public double Upper { get; init; } = double.NaN;

    public bool IsExtrapolation { get; init; }

    /// <summary>Whether it lies below the lowest standard that is no blank, with a root or without.</summary>
    public bool IsBelow { get; init; }

    public bool IsAbove { get; init; }

    /// <summary>Whether the data leave the curve free where it meets the response.</summary>
    public bool IsUnsettled { get; init; }
}
