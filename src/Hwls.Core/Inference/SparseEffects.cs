using Hwls.Core.Mixed;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>With several groupings, a level's error is tied to those of the levels that it meets.</summary>
internal sealed class SparseEffects(SparseProblem model, Lazy<ParameterCovariance> parameters) : FittedEffects(model)
{
    private readonly SparseSolver solver = model.Sparse;

    public override double Df => AxisDf.Min();

    // Those of the mean square that tells of each axis: tr(PV_e)²/tr(PV_ePV_e).
    private double[] AxisDf => field ??= FindAxisDf();

    public override NewGroupEffect OfNewLevels(int?[] levels, double[] point)
    {
        double[] along = new double[Count];
        ToTerms.ApplyTransposed(point, along);
        int[] named = [.. NamedAxes(levels).Select(each => each.Axis)];
        Array.ForEach(named, axis => along[axis] = 0);
        int[] axes = [.. Enumerable.Range(0, Count).Except(named)];
        double variance = axes.Sum(axis => AxisVariance(axis) * along[axis] * along[axis]);
        double ofEstimate = parameters.Value.Directions.Sum(direction =>
            Math.Pow(direction.Change.QuadraticForm(along) + (direction.LogScale * variance), 2)
        );
        double df = axes.Min(axis => AxisDf[axis]);
        return new(Scale * variance, Scale * Math.Sqrt(df * ofEstimate / 2), df);
    }

    public override double PredictionVariance(int?[] levels, double[] point, Span<double> gradient)
    {
        double[] along = new double[Count];
        ToTerms.ApplyTransposed(point, along);
        double[] left = new double[solver.Cells.EffectCount];
        foreach (var (axis, level) in NamedAxes(levels))
        {
            Of(axis, left)[level] = solver.Roots[axis] * along[axis];
        }

        // With w = Λ⁻¹A⁻¹Λz = (I − Z'V⁻¹ZD)z, the conditional variance is z'Dw.
        solver.Cholesky.Solve(left);
        for (int axis = 0; axis < Count; axis++)
        {
            Kernels.Scale(Of(axis, left), 1 / solver.Roots[axis]);
        }

        double[] spread = [.. along.Select((value, axis) => AxisVariance(axis) * value)];
        double conditional = NamedAxes(levels).Sum(each => spread[each.Axis] * Of(each.Axis, left)[each.Level]);
        double ofEstimation = parameters.Value.Directions.Sum(direction => VarianceAlong(direction.Change, left));
        TakeBack(levels, spread, gradient);
        return Scale * (Math.Max(0, conditional) + (2 * ofEstimation));
    }

    private Span<double> Of(int axis, double[] byEffect) => byEffect.AsSpan(solver.Cells.EffectsOf(axis));

    // A change E in D moves the prediction by w'EZ'V⁻¹r.
    private double VarianceAlong(Matrix change, double[] left)
    {
        double[] moved = new double[left.Length];
        foreach (var (a, b) in Likelihood.Entries)
        {
            Kernels.AddScaled(Of(a, moved), change[a, b], Of(b, left));
            Kernels.AddScaled(Of(b, moved), a == b ? 0 : change[a, b], Of(a, left));
        }

        double[] whitened = new double[solver.Summaries.Length];
        solver.WhitenEffects(moved, whitened);
        return Kernels.SumOfSquares(whitened);
    }

    private double[] FindAxisDf()
    {
        Likelihood.Differentiate(Curvature.Expected);
        return
        [
            .. Enumerable
                .Range(0, Count)
                .Select(a =>
                    Math.Max(1, Math.Pow(2 * Likelihood.Unfitted(a, a), 2) / Likelihood.HeldInformation(a, a, a, a))
                ),
        ];
    }
}
