using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>With one grouping the levels are independent, and every trace is an exact sum over them.</summary>
internal sealed class OneFactorLikelihood(OneFactorSolver solver, Partition blocks)
    : RestrictedLikelihood(solver, blocks, solver.Blocks.Groups.Rows)
{
    private readonly int q = blocks.Rows;

    // By group, 2BB' + 2φ'uu' − A.
    private readonly Matrix bends = new(solver.Blocks.Groups.Count, blocks.Rows * blocks.Rows);

    public EffectScores Scores { get; } = new(solver);

    public override void UpdateScores() => Scores.Update();

    public override Span<double> B(int axis, int coefficient) => Scores.B(axis, coefficient);

    public override Span<double> U(int axis) => Scores.U(axis);

    public override double Reach(int axis, int other) => Kernels.Sum(Scores.A(axis, other));

    protected override void PrepareTraces(Curvature curvature)
    {
        for (int a = 0; a < q; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                FindBend(a, b, curvature == Curvature.Expected);
            }
        }
    }

    protected override double Traces(int a, int b, int c, int d) =>
        Trace(a, b, c, d)
        + Trace(b, a, c, d)
        + Trace(a, b, d, c)
        + Trace(b, a, d, c)
        - Kernels.Dot(Overlap(a, b), Overlap(c, d));

    private double Trace(int a, int b, int c, int d) => Kernels.Dot(Scores.A(d, a), bends.Column((b * q) + c));

    private void FindBend(int a, int b, bool expected)
    {
        var bend = bends.Column((a * q) + b);
        Kernels.Multiply(bend, U(a), U(b));
        Kernels.Scale(bend, expected ? 0 : 1 / Scale);
        for (int j = 0; j < Solver.Position.Length; j++)
        {
            Kernels.AddProducts(bend, B(a, j), B(b, j));
        }

        Kernels.Scale(bend, 2);
        Kernels.AddScaled(bend, -1, Scores.A(a, b));
        bend.CopyTo(bends.Column((b * q) + a));
    }
}
