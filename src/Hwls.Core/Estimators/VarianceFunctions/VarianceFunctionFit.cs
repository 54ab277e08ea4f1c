using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators.VarianceFunctions;

/// <summary>
/// The θ half of a fit that alternates between a variance function and the rest of a model. Each cycle solves REML's
/// equation with the leverages held, and Aitken's relaxation stretches or damps the step. Without effects,
/// <c>gls</c> shares its search but takes plain steps, since each of its iterates is an estimate that must not change.
/// </summary>
internal sealed class VarianceFunctionFit
{
    // A stretched step changes no row's variance by more than e to this power.
    private const double LongestStretch = 2;

    private readonly GeneralisedLeastSquares options;
    private readonly VarianceShape shape;
    private readonly ThetaSearch search;
    private readonly double[] means;
    private readonly double[] logs;
    private readonly double[] step;
    private readonly double[] earlierStep;
    private readonly double[] information;

    private double relaxation;
    private int cycles;

    public VarianceFunctionFit(GeneralisedLeastSquares options, DataSet data)
    {
        this.options = options;
        shape = VarianceShape.Create(options, data);
        search = new(shape, data.RowCount);
        means = new double[shape.FollowsMean ? data.RowCount : 0];
        logs = new double[data.RowCount];
        step = new double[data.RowCount];
        earlierStep = new double[data.RowCount];
        information = new double[data.RowCount];
        RowScales = new double[data.RowCount];
    }

    /// <summary>1/g, on the shape's own scale.</summary>
    public double[] RowScales { get; }

    /// <summary>A variance on that scale, times this, is one for the documented g.</summary>
    public double ToDocumented => Math.Exp(-shape.LogOffset());

    public IReadOnlyDictionary<string, double> Parameters => shape.Parameters();

    /// <summary>
    /// Whether short steps show that the end is near. Without a prior, θ's likelihood may be flat for a long way.
    /// </summary>
    public bool IsStable => shape.Penalty > 0;

    public bool Converged { get; private set; }

    /// <summary>The scale of some values of the covariate, as the function would have it.</summary>
    public TrendScale? ScaleOf(double[] levels) => options.IsSmooth ? TrendScale.Smooth(levels) : TrendScale.Of(levels);

    /// <summary>θ in deviations of its prior, if it has one and has come to rest on its bound.</summary>
    public double? HeldByBound => shape.Penalty > 0 && IsOnBound(0) ? shape.Theta[0] * Math.Sqrt(shape.Penalty) : null;

    public bool IsFinished =>
        Converged || cycles >= (options.Steps ?? options.Convergence.MaxIterations) || search.Budget <= 0;

    /// <summary>Whether later cycles will make good a rough solve in this one. A fixed number of steps would not.</summary>
    public bool IsProvisional => options.Steps is null && !IsFinished;

    public void Restart()
    {
        Array.Clear(logs);
        Array.Fill(RowScales, 1);
        search.Allow(options.Convergence.MaxIterations);
        relaxation = 1;
        cycles = 0;
        Converged = false;
    }

    /// <summary>Moves <see cref="RowScales"/> on.</summary>
    /// <param name="problem">Its means are those that the function may follow.</param>
    /// <param name="squares">Each row's squared residual, over its group's variance if those differ.</param>
    /// <param name="leverages">The rows' leverages.</param>
    /// <param name="leastTolerance">Loosens the options' own.</param>
    public void Advance(WeightedProblem problem, double[] squares, double[] leverages, double leastTolerance)
    {
        if (shape.FollowsMean)
        {
            problem.VarianceCovariate(means);
        }

        shape.Prepare(means, first: cycles == 0);

        step.CopyTo(earlierStep, 0);
        search.Minimise(squares, leverages, problem.SearchTolerance);
        var found = search.Logs;
        for (int row = 0; row < step.Length; row++)
        {
            step[row] = found[row] - logs[row];
            information[row] = (1 - leverages[row]) * (1 - leverages[row]) / 2;
        }

        cycles++;
        double tolerance = Math.Max(options.Convergence.Tolerance, leastTolerance);
        Converged = options.Steps is { } steps ? cycles >= steps : Product(step, step) < tolerance * tolerance;
        relaxation = IsFinished || cycles == 1 || options.Steps is not null ? 1 : Relax();
        Kernels.AddScaled(logs, relaxation, step);
        Kernels.Exp(RowScales, -0.5, logs);
    }

    /// <summary>The variance at a new point, given that where g is 1. Its df also count θ's error.</summary>
    public Reference? Apply(Reference unit, NewObservation observation)
    {
        Span<double> gradient = stackalloc double[shape.Theta.Length];
        double variance = unit.Variance * Math.Exp(shape.LogVarianceAt(observation, gradient));
        double ofTheta = Math.Max(0, search.Leverage(gradient) - (1.0 / logs.Length)) / (2 * Kernels.Mean(information));
        return variance > 0 && double.IsFinite(variance)
            ? new(variance, Math.Max(1, 1 / ((1 / unit.Df) + ofTheta)))
            : null;
    }

    /// <summary>
    /// The ways in which log g² is free to move, by row. They are centred and orthogonal, and of unit length with the
    /// prior's part.
    /// </summary>
    public IEnumerable<double[]> FreeDirections()
    {
        var regression = search.Information();
        for (int t = 0; t < shape.Theta.Length; t++)
        {
            // Under a prior, a bound is only more of that prior, and holds θ no more surely.
            if (!regression.Dropped[t] && (shape.Penalty > 0 || !IsOnBound(t)))
            {
                double[] direction = new double[logs.Length];
                regression.Orthonormal(t, direction);
                yield return direction;
            }
        }
    }

    public IEnumerable<FitWarning> Warnings(int? residualDf) =>
        VarianceFunctionWarnings.Find(options, shape, search, means, residualDf);

    private bool IsOnBound(int parameter)
    {
        var (lower, upper) = shape.Bounds(parameter);
        return Math.Min(shape.Theta[parameter] - lower, upper - shape.Theta[parameter]) <= 1e-11;
    }

    private double Relax()
    {
        Kernels.AddScaled(earlierStep, -1, step);
        double change = Product(earlierStep, earlierStep);
        double secant = relaxation * (1 + (Product(earlierStep, step) / change));
        double longest = Math.Max(1, LongestStretch / Kernels.LargestMagnitude(step));
        return Math.Min(secant > 0 ? Math.Max(secant, 0.05) : 2 * Math.Max(relaxation, 1), Math.Min(longest, 50));
    }

    // In about squared standard errors of θ. A common factor is no change, and a row that is fitted exactly tells none.
    private double Product(double[] first, double[] second)
    {
        double total = Kernels.Sum(information);
        double firstMean = Kernels.Dot(first, information) / total;
        double secondMean = Kernels.Dot(second, information) / total;
        double sum = 0;
        for (int row = 0; row < first.Length; row++)
        {
            sum += information[row] * (first[row] - firstMean) * (second[row] - secondMean);
        }

        return sum;
    }
}
