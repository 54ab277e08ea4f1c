namespace Hwls.Core.Estimators.VarianceFunctions;

/// <summary>
/// g = (floor + u)^power, where u is a level's distance from one end of their range, as a share of it.
/// </summary>
/// <param name="Reversed">Whether the variance grows towards the end at which it is less usual.</param>
internal readonly record struct CandidateFunction(double Floor, double Power, bool Reversed, double Prior)
{
    /// <summary>Whether the floor is an independent error, so that √(floor² + u²) stands for the sum.</summary>
    public bool AddsSquares { get; init; }

    public bool HasBaseOf(CandidateFunction other) =>
        (Floor, Reversed, AddsSquares) == (other.Floor, other.Reversed, other.AddsSquares);
}

/// <summary>
/// The variance functions that an average runs over. Constant, counting and relative errors are all among them, with
/// and without a floor, and blanks and negative levels are ordinary points.
/// </summary>
internal sealed class CandidateFunctions
{
    private const int Floors = 6;
    private const double HighestFloor = 0.15;

    // The prior was tuned on the series of the validation's auto study.
    private const double ConstantPrior = 0.3;
    private const double ReversedPrior = 0.04;

    private static readonly (double Power, bool AddsSquares, double Prior)[] Shapes =
    [
        (0.25, false, 0.01),
        (0.5, false, 0.21),
        (0.75, false, 0.04),
        (1, false, 0.35),
        (1.25, false, 0.04),
        (1, true, 0.35),
    ];

    private readonly double origin;
    private readonly double range;

    /// <param name="levels">Each row's.</param>
    /// <param name="rises">Whether the variance is more likely to grow with the level than against it.</param>
    public CandidateFunctions(double[] levels, bool rises)
    {
        origin = rises ? levels.Min() : levels.Max();
        range = (rises ? levels.Max() : levels.Min()) - origin;
        All =
            Math.Abs(range) > 1e-13 * Math.Abs(origin)
                ?
                [
                    new(1, 0, false, ConstantPrior),
                    .. Family(levels, reversed: false),
                    .. Family(levels, reversed: true),
                ]
                : [new(1, 0, false, 1)];
    }

    /// <summary>Those with one floor and direction stand together.</summary>
    public CandidateFunction[] All { get; }

    /// <summary>Whether the lowest of some fitted means is the end nearer 0, and so likely the quiet one.</summary>
    public static bool Rises(double[] means) => means.Max() >= -means.Min();

    /// <summary>log(floor + u). Beyond the quiet end the variance stays as it is there.</summary>
    public double LogBase(CandidateFunction candidate, double level)
    {
        double distance = candidate.Power == 0 ? 0 : Math.Max(0, Distance(level, candidate.Reversed));
        double floor = candidate.Floor;
        return candidate.AddsSquares
            ? Math.Log((floor * floor) + (distance * distance)) / 2
            : Math.Log(floor + distance);
    }

    private double Distance(double level, bool reversed) =>
        reversed ? 1 - ((level - origin) / range) : (level - origin) / range;

    // The floors run from well below the first step between levels to a good part of their range.
    private IEnumerable<CandidateFunction> Family(double[] levels, bool reversed)
    {
        double firstStep = levels.Select(level => Distance(level, reversed)).Where(step => step > 1e-9).Min();
        double least = Math.Clamp(firstStep / 10, 1e-6, 0.01);
        double prior = (reversed ? ReversedPrior : 1 - ConstantPrior - ReversedPrior) / Floors;
        return from step in Enumerable.Range(0, Floors)
            let floor = least * Math.Pow(HighestFloor / least, step / (Floors - 1.0))
            from shape in Shapes
            select new CandidateFunction(floor, shape.Power, reversed, prior * shape.Prior)
            {
                AddsSquares = shape.AddsSquares,
            };
    }
}
