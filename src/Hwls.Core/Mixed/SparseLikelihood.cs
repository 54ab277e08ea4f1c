using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// The gradient is exact, from Z'V⁻¹Z = Λ⁻¹(I − A⁻¹)Λ⁻¹. The information tr(PV_ePV_f) needs all of A⁻¹, so it is taken
/// as a difference quotient of tr(PV_e); for a rough step, as its estimate y'PV_ePV_fPy (Gilmour, Thompson and Cullis
/// 1995).
/// </summary>
internal sealed class SparseLikelihood : RestrictedLikelihood
{
    // Beyond this the factor has too few digits left to compare two values of the objective.
    private const double MostShrinkage = 1e12;

    // The difference quotient's step, as a share of a level's variance with its error. Its own error is the square.
    private const double Step = 2e-4;

    private readonly SparseSolver solver;
    private readonly int q;

    // By entry, V_ePy whitened.
    private readonly Matrix moved;
    private readonly Matrix information;
    private readonly Matrix traces;

    private bool hasInformation;

    public SparseLikelihood(SparseSolver solver, Partition blocks)
        : base(
            solver,
            blocks,
            solver.Cells.Rows.Length,
            [.. Enumerable.Range(0, blocks.Rows).Select(solver.Cells.EffectsOf)],
            solver.Cells.EffectCount
        )
    {
        this.solver = solver;
        q = blocks.Rows;

        moved = new(solver.Summaries.Length, Entries.Length);
        information = new(Entries.Length, Entries.Length);
        traces = new(Pair(q, 0), Pair(q, 0));
    }

    /// <summary>Whether D is as large beside the errors as the arithmetic can follow.</summary>
    public bool IsAtItsLimit => solver.Cholesky.Shrinkage > MostShrinkage / 10;

    public override double Evaluate()
    {
        hasInformation = false;
        double objective = base.Evaluate();
        return solver.Cholesky.Shrinkage < MostShrinkage ? objective : double.PositiveInfinity;
    }

    protected override void FindScores()
    {
        solver.Cholesky.Invert();
        for (int j = 0; j < Scores.Columns; j++)
        {
            solver.WhitenedRows.Column(j)[solver.Summaries.Count..].CopyTo(Scores.Column(j));
            for (int axis = 0; axis < q; axis++)
            {
                Kernels.Scale(B(axis, j), 1 / solver.Roots[axis]);
            }
        }

        Triangular.Residualise(solver.Factor, Scores);
        foreach (var (a, b) in Entries)
        {
            double sum = 0;
            for (int level = 0; level < U(a).Length; level++)
            {
                sum += solver.Cholesky.Complement(
                    solver.Cells.EffectsOf(b).Start.Value + level,
                    solver.Cells.EffectsOf(a).Start.Value + level
                );
            }

            SetReach(a, b, sum / solver.Roots[a] / solver.Roots[b]);
        }
    }

    protected override void PrepareTraces(Curvature curvature)
    {
        if (curvature != Curvature.Rough && !hasInformation)
        {
            FindInformation();
        }

        for (int e = 0; curvature != Curvature.Expected && e < Entries.Length; e++)
        {
            Move(e);
        }

        foreach (var (e, (a, b)) in Entries.Index())
        {
            foreach (var (f, (c, d)) in Entries.Index())
            {
                double product =
                    curvature == Curvature.Expected ? 0 : Kernels.Dot(moved.Column(e), moved.Column(f)) / Scale;
                double expected =
                    curvature == Curvature.Rough
                        ? product - (Kernels.Dot(Shift(a, b), Shift(c, d)) / Scale)
                        : (information[e, f] + information[f, e]) / 2;
                traces[Pair(a, b), Pair(c, d)] = (2 * product) - expected;
            }
        }
    }

    protected override double Traces(int a, int b, int c, int d) => traces[Pair(a, b), Pair(c, d)];

    private void Move(int entry)
    {
        var (a, b) = Entries[entry];
        double[] effects = new double[Scores.Rows];
        Kernels.AddScaled(effects.AsSpan(solver.Cells.EffectsOf(a)), 1, U(b));
        Kernels.AddScaled(effects.AsSpan(solver.Cells.EffectsOf(b)), 1, U(a));
        solver.WhitenEffects(effects, moved.Column(entry));
    }

    // D may be singular, so it only ever grows, by vv'. An entry off the diagonal is what v = e_a + e_b adds to the two
    // on it.
    private void FindInformation()
    {
        var axes = solver.Axes.Copy();
        double[] deviations = [.. solver.StandardDeviations];
        double[] start = [.. Entries.Select(entry => Unfitted(entry.Row, entry.Column))];
        double[] steps =
        [
            .. Enumerable.Range(0, q).Select(axis => Math.Sqrt(Step * U(axis).Length / Reach(axis, axis))),
        ];
        double[][] ofAxes = [.. Enumerable.Range(0, q).Select(axis => Fall(axis, axis))];
        foreach (var (f, (c, d)) in Entries.Index())
        {
            double[] fall = c == d ? ofAxes[c] : Fall(c, d);
            for (int e = 0; e < fall.Length; e++)
            {
                double own = c == d ? 2 * fall[e] : fall[e] - ofAxes[c][e] - ofAxes[d][e];
                information[e, f] = 2 * own / (steps[c] * steps[d]);
            }
        }

        solver.Axes.CopyFrom(axes);
        deviations.CopyTo(solver.StandardDeviations, 0);
        Evaluate();
        UpdateScores();
        hasInformation = true;

        // Richardson's extrapolation from one step and two.
        double[] Fall(int a, int b)
        {
            double[] added = new double[q];
            added[a] = steps[a];
            added[b] = steps[b];
            double[] once = UnfittedAt(axes, deviations, added, 1);
            double[] twice = UnfittedAt(axes, deviations, added, 2);
            return [.. start.Select((value, e) => (1.5 * value) - (2 * once[e]) + (0.5 * twice[e]))];
        }
    }

    // By entry along the given axes, at a D to which a multiple of vv' is added.
    private double[] UnfittedAt(Matrix axes, double[] deviations, double[] added, double multiple)
    {
        Matrix covariance = new(q, q);
        Matrix rotation = new(q, q);
        for (int axis = 0; axis < q; axis++)
        {
            covariance[axis, axis] = deviations[axis] * deviations[axis];
        }

        covariance.AddOuter(added, multiple);
        SymmetricEigen.Decompose(covariance, rotation, q);
        solver.Axes.SetProduct(axes, rotation);
        for (int axis = 0; axis < q; axis++)
        {
            solver.StandardDeviations[axis] = Math.Sqrt(Math.Max(0, covariance[axis, axis]));
        }

        Evaluate();
        UpdateScores();
        var unfitted = new Matrix(q, q);
        foreach (var (a, b) in Entries)
        {
            unfitted[a, b] = Unfitted(a, b);
            unfitted[b, a] = unfitted[a, b];
        }

        var turnedBack = unfitted.Transformed(rotation);
        return Array.ConvertAll(Entries, entry => turnedBack[entry.Row, entry.Column]);
    }
}
