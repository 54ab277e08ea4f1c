using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators.VarianceFunctions;

/// <summary>
/// g = (floor + u)^power, where u is the covariate's distance from one end of its range, as a share of it.
/// </summary>
/// <param name="Reversed">Whether the variance grows towards the end at which it is less usual.</param>
internal readonly record struct CandidateFunction(double Floor, double Power, bool Reversed, double Prior)
{
    /// <summary>Whether the floor is an independent error, so that √(floor² + u²) stands for the sum.</summary>
    public bool AddsSquares { get; init; }
}

/// <summary>
/// The variance functions that an average runs over. Constant, counting and relative errors are all among them, with
/// and without a floor, and blanks and negative values are ordinary points.
/// </summary>
internal sealed class CandidateFunctions
{
    /// <summary>Six shapes with each floor in both directions, and the constant.</summary>
    public const int MostCount = (6 * 2 * Floors) + 1;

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

    /// <param name="covariate">Each row's.</param>
    /// <param name="rises">Whether the variance is more likely to grow with the covariate than against it.</param>
    public CandidateFunctions(double[] covariate, bool rises)
    {
        var (lowest, highest) = Kernels.Extremes(covariate);
        origin = rises ? lowest : highest;
        range = (rises ? highest : lowest) - origin;
        All = Math.Abs(range) > 1e-13 * Math.Abs(origin) ? List(covariate) : [new(1, 0, false, 1)];
    }

    /// <summary>Each shape has a run that fills whole <see cref="CandidateBatch"/>es. The constant is last.</summary>
    public CandidateFunction[] All { get; }

    /// <summary>Whether the lowest of some fitted means is the end nearer 0, and so likely the quiet one.</summary>
    public static bool Rises(double[] means) => means.Max() >= -means.Min();

    /// <summary>log(floor + u). Beyond the quiet end the variance stays as it is there.</summary>
    public double LogBase(CandidateFunction candidate, double value)
    {
        double distance = candidate.Power == 0 ? 0 : Math.Max(0, Distance(value, candidate.Reversed));
        double floor = candidate.Floor;
        return candidate.AddsSquares
            ? Math.Log((floor * floor) + (distance * distance)) / 2
            : Math.Log(floor + distance);
    }

    /// <summary>u, for the usual direction.</summary>
    public double Distance(double value) => (value - origin) / range;

    private double Distance(double value, bool reversed) => reversed ? 1 - Distance(value) : Distance(value);

    private CandidateFunction[] List(double[] covariate)
    {
        var all = new CandidateFunction[MostCount];
        all[^1] = new(1, 0, false, ConstantPrior);
        ListDirection(all, covariate, reversed: false);
        ListDirection(all.AsSpan(Floors), covariate, reversed: true);
        return all;
    }

    // The floors run from well below the first step between values to a good part of their range.
    private void ListDirection(Span<CandidateFunction> target, double[] covariate, bool reversed)
    {
        double least = Math.Clamp(FirstStep(covariate, reversed) / 10, 1e-6, 0.01);
        double prior = (reversed ? ReversedPrior : 1 - ConstantPrior - ReversedPrior) / Floors;
        for (int step = 0; step < Floors; step++)
        {
            double floor = least * Math.Pow(HighestFloor / least, step / (Floors - 1.0));
            for (int s = 0; s < Shapes.Length; s++)
            {
                var (power, addsSquares, share) = Shapes[s];
                target[(s * 2 * Floors) + step] = new(floor, power, reversed, prior * share)
                {
                    AddsSquares = addsSquares,
                };
            }
        }
    }

    private double FirstStep(double[] covariate, bool reversed)
    {
        double first = 1;
        foreach (double value in covariate)
        {
            double distance = Distance(value, reversed);
            first = distance > 1e-9 && distance < first ? distance : first;
        }

        return first;
    }
}
