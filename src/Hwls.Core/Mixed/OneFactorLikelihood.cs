using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// With one grouping the levels are independent, and every trace is an exact sum over them, of A = Z'V⁻¹Z, B and u.
/// </summary>
internal sealed class OneFactorLikelihood : RestrictedLikelihood
{
    private readonly OneFactorSolver solver;
    private readonly int q;
    private readonly int stride;

    // L⁻¹√w Z along the axes, and L⁻¹√w [XT⁻¹ r].
    private readonly Matrix effects;
    private readonly Matrix rows;

    // By pair of axes and by group: A, and 2BB' + 2φ'uu' − A.
    private readonly Matrix information;
    private readonly Matrix bends;

    public OneFactorLikelihood(OneFactorSolver solver, Partition blocks)
        : base(solver, blocks, solver.Blocks.Groups.Rows, LevelsOf(solver), solver.WhitenedRows.Rows)
    {
        this.solver = solver;
        q = blocks.Rows;
        stride = solver.Factors.Stride;
        effects = new(q * stride, q);
        rows = new(q * stride, Scores.Columns);
        information = new(stride, Pair(q, 0));
        bends = new(stride, Pair(q, 0));
    }

    /// <summary>By group.</summary>
    public Span<double> A(int axis, int other) => information.Column(Either(axis, other), 0, solver.RootWeights.Length);

    protected override void FindScores()
    {
        effects.CopyFrom(solver.AxisEffects);
        rows.CopyFrom(solver.WhitenedRows);
        Triangular.Residualise(solver.Factor, rows);
        for (int axis = 0; axis < q; axis++)
        {
            var along = effects.Column(axis);
            solver.Factors.Whiten(along);
            for (int other = 0; other <= axis; other++)
            {
                var byGroup = information.Column(Pair(axis, other));
                MultiplyByGroup(byGroup, along, effects.Column(other));
                SetReach(axis, other, Kernels.Sum(byGroup));
            }

            for (int j = 0; j < rows.Columns; j++)
            {
                MultiplyByGroup(Scores.Column(j, axis * stride, stride), along, rows.Column(j));
            }
        }
    }

    protected override void PrepareTraces(Curvature curvature)
    {
        for (int a = 0; a < q; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                FindBend(a, b, curvature == Curvature.Expected ? 0 : 1 / Scale);
            }
        }
    }

    protected override double Traces(int a, int b, int c, int d)
    {
        double ofFirst = Trace(a, b, c, d) + Trace(a, b, d, c);
        double ofSecond = a == b ? ofFirst : Trace(b, a, c, d) + Trace(b, a, d, c);
        return ofFirst + ofSecond - Kernels.Dot(Overlap(a, b), Overlap(c, d));
    }

    private static Range[] LevelsOf(OneFactorSolver solver) =>
        [
            .. from axis in Enumerable.Range(0, solver.StandardDeviations.Length)
            let start = axis * solver.Factors.Stride
            select start..(start + solver.RootWeights.Length),
        ];

    private static int Either(int a, int b) => Pair(Math.Max(a, b), Math.Min(a, b));

    // Each group's product of its q entries in two columns.
    private static void MultiplyByGroup(Span<double> byGroup, Span<double> first, Span<double> second)
    {
        var sums = Kernels.Wide(byGroup);
        var a = Kernels.Wide(first);
        var b = Kernels.Wide(second)[..a.Length];
        for (int v = 0; v < sums.Length; v++)
        {
            var sum = a[v] * b[v];
            for (int entry = v + sums.Length; entry < a.Length; entry += sums.Length)
            {
                sum += a[entry] * b[entry];
            }

            sums[v] = sum;
        }
    }

    private double Trace(int a, int b, int c, int d) =>
        Kernels.Dot(information.Column(Either(d, a)), bends.Column(Either(b, c)));

    private void FindBend(int a, int b, double ofScores)
    {
        var bend = bends.Column(Pair(a, b));
        int p = Scores.Columns - 1;
        Kernels.Multiply(bend, Scores.Column(p, a * stride, stride), Scores.Column(p, b * stride, stride));
        Kernels.Scale(bend, ofScores);
        for (int j = 0; j < p; j++)
        {
            Kernels.AddProducts(bend, Scores.Column(j, a * stride, stride), Scores.Column(j, b * stride, stride));
        }

        Kernels.Scale(bend, 2);
        Kernels.AddScaled(bend, -1, information.Column(Pair(a, b)));
    }
}
