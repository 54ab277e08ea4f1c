using Hwls.Core.Curves;
using Hwls.Core.Models;
using Hwls.Core.Numerics;
using Hwls.Models;

namespace Hwls.Curves;

/// <summary>Where a named curve's search starts and stops. It refuses data that no such curve could suit.</summary>
internal sealed class NamedStart(
    NamedCurve curve,
    CurveLayout layout,
    Frame frame,
    double[] doses,
    ModelOptions options
)
{
    /// <summary>What sorting the rows by dose takes, if all differ.</summary>
    public const int BytesPerRow = 200;

    // With more combinations of levels than this, all start from one common curve.
    private const int MostBranches = 1000;

    private readonly Func<int, int, int> placeOf = layout.Places(frame);
    private readonly int[] parameters = [.. Enumerable.Range(0, curve.Parameters.Count)];

    /// <summary>The rows that share all their coefficients, and those coefficients' places.</summary>
    private sealed record Branch(int[] Places, DoseLevels Levels);

    private bool IsSteered => options is not { Bounds.Count: 0, Start: null or [] };

    /// <summary>Gives the mean its starts and limits.</summary>
    public NonlinearMean Prepare(NonlinearMean mean, double[] response, double[]? weights)
    {
        // A simulation's responses are not drawn yet, and it starts from the truth.
        if (options.IsDesignOnly)
        {
            return mean;
        }

        DoseLevels LevelsOf(IEnumerable<int> rows) =>
            new([.. rows.Select(row => new DosePoint(doses[row], response[row], weights?[row] ?? 1))]);

        var rows = Enumerable.Range(0, doses.Length);
        var whole = LevelsOf(rows);
        Branch[] branches =
        [
            .. rows.Where(_ => options.Vary.Count > 0)
                .GroupBy(row => string.Join(',', PlacesAt(row)))
                .Select(branch => new Branch(PlacesAt(branch.First()), LevelsOf(branch))),
        ];
        RequireEnoughLevels(branches.Length > 0 ? branches.Sum(branch => branch.Levels.Count) : whole.Count);
        if (Array.TrueForAll(response, value => value == response[0]))
        {
            throw Flat("is the same in every row");
        }

        var common = new SelfStart(curve, whole, Array.ConvertAll(parameters, CommonBounds));
        var guesses = common.Guesses();
        var own = OwnGuesses(branches.Length <= MostBranches ? branches : []);
        if (!IsSteered && own.TrueForAll(each => each.IsFlat) && (guesses is [] || common.IsFlat(guesses[0])))
        {
            throw whole.Differ(0.001) && branches.Length == 0
                ? Turning()
                : Flat("rises or falls with the dose no more than noise would");
        }

        double[][] shapes = [.. Typical(own), .. guesses.Select(guess => guess.Values)];
        if (shapes is [])
        {
            throw WrongWay();
        }

        double[][] starts =
        [
            .. own.Count > 0 ? [Apart(shapes[0], branches)] : Array.Empty<double[]>(),
            .. shapes.Select(Spread),
        ];
        double[][] ofFree = Array.ConvertAll(starts, start =>
            start.Where((_, place) => layout.All[place].Index is not null).ToArray()
        );
        var limits = curve.Limits(whole, shapes[0]);
        var narrow = curve.NarrowLimits(whole);
        return mean with
        {
            Start = ofFree[0],
            OtherStarts = ofFree[1..],
            Limits =
            [
                .. layout.Free.Select(each =>
                    each.Bounds.Within(limits[each.Parameter].Including(each.Start ?? shapes[0][each.Parameter]))
                ),
            ],

            // A start of the user's own may lie anywhere, and on such a limit would be taken for a fit that needed it.
            NarrowLimits = options.Start is [_, ..]
                ? []
                : [.. layout.Free.Select(each => each.Bounds.Within(narrow[each.Parameter]))],
        };
    }

    private int[] PlacesAt(int row) => Array.ConvertAll(parameters, parameter => placeOf(parameter, row));

    private Bounds CommonBounds(int parameter) =>
        new(
            layout.Of(parameter).Min(each => each.StartBounds.Lower),
            layout.Of(parameter).Max(each => each.StartBounds.Upper)
        );

    // The best curve of each branch that has doses enough for one.
    private List<(Guess Guess, bool IsFlat)> OwnGuesses(Branch[] branches) =>
        [
            .. from branch in branches
            where branch.Levels.Count >= parameters.Length
            let search = new SelfStart(
                curve,
                branch.Levels,
                Array.ConvertAll(branch.Places, place => layout.All[place].StartBounds)
            )
            from best in search.Guesses().Take(1)
            select (best, search.IsFlat(best)),
        ];

    // Curves that lie far apart pool to one that is too shallow, so the shared shape is taken from their own.
    private IEnumerable<double[]> Typical(List<(Guess Guess, bool IsFlat)> own)
    {
        var sound = own.FindAll(each => !each.IsFlat);
        if (sound.Count > 0)
        {
            yield return Array.ConvertAll(parameters, parameter =>
                OrderStatistics.Median([.. sound.Select(each => each.Guess.Values[parameter])])
            );
        }
    }

    // By place.
    private double[] Spread(double[] shape) =>
        [.. layout.All.Select(each => each.StartBounds.Clamp(shape[each.Parameter]))];

    // The same, with what varies found for each branch while the rest is held.
    private double[] Apart(double[] shape, Branch[] branches)
    {
        double[] start = Spread(shape);
        foreach (var branch in branches)
        {
            var bounds = Array.ConvertAll(branch.Places, place =>
                layout.Factors[layout.All[place].Parameter] is null
                    ? new(start[place], start[place])
                    : layout.All[place].StartBounds
            );
            var best = new SelfStart(curve, branch.Levels, bounds).Guesses().FirstOrDefault();
            foreach (var (place, value) in branch.Places.Zip(best?.Values ?? []))
            {
                start[place] = value;
            }
        }

        return start;
    }

    private void RequireEnoughLevels(int levels)
    {
        if (levels < layout.Free.Count)
        {
            throw RefusalException.NotEstimable(
                "too-few-levels",
                $"{curve.Name}() has {layout.Free.Count} free parameters here, and the data only {levels} "
                    + $"level{(levels == 1 ? "" : "s")} of the dose. Add levels, hold a parameter with equal 'bounds' "
                    + "such as [0, 0], or fit a line."
            );
        }
    }

    private RefusalException Flat(string how) =>
        RefusalException.NotEstimable(
            "flat-data",
            $"The data are flat as a whole: the response {how}, so {curve.Name}() has no shape to fit. "
                + "Check the columns, and that the doses reach the range in which it changes. "
                + "Fit a line to measure a weak trend. If it goes one way and comes back, fit one side, with 'where'."
        );

    private RefusalException Turning() =>
        RefusalException.NotEstimable(
            "flat-data",
            $"The response changes with the dose, but goes one way and comes back, and {curve.Name}() only rises or "
                + "falls. Choose the doses on one side of the turn with 'where', or write a curve of your own."
        );

    private RefusalException WrongWay() =>
        RefusalException.NotEstimable(
            "bad-start",
            $"No {curve.Name}() curve inside 'bounds' and 'start' runs the way that the data do. "
                + "A rising curve has a positive 'slope' and a falling one a negative, with "
                + "'bottom' below 'top' in both."
        );
}
