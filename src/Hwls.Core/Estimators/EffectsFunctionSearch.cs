using Hwls.Core.Estimators.VarianceFunctions;
using Hwls.Core.Inference;
using Hwls.Core.Mixed;
using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators;

/// <summary>How a fit depends on one free direction of θ.</summary>
/// <param name="Direction">Of log g², by row.</param>
/// <param name="Slope">How fast the coefficients follow it, in the design's basis.</param>
/// <param name="Moves">How far each group, and last the prior, moves it.</param>
/// <param name="Variance">Its variance if the model is right.</param>
internal sealed record ThetaInfluence(double[] Direction, double[] Slope, double[] Moves, double Variance);

/// <summary>Estimates a variance function together with D, and finds how the coefficients depend on it.</summary>
internal sealed class EffectsFunctionSearch(MixedProblem model, WithinVariances within, VarianceFunctionFit function)
{
    // In about standard errors of θ. The fit has a kink where D meets its boundary, at which a derivative would jump.
    private const double Nudge = 0.25;

    // A likelihood flatter than this share of the usual is not followed to its pole.
    private const double LeastCurvature = 0.25;

    private const int FewestDfForBends = 10;

    private readonly Partition groups = model.Problem.Data.Groups;
    private readonly double[] squares = new double[model.Problem.Data.RowCount];
    private readonly double[] leverages = new double[model.Problem.Data.RowCount];
    private List<ThetaInfluence>? influences;
    private double[][]? bends;

    public IReadOnlyList<ThetaInfluence> Influences =>
        influences ?? throw new InvalidOperationException("The last search did not measure them.");

    /// <summary>Leaves the blocks factorised under the final g.</summary>
    /// <param name="measuresInfluences">They cost two more fits for each direction of θ.</param>
    public void Run(double leastTolerance, bool measuresInfluences)
    {
        // The coefficients follow θ only to second order.
        double roughly = Math.Sqrt(model.Problem.SearchTolerance);
        model.Likelihood.ScaleIsKnown = false;
        function.Restart();
        bends = null;
        Reweight(function.RowScales);
        model.Search.Search(roughly);
        while (Advance(Math.Max(leastTolerance, roughly)))
        {
            Reweight(function.RowScales);
            model.Search.Refine(Math.Max(roughly, function.IsProvisional ? RemlSearch.TrustedGain : 0));
        }

        influences = measuresInfluences ? MeasureInfluences() : null;
        model.Factorise(function.RowScales);
    }

    /// <summary>
    /// How far each group, and last θ's prior, moves the coefficients through θ, in whitened coordinates.
    /// </summary>
    public Matrix GroupInfluences()
    {
        var solver = model.Solver;
        var influences = new Matrix(solver.Position.Length, groups.Count + 1);
        double[] whitened = new double[influences.Rows + 1];
        foreach (var (_, slope, moves, _) in Influences)
        {
            solver.Factor.Apply([.. slope, 0], whitened);
            for (int i = 0; i < moves.Length; i++)
            {
                Kernels.AddScaled(influences.Column(i), moves[i], whitened);
            }
        }

        return influences;
    }

    // Returns whether θ is still moving.
    private bool Advance(double leastTolerance)
    {
        FindSquares();
        function.Advance(model.Problem, squares, leverages, leastTolerance);
        return !function.IsFinished;
    }

    private void FitUnder(double[] rowScales)
    {
        Reweight(rowScales);
        model.Search.Refine();
        FindSquares();
    }

    private void Reweight(double[] rowScales)
    {
        model.Factorise(rowScales);
        model.Summarise();
        within.EstimateRoughly(model.Solver.RootWeights);
        model.Solver.PoolWithin();
    }

    private void FindSquares()
    {
        double[] rowScales = model.RowScales;
        model.Follow();
        model.Whitened.Leverages(leverages);
        model.Problem.Residuals(squares);
        double[] whitened = model.Whitened.Whiten(squares);
        if (within.Prior is not null)
        {
            DiscountBends(whitened);
        }

        double[] own = model.Whitened.RemoveEffects(whitened);
        for (int row = 0; row < squares.Length; row++)
        {
            squares[row] = own[row] * (own[row] / (rowScales[row] * rowScales[row]));
        }
    }

