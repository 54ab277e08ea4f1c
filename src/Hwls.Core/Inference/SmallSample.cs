using Hwls.Core.Estimators;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>
/// What makes a sandwich <c>corrected</c>. Under smoothed working variances it finds how much each group's residuals
/// shrink, and how much the whole estimate would vary; docs/methods.md gives the reasons. Variances here are times w_i.
/// </summary>
internal sealed class SmallSample(Fitter fitter, WhitenedDesign design, Influence influence)
{
    // Both formulas are first-order ones, which must not be followed to a pole.
    private const double LeastShareOfUsualDf = 0.25;
    private const double LeastCurvature = 0.5;

    private readonly double[] working = new double[design.Groups.Count], groupDf = new double[design.Groups.Count], shares = new double[design.Groups.Count];
    private readonly double[] bySummary = new double[design.Summaries.Rows];
    private readonly Matrix workingCovariance = new(design.Order, design.Order);
    private WorkingVariances? smoother;

    public void Update(Span<double> meanSquares)
    {
        var problem = fitter.Problem;
        (smoother ??= new(design)).Estimate(problem, fitter.PriorDf, working);
        design.CrossProduct(influence.Rows, working, workingCovariance);
        design.Traces(workingCovariance, meanSquares);
        influence.Leverages(shares);
        for (int i = 0; i < working.Length; i++)
        {
            if (design.IsSaturated(i))
            {
                (meanSquares[i], groupDf[i]) = (working[i], fitter.PriorDf);
                continue;
            }

            // E S_i = σ_i²(n_i − 2 tr(L_i G_i)) + tr(G_i V): the fit follows the group's own errors, and brings it the others'.
            double size = design.Groups.Size(i), leverage = design.Leverages[i], residualDf = size - leverage;
            double expected = size - (2 * shares[i]) + (meanSquares[i] / working[i]);
            meanSquares[i] = problem.Weights[i] * problem.Squares[i] / Math.Max(expected, LeastShareOfUsualDf * residualDf);
            double rank = Math.Max(1, design.Design.SummaryRows.Size(i)), kept = 1 - (leverage / rank);
            groupDf[i] = residualDf * residualDf / (size - rank + (rank * kept * kept));
        }
    }

    /// <summary>Satterthwaite's, with each S_i acting on the variance through its weight and A − C as well as directly.</summary>
    public double Df(ReadOnlySpan<double> whitenedContrast, ReadOnlySpan<double> meanSquares)
    {
        influence.Rows.Apply(whitenedContrast, bySummary);
        design.Design.SummaryRows.SumSquares(bySummary, shares);
        double[] feedback = influence.FixedPointFeedback, responses = fitter.History.FixedPointFeedback;
        double curvature = Math.Max(LeastCurvature, 1 - (Kernels.Dot(shares, feedback) / Kernels.Sum(shares)));
        double workingTotal = Kernels.Dot(shares, working), observedTotal = Kernels.Dot(shares, meanSquares), total = 0, spread = 0;
        for (int i = 0; i < shares.Length; i++)
        {
            // A group with coefficients of its own counts by its own variance, as in Welch's test.
            double own = design.Ownership(i), share = shares[i] * (((1 - own) * working[i] / workingTotal) + (own * meanSquares[i] / observedTotal));

            // t = −∂log w/∂log S.
            double t = responses[i] * design.Groups.Size(i) / 2, kappa = feedback[i];
            double elasticity = share * (1 - (2 * t) + (2 * ((t * (1 - kappa)) + (kappa * (1 - t))) / curvature));
            (total, spread) = (total + share, spread + (elasticity * elasticity / groupDf[i]));
        }

        return total * total / spread;
    }
}
