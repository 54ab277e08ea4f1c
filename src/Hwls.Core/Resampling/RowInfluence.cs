using Hwls.Core.Fitting;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Resampling;

/// <summary>The jackknife of rows with the weights held, which needs no refit: Δβ = −A⁻¹x w r/(1 − leverage).</summary>
internal sealed class RowInfluence
{
    private readonly WhitenedDesign design;
    private readonly double[] pulls;

    public RowInfluence(FittedModel fit)
    {
        design = fit.Design;
        pulls = new double[fit.Data.RowCount];
        double[] weights = new double[pulls.Length];
        double[] leverages = design.RowLeverages();
        fit.Problem.Residuals(pulls);
        fit.Problem.Groups.Spread(fit.Problem.Weights, weights);
        for (int row = 0; row < pulls.Length; row++)
        {
            double kept = 1 - leverages[row];
            pulls[row] = kept < WhitenedDesign.LeverageTolerance ? 0 : -weights[row] * pulls[row] / kept;
        }
    }

    /// <summary>How far a function of the coefficients with this gradient moves when each row is left out.</summary>
    public double[] OfLeavingOut(ReadOnlySpan<double> gradient)
    {
        double[] direction = new double[gradient.Length];
        design.ToCoefficients.ApplyTransposed(gradient, direction);
        Triangular.Solve(design.Factor, direction);
        double[] moves = new double[pulls.Length];
        design.Grouped.Factored.Rows.Apply(direction, moves);
        Kernels.Multiply(moves, moves, pulls);
        return moves;
    }
}
