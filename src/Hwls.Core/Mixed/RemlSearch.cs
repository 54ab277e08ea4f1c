using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// Finds D by Newton's method on a triangular root of it, taken anew along D's own axes at every step. A root has no
/// bounds, so a variance of 0 or a correlation of 1 is a minimum like any other.
/// </summary>
internal sealed class RemlSearch
{
    // Expected gains in the objective. Rounding hides one below the first, and a step from the second is the last.
    public const double TrustedGain = 1e-6;
    private const double NegligibleGain = 1e-12;

    private const double LeastCurvature = 1e-8;
    private const double LeastPivot = 1e-4;

    // So many steps may take a rough curvature, which in large data is nearly the true one and far cheaper.
    private const int RoughSteps = 8;

    private readonly IMixedSolver solver;
    private readonly RestrictedLikelihood likelihood;

    // The entries of the root that may move.
    private readonly (int Row, int Column)[] entries;

    // About one standard error of each entry.
    private readonly double[] units;
    private readonly double[] gradient;
    private readonly double[] step;
    private readonly Matrix hessian;
    private readonly Matrix directions;
    private readonly Matrix originAxes;
    private readonly double[] originDeviations;
    private readonly Matrix root;
    private readonly Matrix product;
    private readonly Matrix rotation;
    private readonly double longestStep;

    public RemlSearch(RestrictedLikelihood likelihood)
    {
        this.likelihood = likelihood;
        solver = likelihood.Solver;
        entries = likelihood.Entries;
        int q = solver.StandardDeviations.Length;
        units = new double[entries.Length];
        gradient = new double[entries.Length];
        step = new double[entries.Length];
        hessian = new(entries.Length, entries.Length);
        directions = new(entries.Length, entries.Length);
        originAxes = new(q, q);
        originDeviations = new double[q];
        root = new(q, q);
        product = new(q, q);
        rotation = new(q, q);
        longestStep = 2 * Math.Sqrt(entries.Max(entry => likelihood.U(entry.Row).Length));
    }

    /// <summary>Of one descent.</summary>
    public int MostSteps { get; set; } = 200;

    /// <summary>Whether the last descent ended at a minimum, and not for want of steps.</summary>
    public bool Converged { get; private set; } = true;

    /// <summary>The solves since it was last set to 0.</summary>
    public int Steps { get; set; }

    /// <summary>
    /// Starts from the best of a wide range of sizes, since the likelihood may peak both at 0 and far from it. A
    /// bootstrap's replicate does too: started at the fit, it would stay on that peak, and vary too little.
    /// </summary>
    /// <param name="lastGain">Where D needs few digits: a step that gains less is the last.</param>
    public void Search(double lastGain = 0)
    {
        solver.Axes.SetIdentity();
        Array.Clear(solver.StandardDeviations);
        double atZero = likelihood.Evaluate();
        MoveToBestSize();

        if (Refine(lastGain) > atZero)
        {
            Array.Clear(solver.StandardDeviations);
            Refine(lastGain);
        }
    }

    /// <summary>Goes on from the solver's own D, and returns the objective.</summary>
    public double Refine(double lastGain = 0) => Descend(likelihood.Evaluate(), Math.Max(lastGain, NegligibleGain));

    private void MoveToBestSize()
    {
        likelihood.UpdateScores();
        for (int axis = 0; axis < originDeviations.Length; axis++)
        {
            originDeviations[axis] = 1 / Math.Sqrt(likelihood.Reach(axis, axis) / likelihood.U(axis).Length);
        }

        (double Size, double Objective) best = (0, double.PositiveInfinity);
        double objective = 0;
        for (double size = 1.0 / 3; size < 1e13 && objective < best.Objective + 8; size *= 3)
        {
            MoveToSize(size);
            objective = likelihood.Evaluate();
            best = objective < best.Objective ? (size, objective) : best;
        }

        MoveToSize(best.Size);
    }

    private void MoveToSize(double size)
    {
        originDeviations.CopyTo(solver.StandardDeviations, 0);
        Kernels.Scale(solver.StandardDeviations, size);
    }

    private double Descend(double objective, double lastGain)
    {
        double gain = double.PositiveInfinity;

        for (int steps = 0; steps < MostSteps && gain > lastGain; steps++)
        {
            Steps++;
            gain = FindStep(steps < RoughSteps ? Curvature.Rough : Curvature.Observed);
            if (!TryAdvance(gain < TrustedGain ? TrustedGain : 0, ref objective))
            {
                gain = 0;
            }
        }

        Converged = gain <= lastGain;
        likelihood.UpdateScores();
        if (ClearNegligibleAxes())
        {
            objective = likelihood.Evaluate();
            likelihood.UpdateScores();
        }

        return objective;
    }

