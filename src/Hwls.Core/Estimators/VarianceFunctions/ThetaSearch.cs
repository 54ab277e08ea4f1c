using Hwls.Core.Execution;
using Hwls.Core.Numerics;

namespace Hwls.Core.Estimators.VarianceFunctions;

/// <summary>
/// Minimises ν log Σ r²/g² + Σ (1 − h) log g² over θ, with ν = Σ(1 − h): the pseudo-likelihood with σ profiled out when
/// h = 0, and a function with REML's score otherwise. Newton steps, kept within the bounds and halved until they help.
/// </summary>
internal sealed class ThetaSearch(VarianceShape shape, int rows)
{
    private const int EvaluationsPerCycle = 40;

    // Squared step lengths in standard errors of θ. Below the first, the objective's rounding hides any gain.
    private const double TrustedStep = 1e-8;
    private const double NegligibleStep = 1e-20;

    private readonly Matrix derivatives = new(rows, shape.Theta.Length);
    private readonly CentredCrossProduct curvature = new(rows, shape.Theta.Length);
    private readonly double[] logs = new double[rows];
    private readonly double[] precisions = new double[rows];
    private readonly double[] shares = new double[rows];
    private readonly double[] rowScores = new double[rows];
    private readonly double[] score = new double[shape.Theta.Length];
    private readonly double[] step = new double[shape.Theta.Length];
    private readonly double[] origin = new double[shape.Theta.Length];
    private readonly double[] gradient = new double[shape.Theta.Length];
    private readonly Matrix hessian = new(shape.Theta.Length, shape.Theta.Length);
    private readonly double[] scratch = new double[shape.IsCurved ? rows : 0];
    private readonly bool[] frozen = new bool[shape.Theta.Length];
    private double scale;

    /// <summary>log σ², on the shape's own scale.</summary>
    public double LogScale => Math.Log(scale);

    /// <summary>Evaluations left. A likelihood with no peak would otherwise be searched almost without end.</summary>
    public long Budget { get; private set; }

    /// <summary>Sets the budget for a fit of so many cycles.</summary>
    public void Allow(int cycles) => Budget = EvaluationsPerCycle * Math.Max(cycles, 250L);

    /// <summary>Each row's log g², at the minimum.</summary>
    public ReadOnlySpan<double> Logs => logs;

    /// <summary>Each row's σ²g², at the minimum.</summary>
    public void Variances(Span<double> variances)
    {
        for (int row = 0; row < rows; row++)
        {
            variances[row] = scale / precisions[row];
        }
    }

    /// <summary>Moves θ to the minimum. Returns whether θ moved.</summary>
    /// <param name="leastTolerance">A step of fewer standard errors is not taken.</param>
    public bool Minimise(ReadOnlySpan<double> squares, ReadOnlySpan<double> leverages, double leastTolerance = 0)
    {
        double negligible = Math.Max(NegligibleStep, leastTolerance * leastTolerance);
        double objective = Evaluate(squares, leverages);
        if (!double.IsFinite(objective))
        {
            throw RefusalException.NotEstimable(
                "unusable-variance",
                "The variance function is zero or infinite at some rows. "
                    + "Choose milder values in 'fixed', or another 'varianceFunction'."
            );
        }

        int steps = 0;
        for (; steps < 200 && Budget > 0 && FindStep(leverages) is var length && length > negligible; steps++)
        {
            if (!TryAdvance(squares, leverages, length < TrustedStep ? 1e-6 : 0, ref objective))
            {
                break;
            }
        }

        return steps > 0;
    }

    /// <summary>
    /// The hat value of a point with this gradient of log g², under the Fisher information of (σ, θ).
    /// </summary>
    public double Leverage(ReadOnlySpan<double> gradientAtPoint) => Information().Leverage(gradientAtPoint);

    public IEnumerable<string> Unidentified()
    {
        bool[] dropped = [.. Information().Dropped];
        return shape.Names.Where((_, t) => dropped[t] && !shape.IsFixed[t]);
    }

    /// <summary>The Fisher information of (σ, θ), as the regression on the gradient of log g².</summary>
    public CentredCrossProduct Information()
    {
        Array.Fill(rowScores, 1);
        curvature.Ridge = 2 * shape.Penalty;
        curvature.Factorise(derivatives, rowScores, shape.IsFixed);
        return curvature;
    }

