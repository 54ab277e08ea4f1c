using Hwls.Core.Estimators;
using Hwls.Core.Models;
using Hwls.Core.Numerics;
using Hwls.Core.Theory;

namespace Hwls.Core.Diagnostics;

/// <summary>
/// Jiang's ξ₀, its test against 0, and each coefficient's bias ξ₀a. It takes OLS residuals, since the weighted fit's own
/// make ξ₀ vanish by construction.
/// </summary>
internal sealed record SkewEstimate(double Xi0, double PValue, double[] Bias)
{
    public static SkewEstimate? Compute(WeightedProblem ols, WhitenedDesign design, VariancePrior prior)
    {
        var groups = ols.Groups;
        double[] residuals = new double[groups.Rows], rowScales = new double[groups.Rows], direct = new double[groups.Rows], slopes = new double[groups.Rows];
        ols.Residuals(residuals);
        groups.Spread(prior.Scales, rowScales);
        double pull = 0, slope = 0;
        for (int i = 0; i < groups.Count; i++)
        {
            double root = Math.Sqrt(prior.Scales[i]), squares = ols.Squares[i] / prior.Scales[i];
            double weight = prior.Informative[i] * (groups.Size(i) + prior.Gamma);
            var terms = SkewBias.Terms(groups.Size(i), prior.Gamma, Kernels.Sum(residuals.AsSpan(groups.Range(i))) / root, squares);
            (pull, slope) = (pull + (weight * terms.Pull), slope + (weight * terms.Slope));
            for (int row = groups.Start(i), end = row + groups.Size(i); row < end; row++)
            {
                direct[row] = weight / (prior.Gamma + squares) / root;
                slopes[row] = direct[row] * (1 - (2 * terms.Pull * residuals[row] / root));
            }
        }

        // A row moves the numerator directly, and through the OLS fit; its sign is random under symmetry.
        Span<double> through = stackalloc double[design.Order];
        var rows = design.Rows();
        rows.ApplyTransposed(slopes, through);
        rows.AddApplied(through, -1, direct);
        Kernels.Multiply(direct, direct, residuals);
        double xi = pull / slope, z = pull / Math.Sqrt(Kernels.SumOfSquares(direct));
        if (!(slope > 0 && double.IsFinite(z)))
        {
            return null;
        }

        double[] bias = SkewBias.Direction(design.Design.Design, rowScales);
        Kernels.Scale(bias, xi);
        return new(xi, Tails.TwoSidedT(z, double.PositiveInfinity), bias);
    }
}
