namespace Hwls.Core.Prediction;

/// <summary>Where the standards of a calibration lie.</summary>
/// <param name="LeastPositive">NaN if none is positive.</param>
internal sealed record StandardRange(double Lowest, double Highest, double LeastPositive)
{
    /// <summary>Whether the curve stops at a dose of 0, which then closes an interval that reaches it.</summary>
    public bool EndsAtZero { get; init; }

    /// <summary>Whether the curve is known only to rise or only to fall.</summary>
    public bool IsMonotone { get; init; }

    public double Width => Highest > Lowest ? Highest - Lowest : Math.Max(Math.Abs(Highest), double.Epsilon);

    /// <summary>The lowest that is no blank.</summary>
    public double LowestAmount => Lowest == 0 && LeastPositive > 0 ? LeastPositive : Lowest;

    public static StandardRange Of(double[] values) =>
        new(values.Min(), values.Max(), values.Where(value => value > 0).DefaultIfEmpty(double.NaN).Min());

    /// <summary>The curve's derivative, by a step that suits standards which span decades.</summary>
    public double Slope(Func<double, double> curve, double x)
    {
        double Difference(double step) => (curve(x + step) - curve(x - step)) / (x + step - (x - step));

        double finest = double.MinNumber(1e-4 * Width, Lowest >= 0 ? LeastPositive / 10 : double.NaN);
        double slope = Difference(1e-4 * Math.Clamp(Math.Abs(x), finest, Width));

        // The second step stays on one side of 0, where a logarithm or power may end.
        return double.IsFinite(slope) ? slope : Difference(1e-4 * Math.Abs(x));
    }
}
