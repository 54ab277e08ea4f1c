namespace Hwls;

/// <summary>Which of its two forms a five-parameter logistic has. In both, bottom lies below top.</summary>
public enum CurveOrientation
{
    /// <summary>bottom + (top − bottom)/(1 + (location/x)^slope)^asymmetry.</summary>
    Standard,

    /// <summary>top + (bottom − top)/(1 + (x/location)^slope)^asymmetry.</summary>
    Mirrored,
}
