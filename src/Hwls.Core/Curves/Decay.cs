using Hwls.Core.Models;

namespace Hwls.Core.Curves;

/// <summary>plateau + (initial − plateau)·exp(−rate·(x − origin)).</summary>
internal sealed class Decay(double origin = 0)
    : NamedCurve(
        "decay",
        new("initial", ParameterKind.Intercept),
        new("plateau", ParameterKind.Plateau),
        new("rate", ParameterKind.Positive)
    )
{
    /// <summary>The dose at which the curve is 'initial'.</summary>
    public double Origin => origin;

    public override IReadOnlyList<string> FormParameters => ["initial"];

    // Over calendar years the value at 0 overflows. Curves that share it are another model when they meet elsewhere.
    public override NamedCurve? OtherForm(double[] doses, IEnumerable<string> varying) =>
        2 * doses.Min() > doses.Max() && (!varying.Any() || varying.Contains("initial"))
            ? new Decay(doses.Min())
            : null;

    public override double Mean(double dose, ReadOnlySpan<double> values, Span<double> gradient)
    {
        double span = values[0] - values[1];
        double left = Math.Exp(-values[2] * (dose - origin));
        if (!gradient.IsEmpty)
        {
            gradient[0] = left;
            gradient[1] = 1 - left;
            gradient[2] = -span * (dose - origin) * left;
        }

        return values[1] + (span * left);
    }

    public override IEnumerable<GridPoint> Grid(DoseLevels levels) =>
        Geometric(0.1 / (levels.Highest - origin), 4 / levels.FirstStep, 40).Select(rate => new GridPoint(0, [rate]));

    public override Bounds[] Limits(DoseLevels levels, double[] start) =>
        [Bounds.None, Bounds.None, new(Math.Exp(-Reach) / (levels.Highest - origin), Reach / levels.FirstStep)];

    public override Bounds[] NarrowLimits(DoseLevels levels) =>
        [Bounds.None, Bounds.None, new(0.01 / (levels.Highest - origin), 5 / levels.FirstStep)];
}
