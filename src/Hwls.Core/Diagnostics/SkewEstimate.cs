using Hwls.Core.Estimators;
using Hwls.Core.Models;
using Hwls.Core.Numerics;
using Hwls.Core.Theory;

namespace Hwls.Core.Diagnostics;

/// <summary>
/// Jiang's ξ₀ and each coefficient's bias ξ₀a, with a test of symmetry whose statistic is positive for a long right
/// tail.
/// </summary>
internal sealed record SkewEstimate(double Xi0, double Statistic, double[] Bias)
{
    public double PValue => Tails.TwoSidedT(Statistic, double.PositiveInfinity);

    public static SkewEstimate? Compute(
        WeightedProblem ols,
        EmpiricalBayes.BayesFitter bayes,
        WhitenedDesign bayesDesign
    )
    {
        double xi = EstimateXi0(ols, bayes.Prior);
        double statistic = TestSymmetry(bayes, bayesDesign);
        if (!double.IsFinite(xi + statistic))
        {
            return null;
        }

        double[] bias = SkewBias.Direction(ols.Design, bayes.Prior.Scales);
        Kernels.Scale(bias, xi);
        return new(xi, statistic, bias);
    }

    // From the OLS residuals, since the weighted fit's own make ξ₀ vanish by construction.
    private static double EstimateXi0(WeightedProblem ols, VariancePrior prior)
    {
        var groups = ols.Groups;
        var residuals = ols.Residuals();
        double score = 0;
        double slope = 0;
        for (int i = 0; i < groups.Count; i++)
        {
            double weight = prior.Informative[i] * (groups.Size(i) + prior.Gamma);
            var terms = SkewBias.Terms(
                groups.Size(i),
                prior.Gamma,
                Kernels.Sum(residuals[groups.Range(i)]) / Math.Sqrt(prior.Scales[i]),
                ols.Squares[i] / prior.Scales[i]
            );
            score += weight * terms.Score;
            slope += weight * terms.Slope;
        }

        return slope > 0 ? score / slope : double.NaN;
    }

    // One noisy group can shift every OLS residual, so ξ₀ itself makes a poor test. This one sums the cubes of the
    // weighted residuals u, which the weights keep bounded. Under symmetry each row's part, direct and through the fit,
    // has a random sign.
    private static double TestSymmetry(EmpiricalBayes.BayesFitter bayes, WhitenedDesign design)
    {
        var groups = design.Groups;
        var residuals = bayes.Problem.Residuals();
        Matrix rows = design.Grouped.Factored.Rows;
        double[] buffer = new double[groups.Largest];
        double[] through = new double[design.CoefficientCount];
        double total = 0;
        for (int i = 0; i < groups.Count; i++)
        {
            double root = Math.Sqrt(bayes.Problem.Weights[i]);
            var own = buffer.AsSpan(0, groups.Size(i));
            residuals[groups.Range(i)].CopyTo(own);
            double cubes = 0;
            foreach (ref double u in own)
            {
                u *= root;
                cubes += u * u * u;
            }

            total += cubes;
            double centre = cubes / (own.Length + bayes.Prior.Gamma);
            foreach (ref double u in own)
            {
                u = root * 3 * u * (u - centre);
            }

            rows.AddTransposed(own, groups.Start(i), through);
        }

        Matrix feedback = new(design.CoefficientCount, design.CoefficientCount);
        Matrix curvature = new(design.CoefficientCount, design.CoefficientCount);
        design.CrossProduct(design.Summaries, bayes.History.FixedPointFeedback, feedback);
        curvature.SetIdentity();
        Kernels.AddScaled(curvature.Values, -1, feedback.Values);
        if (!Triangular.TryCholesky(curvature))
        {
            return double.NaN;
        }

        Triangular.SolveTransposed(design.Factor, through);
        Triangular.SolveSymmetric(curvature, through);
        Triangular.Solve(design.Factor, through);
        double variance = 0;
        for (int i = 0; i < groups.Count; i++)
        {
            double root = Math.Sqrt(bayes.Problem.Weights[i]);
            var own = residuals[groups.Range(i)];
            var moves = buffer.AsSpan(0, own.Length);
            moves.Clear();
            rows.AddApplied(through, 1, groups.Start(i), moves);
            for (int row = 0; row < own.Length; row++)
            {
                double u = root * own[row];
                double part = u * ((u * u) - (root * moves[row]));
                variance += part * part;
            }
        }

        return variance > 1e-12 ? total / Math.Sqrt(variance) : double.NaN;
    }
}