    // A bend that all groups share is no variance. Counted as one, it draws the weights to the stretch that fits best.
    private void DiscountBends(double[] residuals)
    {
        List<double[]> terms = [];
        foreach (double[] bend in bends ??= FindBends())
        {
            if (model.Whitened.Orthonormalise([.. bend], terms) is { } term)
            {
                Kernels.AddScaled(residuals, -Kernels.Dot(term, residuals), term);
                terms.Add(term);
            }
        }

        foreach (double[] term in terms)
        {
            double[] own = model.Whitened.RemoveEffects(term);
            Kernels.AddProducts(leverages, own, own);
        }
    }

    // The square and the cube of each row's place among the fitted values, if there are rows to spare for them.
    private double[][] FindBends()
    {
        var data = model.Problem.Data;
        double[] means = new double[groups.Rows];
        model.Problem.VarianceCovariate(means);
        if (model.WithinDf < FewestDfForBends || function.ScaleOf(means) is not { } scale)
        {
            return [];
        }

        double[] square = new double[means.Length];
        double[] cube = new double[means.Length];
        for (int row = 0; row < means.Length; row++)
        {
            double place = scale.Share(means[row]) - 0.5;
            square[row] = data.RootWeight(row) * place * place;
            cube[row] = square[row] * place;
        }

        return [square, cube];
    }

    // Where the mean has the wrong shape, the coefficients follow θ closely, and θ's noise is much of theirs.
    private List<ThetaInfluence> MeasureInfluences()
    {
        FitUnder(function.RowScales);
        List<ThetaInfluence> measured = [];
        var directions = function.FreeDirections().Select(direction => (direction, Scores(direction))).ToArray();
        foreach (var (direction, scores) in directions)
        {
            var below = FitNudged(direction, -Nudge);
            var above = FitNudged(direction, Nudge);
            double ofData = (above.Score - below.Score) / (2 * Nudge);
            double ofPrior = Math.Max(0, 1 - Kernels.SumOfSquares(direction));
            double[] slope = [.. above.Position.Zip(below.Position, (high, low) => (high - low) / (2 * Nudge))];
            measured.Add(Influence(direction, slope, scores, ofData, ofPrior));
        }

        return measured;
    }

    private (double[] Position, double Score) FitNudged(double[] direction, double distance)
    {
        double[] scales =
        [
            .. function.RowScales.Zip(direction, (scale, step) => scale * Math.Exp(-distance * step / 2)),
        ];
        FitUnder(scales);
        return ([.. model.Solver.Position], Kernels.Sum(Scores(direction)));
    }

    // The last move is the prior's: its own spread, and how far it has drawn θ from where the data alone would put it.
    private ThetaInfluence Influence(
        double[] direction,
        double[] slope,
        double[] scores,
        double dataCurvature,
        double priorCurvature
    )
    {
        double curvature = Math.Max(LeastCurvature, dataCurvature + priorCurvature);

        // On a bound the data's score may be without end, and only the part that the prior balances counts.
        double score = function.HeldByBound * Math.Sqrt(2 * priorCurvature) ?? Kernels.Sum(scores);
        double drawn = score / Math.Max(LeastCurvature, dataCurvature);
        double mean = Kernels.Mean(scores);
        double ofPrior = Math.Sqrt((drawn * drawn) + (2 * priorCurvature / (curvature * curvature)));

        // A group's move is that of leaving it out, which also takes away its share of the curvature.
        double ofOthers = curvature * (scores.Length - 1) / scores.Length;
        double[] moves = [.. scores.Select(score => (mean - score) / ofOthers), ofPrior];
        return new(direction, slope, moves, (2 / curvature) + (drawn * drawn));
    }

    // Each group's part in the slope of minus twice the restricted log-likelihood, along a direction of log g².
    private double[] Scores(double[] direction)
    {
        double[] rowScales = model.RowScales;
        double[] parts = new double[groups.Rows];
        Kernels.Multiply(parts, squares, rowScales);
        Kernels.Multiply(parts, parts, rowScales);
        double scale = Kernels.Sum(parts) / (parts.Length - Kernels.Sum(leverages));
        for (int row = 0; row < parts.Length; row++)
        {
            parts[row] = direction[row] * (1 - leverages[row] - (parts[row] / scale));
        }

        double[] scores = new double[groups.Count];
        groups.Sum(parts, scores);
        return scores;
    }
}
