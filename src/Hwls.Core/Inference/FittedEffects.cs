using Hwls.Core.Mixed;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>What a group that is not in the data adds to a mean.</summary>
/// <param name="Variance">z'Dz.</param>
/// <param name="Scatter">
/// The same with a typical group's error in it: the mean square that D was estimated from.
/// </param>
/// <param name="Df">That mean square's degrees of freedom.</param>
internal readonly record struct NewGroupEffect(double Variance, double Scatter, double Df);

/// <summary>
/// The effects of a fitter's latest fit. Points are rows z of the effects' terms, in their own units.
/// </summary>
internal sealed class FittedEffects
{
    private readonly EffectsDesign design;
    private readonly MixedSolver solver;
    private readonly EffectScores scores;
    private readonly Matrix coefficientBasis;
    private readonly double scale;

    // Takes coordinates along D's axes to the terms' units.
    private readonly Matrix toTerms;

    // Σ, the inverse of the groups' mean A.
    private readonly Matrix scatter;

    public FittedEffects(MixedProblem model)
    {
        design = model.Design;
        solver = model.Solver;
        scores = model.Likelihood.Scores;
        coefficientBasis = model.Problem.Data.Design.Basis;
        scale = model.Likelihood.Scale;
        toTerms = new(Count, Count);
        toTerms.SetProduct(design.Basis, solver.Axes);
        scatter = InverseOfMeanInformation();
        double spare = Enumerable.Range(0, Count).Min(a => scores.Unfitted(a, a) / Kernels.Sum(scores.A(a, a)));
        Df = Math.Max(1, spare * solver.Blocks.Groups.Count);
    }

    public int Count => design.Basis.Columns;

    /// <summary>About how many degrees of freedom D rests on.</summary>
    public double Df { get; }

    /// <summary>D, in the terms' units.</summary>
    public Matrix Covariance()
    {
        var alongAxes = new Matrix(Count, Count);
        for (int axis = 0; axis < Count; axis++)
        {
            alongAxes[axis, axis] = scale * AxisVariance(axis);
        }

        return alongAxes.Transformed(toTerms);
    }

    /// <summary>A group's effects: their conditional mean, DZ'V⁻¹r.</summary>
    public double[] Of(int group)
    {
        double[] effects = new double[Count];
        for (int axis = 0; axis < Count; axis++)
        {
            Kernels.AddScaled(effects, AxisVariance(axis) * scores.U(axis)[group], toTerms.Column(axis));
        }

        return effects;
    }

    /// <summary>The mean of z'Dz over the data's rows, without their known weights.</summary>
    public double MeanVariance(DataSet data)
    {
        double[] along = new double[data.RowCount];
        double sum = 0;
        for (int axis = 0; axis < Count; axis++)
        {
            design.Rows.Apply(solver.Axes.Column(axis), along);
            for (int row = 0; row < data.RootWeights.Length; row++)
            {
                along[row] /= data.RootWeights[row];
            }

            sum += AxisVariance(axis) * Kernels.SumOfSquares(along);
        }

        return scale * sum / along.Length;
    }

    public NewGroupEffect OfNewGroup(ReadOnlySpan<double> point)
    {
        Span<double> along = stackalloc double[Count];
        toTerms.ApplyTransposed(point, along);
        double variance = 0;
        for (int axis = 0; axis < Count; axis++)
        {
            variance += AxisVariance(axis) * along[axis] * along[axis];
        }

        return new(scale * variance, scale * scatter.QuadraticForm(along), Df);
    }

    /// <summary>
    /// The variance of the error in a group's predicted z'b, with Prasad and Rao's (1990) term for D's having been
    /// estimated, which keeps it above 0 where D is 0.
    /// </summary>
    /// <param name="gradient">
    /// The mean's, in the coefficients. It loses what the effects take back of their error.
    /// </param>
    public double PredictionVariance(int group, ReadOnlySpan<double> point, Span<double> gradient)
    {
        var information = new Matrix(Count, Count);
        double[] spread = new double[Count];
        double[] left = new double[Count];
        toTerms.ApplyTransposed(point, left);
        for (int a = 0; a < Count; a++)
        {
            spread[a] = AxisVariance(a) * left[a];
            for (int b = 0; b < Count; b++)
            {
                information[a, b] = scores.A(a, b)[group];
            }
        }

        // With w = (I − AD)z, the conditional variance is z'Dw.
        information.AddApplied(spread, -1, left);
        double conditional = Math.Max(0, Kernels.Dot(spread, left));
        double[] scattered = new double[Count];
        scatter.Apply(left, scattered);
        double ofEstimation =
            (Kernels.Dot(left, scattered) * Kernels.Dot(scatter.Values, information.Values))
            + information.QuadraticForm(scattered);
        TakeBack(group, spread, gradient);
        return scale * (conditional + (2 * ofEstimation / Df));
    }

    private double AxisVariance(int axis) => solver.Deviations[axis] * solver.Deviations[axis];

    // gradient −= X'V⁻¹ZDz.
    private void TakeBack(int group, double[] spread, Span<double> gradient)
    {
        Span<double> whitened = stackalloc double[gradient.Length];
        Span<double> taken = stackalloc double[gradient.Length];
        for (int j = 0; j < gradient.Length; j++)
        {
            for (int axis = 0; axis < Count; axis++)
            {
                whitened[j] += scores.B(axis, j)[group] * spread[axis];
            }

            taken[j] = Kernels.Dot(whitened[..(j + 1)], solver.Factor.Column(j));
        }

        Triangular.SolveTransposed(coefficientBasis, taken);
        Kernels.AddScaled(gradient, -1, taken);
    }

    // Uncorrelated terms may be nearly collinear, so the diagonal is raised a little.
    private Matrix InverseOfMeanInformation()
    {
        var mean = new Matrix(Count, Count);
        for (int a = 0; a < Count; a++)
        {
            for (int b = 0; b < Count; b++)
            {
                mean[a, b] = Kernels.Mean(scores.A(a, b)) * (a == b ? 1 + 1e-12 : 1);
            }
        }

        var inverse = new Matrix(Count, Count);
        inverse.SetIdentity();
        Triangular.TryCholesky(mean);
        for (int a = 0; a < Count; a++)
        {
            Triangular.SolveSymmetric(mean, inverse.Column(a));
        }

        return inverse;
    }
}