    private double Evaluate(ReadOnlySpan<double> squares, ReadOnlySpan<double> leverages)
    {
        Cancellation.Check();
        Budget--;
        for (int row = 0; row < rows; row++)
        {
            double log = shape.LogVariance(row, gradient);
            for (int t = 0; t < gradient.Length; t++)
            {
                derivatives[row, t] = gradient[t];
            }

            logs[row] = Math.Abs(log) < 100 ? log : double.NaN;
        }

        double penalty = Kernels.Sum(logs) - Kernels.Dot(leverages, logs);
        double count = rows - Kernels.Sum(leverages);
        Kernels.Exp(precisions, -1, logs);
        Kernels.Multiply(shares, squares, precisions);
        scale = Kernels.Sum(shares) / count;
        Kernels.Scale(shares, 1 / scale);
        return (count * LogScale) + penalty + (shape.Penalty * Kernels.SumOfSquares(shape.Theta));
    }

    // Returns the step's squared length. A parameter that presses against its bound is held, and the step found again.
    private double FindStep(ReadOnlySpan<double> leverages)
    {
        for (int row = 0; row < rows; row++)
        {
            rowScores[row] = shares[row] - 1 + leverages[row];
        }

        shape.IsFixed.CopyTo(frozen, 0);
        curvature.Ridge = 2 * shape.Penalty;
        for (bool again = true; again; )
        {
            curvature.Factorise(derivatives, shares, frozen);
            curvature.Centred.ApplyTransposed(rowScores, score);
            Kernels.AddScaled(score, -2 * shape.Penalty, shape.Theta);
            score.CopyTo(step, 0);
            curvature.Solve(step);
            if (shape.IsCurved)
            {
                RefineStep();
            }

            again = false;
            for (int t = 0; t < step.Length; t++)
            {
                if (!frozen[t] && Room(t) < 1e-12)
                {
                    frozen[t] = true;
                    again = true;
                }
            }
        }

        return Kernels.Dot(score, step);
    }

    // Without the shape's own curvature, steps can overshoot the minimum by as much as they gain, for ever.
    private void RefineStep()
    {
        hessian.SetCrossProduct(curvature.Centred, shares, scratch);
        for (int row = 0; row < rows; row++)
        {
            for (int t = 0; t < gradient.Length; t++)
            {
                gradient[t] = derivatives[row, t];
            }

            shape.AddCurvature(row, gradient, -rowScores[row], hessian);
        }

        for (int t = 0; t < step.Length; t++)
        {
            for (int other = 0; curvature.Dropped[t] && other < step.Length; other++)
            {
                hessian[t, other] = hessian[other, t] = other == t ? 1 : 0;
            }
        }

        if (Triangular.TryCholesky(hessian))
        {
            for (int t = 0; t < step.Length; t++)
            {
                step[t] = curvature.Dropped[t] ? 0 : score[t];
            }

            Triangular.SolveSymmetric(hessian, step);
        }
    }

    // How many steps' worth a parameter may move before it meets a bound.
    private double Room(int t)
    {
        var (lower, upper) = shape.Bounds(t);
        double bound = step[t] > 0 ? upper : lower;
        return step[t] == 0 ? double.PositiveInfinity : (bound - shape.Theta[t]) / step[t];
    }

    private bool TryAdvance(
        ReadOnlySpan<double> squares,
        ReadOnlySpan<double> leverages,
        double slack,
        ref double objective
    )
    {
        shape.Theta.CopyTo(origin, 0);
        double length = 1;
        for (int t = 0; t < step.Length; t++)
        {
            length = Math.Min(length, Room(t));
        }

        for (int halvings = 0; halvings < 60; halvings++, length /= 2)
        {
            Kernels.AddScaled(shape.Theta, length, step);
            double reached = Evaluate(squares, leverages);
            if (reached < objective + slack)
            {
                objective = reached;
                return true;
            }

            origin.CopyTo(shape.Theta, 0);
        }

        Evaluate(squares, leverages);
        return false;
    }
}
