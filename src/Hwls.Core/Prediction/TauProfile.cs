using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;
using MathNet.Numerics.RootFinding;

namespace Hwls.Core.Prediction;

/// <summary>
/// Results with known errors u, fitted at the variances u² + τ² for any τ. At the true τ their weighted squares Q are
/// χ², which gives τ an interval (Viechtbauer 2007) and a confidence distribution.
/// </summary>
internal sealed class TauProfile
{
    // The distribution is cut into so many steps of log τ, between these tails.
    private const int Steps = 200;
    private const double Tail = 1e-7;

    private readonly DataSet data;
    private (double Share, double Tau, Fit Fit)[]? mixture;

    public TauProfile(DataSet data)
    {
        this.data = data;
        double[] leverages = new double[data.RowCount];
        data.Design.Rows.SquaredRowNorms(leverages);
        TypicalVariance =
            data.ResidualDf / data.RootWeights.Zip(leverages, (root, leverage) => root * root * (1 - leverage)).Sum();
    }

    /// <summary>Of the known errors, as Higgins and Thompson (2002) have it.</summary>
    public double TypicalVariance { get; }

    /// <summary>
    /// Whether τ adds to each row alone: the only effect is a random intercept, and each group has one result.
    /// </summary>
    public static bool Suits(DataSet data) =>
        data.Source is { HasKnownErrors: true, Effects.Names: [EffectTerms.Intercept] }
        && data.LevelIds(0).Count == data.RowCount;

    public double Q(double tau) => FitAt(tau).Squares;

    /// <summary>The τ that the true one is below with this confidence. It may be 0.</summary>
    public double Quantile(double confidence)
    {
        double critical = Tails.CriticalChiSquare(confidence, data.ResidualDf);
        double Excess(double tau) => (Q(tau) / critical) - 1;

        if (Excess(0) <= 0)
        {
            return 0;
        }

        double beyond = Math.Sqrt(TypicalVariance);
        while (Excess(beyond) > 0)
        {
            beyond *= 4;
        }

        Brent.TryFindRoot(share => Excess(share * beyond), 0, 1, 1e-11, 200, out double root);
        return root * beyond;
    }

    /// <summary>
    /// How far a new group's true value lies from a fitted mean: a mixture of normals over τ's distribution, after
    /// Nagashima, Noma and Furukawa (2019). With τ taken as known, it would be far too narrow wherever the estimate is
    /// 0.
    /// </summary>
    /// <param name="gradient">The mean's, in the coefficients.</param>
    public Reference OfNewGroup(double[] gradient, double mean)
    {
        double[] contrast = new double[gradient.Length];
        data.Design.Basis.ApplyTransposed(gradient, contrast);
        double offset = Kernels.Dot(gradient, data.Design.Response.Origin) - mean;
        var parts = Array.ConvertAll(mixture ??= FindMixture(), each =>
        {
            double[] whitened = [.. contrast];
            Triangular.SolveTransposed(each.Fit.Factor, whitened);
            return new TPart(
                each.Share,
                offset + Kernels.Dot(contrast, each.Fit.Step),
                Kernels.SumOfSquares(whitened) + (each.Tau * each.Tau)
            );
        });
        return new(parts.Sum(part => part.Share * part.Variance), double.PositiveInfinity) { Parts = parts };
    }

    private (double, double, Fit)[] FindMixture()
    {
        // Below this, τ adds nothing to the variance of even the fitted mean.
        double least = Math.Max(Quantile(Tail), 0.01 / Math.Sqrt(Kernels.SumOfSquares(data.RootWeights)));
        double ratio = Math.Pow(Math.Max(Quantile(1 - Tail), least) / least, 1.0 / Steps);
        List<(double, double, Fit)> steps = [];
        double below = 0;
        for (int step = 0; step <= Steps; step++)
        {
            double tau = least * Math.Pow(ratio, step);
            double upTo = step == Steps ? 1 : Tails.UpperChiSquare(Q(tau * Math.Sqrt(ratio)), data.ResidualDf);
            steps.Add((upTo - below, tau, FitAt(tau)));
            below = upTo;
        }

        return [.. steps];
    }

    private Fit FitAt(double tau)
    {
        var design = data.Design;
        double[] scales = Array.ConvertAll(data.RootWeights, root => 1 / double.Hypot(1, tau * root));
        double[] step = new double[data.CoefficientCount];
        double[] residuals = [.. design.Response.Deviations];
        var qr = new HouseholderQr(step.Length, data.RowCount);
        qr.Add(design.Rows, scales, residuals);
        qr.Solve(step);
        design.Rows.AddApplied(step, -1, residuals);
        Kernels.Multiply(residuals, residuals, scales);
        return new(Kernels.SumOfSquares(residuals), step, qr.Factor);
    }

    /// <param name="Step">From the design's origin, in its basis.</param>
    private sealed record Fit(double Squares, double[] Step, Matrix Factor);
}
