using Hwls.Core.Mixed;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>With one grouping, a level's error rests on its own rows and on the levels' mean information.</summary>
internal sealed class OneFactorEffects : FittedEffects
{
    private readonly OneFactorLikelihood likelihood;

    // Σ, the inverse of the groups' mean A.
    private readonly Matrix scatter;

    public OneFactorEffects(OneFactorProblem model)
        : base(model)
    {
        likelihood = model.Likelihood;
        scatter = InverseOfMeanInformation();
        double spare = Enumerable.Range(0, Count).Min(a => Likelihood.Unfitted(a, a) / Likelihood.Reach(a, a));
        Df = Math.Max(1, spare * model.Blocks.Groups.Count);
    }

    public override double Df { get; }

    public override NewGroupEffect OfNewLevels(int?[] levels, double[] point)
    {
        Span<double> along = stackalloc double[Count];
        ToTerms.ApplyTransposed(point, along);
        double variance = 0;
        for (int axis = 0; axis < Count; axis++)
        {
            variance += AxisVariance(axis) * along[axis] * along[axis];
        }

        return new(Scale * variance, Scale * scatter.QuadraticForm(along), Df);
    }

    public override double PredictionVariance(int?[] levels, double[] point, Span<double> gradient)
    {
        int group = levels[0] ?? throw new ArgumentException("The point names no group.", nameof(levels));
        var information = new Matrix(Count, Count);
        double[] spread = new double[Count];
        double[] left = new double[Count];
        ToTerms.ApplyTransposed(point, left);
        for (int a = 0; a < Count; a++)
        {
            spread[a] = AxisVariance(a) * left[a];
            for (int b = 0; b < Count; b++)
            {
                information[a, b] = likelihood.A(a, b)[group];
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
        TakeBack(levels, spread, gradient);
        return Scale * (conditional + (2 * ofEstimation / Df));
    }

    // Uncorrelated terms may be nearly collinear, so the diagonal is raised a little.
    private Matrix InverseOfMeanInformation()
    {
        var mean = new Matrix(Count, Count);
        for (int a = 0; a < Count; a++)
        {
            for (int b = 0; b < Count; b++)
            {
                mean[a, b] = Kernels.Mean(likelihood.A(a, b)) * (a == b ? 1 + 1e-12 : 1);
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