    // Returns the gain that it expects.
    private double FindStep(Curvature kind)
    {
        Differentiate(kind);
        double gain = TryNewtonStep() ? -Kernels.Dot(step, gradient) : StepAlongEigenvectors();
        Kernels.Multiply(step, step, units);
        return gain;
    }

    // The usual case, which needs no eigenvectors.
    private bool TryNewtonStep()
    {
        directions.CopyFrom(hessian);
        if (!Triangular.TryCholesky(directions, LeastPivot))
        {
            return false;
        }

        gradient.CopyTo(step, 0);
        Kernels.Scale(step, -1);
        Triangular.SolveSymmetric(directions, step);
        return Kernels.SumOfSquares(step) <= longestStep * longestStep;
    }

    // Newton's step where the objective curves up, and a stride downhill where it curves down, as at a saddle.
    private double StepAlongEigenvectors()
    {
        SymmetricEigen.Decompose(hessian, directions, entries.Length);
        double gain = 0;
        Array.Clear(step);
        for (int e = 0; e < entries.Length; e++)
        {
            double slope = Kernels.Dot(directions.Column(e), gradient);
            double curvature = hessian[e, e];
            double length = Math.Abs(slope) / Math.Max(Math.Abs(curvature), LeastCurvature);
            length = Math.Min(curvature < -TrustedGain ? Math.Max(length, 0.5) : length, longestStep);
            gain += (Math.Abs(slope) * length) - (Math.Min(curvature, 0) * length * length);
            Kernels.AddScaled(step, slope > 0 ? -length : length, directions.Column(e));
        }

        return gain;
    }

    // With root = diag(s), entry (a, b) moves D by s_b(e_a e_b' + e_b e_a'), and by e_a e_a' to second order.
    private void Differentiate(Curvature kind)
    {
        likelihood.Differentiate(kind);
        double[] deviations = solver.StandardDeviations;
        for (int e = 0; e < entries.Length; e++)
        {
            var (a, b) = entries[e];
            units[e] = 1 / Math.Sqrt(likelihood.Reach(a, a));
            gradient[e] = 2 * deviations[b] * likelihood.Gradient[a, b] * units[e];
            for (int f = 0; f <= e; f++)
            {
                var (c, d) = entries[f];
                double ofRoot = b == d ? 2 * likelihood.Gradient[a, c] : 0;
                double ofCovariance = deviations[b] * deviations[d] * likelihood.Hessian(a, b, c, d);
                hessian[e, f] = (ofRoot + ofCovariance) * units[e] * units[f];
                hessian[f, e] = hessian[e, f];
            }
        }
    }

    private bool TryAdvance(double slack, ref double objective)
    {
        originAxes.CopyFrom(solver.Axes);
        solver.StandardDeviations.CopyTo(originDeviations, 0);
        for (double length = 1; length > 1e-9; length /= 2)
        {
            MoveBy(length);
            double reached = likelihood.Evaluate();
            if (reached < objective + slack)
            {
                objective = reached;
                return true;
            }
        }

        MoveBy(0);
        likelihood.Evaluate();
        return false;
    }

    private void MoveBy(double length)
    {
        int q = originDeviations.Length;
        root.Values.Clear();
        for (int e = 0; e < entries.Length; e++)
        {
            var (a, b) = entries[e];

            // Transposed, so that a row of the root is a column here.
            root[b, a] = (a == b ? originDeviations[a] : 0) + (length * step[e]);
        }

        for (int a = 0; a < q; a++)
        {
            root.ApplyTransposed(root.Column(a), product.Column(a));
        }

        SymmetricEigen.Decompose(product, rotation, q);
        solver.Axes.SetProduct(originAxes, rotation);
        for (int axis = 0; axis < q; axis++)
        {
            solver.StandardDeviations[axis] = Math.Sqrt(Math.Max(0, product[axis, axis]));
        }

        SortAxes();
    }

    // The longest axis of each block comes first, so that the root can turn it towards any other.
    private void SortAxes()
    {
        double[] deviations = solver.StandardDeviations;
        foreach (var (a, b) in entries)
        {
            if (deviations[a] > deviations[b])
            {
                (deviations[a], deviations[b]) = (deviations[b], deviations[a]);
                Kernels.Rotate(solver.Axes.Column(a), solver.Axes.Column(b), 0, 1);
            }
        }
    }

    private bool ClearNegligibleAxes()
    {
        bool cleared = false;
        for (int axis = 0; axis < solver.StandardDeviations.Length; axis++)
        {
            double deviation = solver.StandardDeviations[axis];
            if (deviation > 0 && deviation * deviation * likelihood.Reach(axis, axis) < NegligibleGain)
            {
                solver.StandardDeviations[axis] = 0;
                cleared = true;
            }
        }

        return cleared;
    }
}
