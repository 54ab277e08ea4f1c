using Hwls.Core.Inference;
using Hwls.Core.Models;

namespace Hwls.Core.Curves;

/// <summary>bottom + (top − bottom)/(1 + (location/x)^slope)^asymmetry. With four parameters the last is 1.</summary>
/// <param name="isMirrored">Whether it is top + (bottom − top)/(1 + (x/location)^slope)^asymmetry.</param>
internal sealed class Logistic(bool isAsymmetric, bool isMirrored = false)
    : NamedCurve(isAsymmetric ? "logistic5" : "logistic4", ParametersOf(isAsymmetric))
{
    private const int Locations = 21;
    private const double MostAsymmetry = 100;

    private static readonly double[] Slopes = [-6, -3.5, -2, -1.2, -0.7, -0.4, 0.4, 0.7, 1.2, 2, 3.5, 6];
    private static readonly double[] Asymmetries = [0.3, 1, 3];

    public bool IsAsymmetric => isAsymmetric;

    public bool IsMirrored => isMirrored;

    public override IReadOnlyList<string> FormParameters => ["location", "slope", "asymmetry"];

    public override bool OrdersPlateaus => true;

    public override bool EndsAtZero => true;

    // The mirrored form swaps the plateaus, and turns the slope round.
    private int Sign => isMirrored ? -1 : 1;

    /// <summary>The dose halfway between the plateaus, from the location, slope and asymmetry.</summary>
    public double HalfwayDose(ReadOnlySpan<double> values, Span<double> gradient)
    {
        double slope = Sign * values[1];
        double asymmetry = values[2];
        double odds = Math.Pow(2, 1 / asymmetry) - 1;
        double dose = values[0] * Math.Pow(odds, -1 / slope);
        if (!gradient.IsEmpty)
        {
            gradient[0] = dose / values[0];
            gradient[1] = Sign * dose * Math.Log(odds) / (slope * slope);
            gradient[2] = dose * Math.Log(2) * (1 + (1 / odds)) / (slope * asymmetry * asymmetry);
        }

        return dose;
    }

    public override NamedCurve? OtherForm(double[] doses, IEnumerable<string> varying) =>
        isAsymmetric ? new Logistic(isAsymmetric, isMirrored: true) : null;

    public override bool ActsAtZero(int parameter, bool rises) => parameter == (rises ? 0 : 1);

    public override double Mean(double dose, ReadOnlySpan<double> values, Span<double> gradient)
    {
        var (from, to) = isMirrored ? (1, 0) : (0, 1);
        double span = values[to] - values[from];
        double slope = Sign * values[3];
        double asymmetry = isAsymmetric ? values[4] : 1;
        double logRatio = Math.Log(values[2] / dose);
        double odds = Math.Exp(slope * logRatio);
        double share = isAsymmetric ? Math.Pow(1 + odds, -asymmetry) : 1 / (1 + odds);
        if (!gradient.IsEmpty)
        {
            // On a plateau, as at a dose of 0, the shape has no say.
            gradient.Clear();
            gradient[from] = 1 - share;
            gradient[to] = share;
            if (share > 0 && odds > 0)
            {
                double byLogOdds = -span * asymmetry * share * odds / (1 + odds);
                gradient[2] = byLogOdds * slope / values[2];
                gradient[3] = Sign * byLogOdds * logRatio;
                gradient[4..].Fill(isAsymmetric ? -span * share * Math.Log(1 + odds) : 0);
            }
        }

        return values[from] + (span * share);
    }

    public override IEnumerable<GridPoint> Grid(DoseLevels levels) =>
        from asymmetry in (isAsymmetric ? Asymmetries : [1]).Index()
        from slope in Slopes.Index()
        let beyond = Math.Exp(2 / Math.Abs(slope.Item))
        from location in Geometric(levels.LeastPositive / beyond, levels.Highest * beyond, Locations)
        select new GridPoint(
            (asymmetry.Index * Slopes.Length) + (slope.Index / 2),
            isAsymmetric ? [location, slope.Item, asymmetry.Item] : [location, slope.Item]
        );

    public override Bounds[] Limits(DoseLevels levels, double[] start)
    {
        double beyond = Math.Exp(Reach / Math.Clamp(Math.Abs(start[3]), 0.5, 6));
        double steepest = Math.Max(5, 2 * Reach / levels.UsualLogStep);
        Bounds[] limits =
        [
            Bounds.None,
            Bounds.None,
            new(levels.LeastPositive / beyond, levels.Highest * beyond),
            new(-steepest, steepest),
            new(1 / MostAsymmetry, MostAsymmetry),
        ];
        return limits[..Parameters.Count];
    }

    public override Bounds[] NarrowLimits(DoseLevels levels)
    {
        Bounds[] limits =
        [
            Bounds.None,
            Bounds.None,
            new(levels.LeastPositive / 2, levels.Highest * 2),
            new(-4, 4),
            new(0.25, 4),
        ];
        return limits[..Parameters.Count];
    }

    private static CurveParameter[] ParametersOf(bool isAsymmetric)
    {
        CurveParameter[] common =
        [
            new("bottom", ParameterKind.Plateau),
            new("top", ParameterKind.Plateau),
            new(isAsymmetric ? "location" : "ec50", ParameterKind.Dose),
            new("slope", ParameterKind.Signed),
        ];
        return isAsymmetric ? [.. common, new("asymmetry", ParameterKind.Positive)] : common;
    }
}
