using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// What each group says along D's axes, at the solver's latest solve: A = Z'V⁻¹Z, B = Z'V⁻¹XT⁻¹ and u = Z'V⁻¹r. The
/// likelihood's derivatives, the groups' effects and their errors are all made of these. A group is a row.
/// </summary>
internal sealed class EffectScores(OneFactorSolver solver)
{
    private readonly int p = solver.Blocks.CoefficientCount;
    private readonly int q = solver.Blocks.EffectCount;
    private readonly Matrix information = ByGroup(solver, solver.Blocks.EffectCount);
    private readonly Matrix overlaps = ByGroup(solver, solver.Blocks.CoefficientCount);
    private readonly Matrix pulls = ByGroup(solver, 1);
    private readonly Matrix rows = new(solver.WhitenedRows.Rows, solver.Blocks.CoefficientCount + 1);

    public Span<double> A(int axis, int other) => information.Column((axis * q) + other);

    public Span<double> B(int axis, int coefficient) => overlaps.Column((axis * p) + coefficient);

    public Span<double> U(int axis) => pulls.Column(axis);

    public void Update()
    {
        rows.CopyFrom(solver.WhitenedRows);
        Triangular.Residualise(solver.Factor, rows);

        for (int axis = 0; axis < q; axis++)
        {
            for (int other = 0; other < q; other++)
            {
                Products(axis, solver.WhitenedEffects.Values[other..], q, A(axis, other));
            }

            for (int j = 0; j <= p; j++)
            {
                Products(axis, rows.Column(j), 1, j < p ? B(axis, j) : U(axis));
            }
        }
    }

    private static Matrix ByGroup(OneFactorSolver solver, int width) =>
        new(solver.Blocks.Groups.Count, solver.Blocks.EffectCount * width);

    // Each group's whitened effects along an axis, times its q values of another column.
    private void Products(int axis, ReadOnlySpan<double> column, int stride, Span<double> byGroup)
    {
        ReadOnlySpan<double> effects = solver.WhitenedEffects.Values;
        for (int i = 0; i < byGroup.Length; i++)
        {
            double sum = 0;
            for (int row = i * q; row < (i + 1) * q; row++)
            {
                sum += effects[(row * q) + axis] * column[row * stride];
            }

            byGroup[i] = sum;
        }
    }
}
