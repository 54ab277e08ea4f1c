using Hwls.Core.Estimators;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>Σ v_i L_i G_i L_i', which counts the estimation of the weights, with or without small-sample corrections.</summary>
internal sealed class Sandwich : Covariance
{
    private readonly Fitter fitter;
    private readonly bool corrected;
    private readonly WhitenedDesign design;
    private readonly Influence influence;
    private readonly double[] meanSquares, bySummary, shares;

    public Sandwich(Fitter fitter, bool corrected)
    {
        (this.fitter, this.corrected) = (fitter, corrected);
        design = new WhitenedDesign(fitter.Problem.Design);
        influence = new Influence(design);
        Core = new Matrix(design.Order, design.Order);
        (meanSquares, shares, bySummary) = (new double[design.Groups.Count], new double[design.Groups.Count], new double[design.Summaries.Rows]);
    }

    public override CovarianceType Type => corrected ? CovarianceType.Corrected : CovarianceType.Asymptotic;

    public WhitenedDesign Design => design;

    protected override Matrix ToCoefficients => design.ToCoefficients;

    protected override Matrix Core { get; }

    /// <summary>Follows the fitter's latest fit. If A − C is not positive definite it leaves C out, and returns false.</summary>
    public bool TryUpdate()
    {
        var (problem, history) = (fitter.Problem, fitter.History);
        design.Reweight(problem.Weights);
        bool definite = true;
        if (history.StepCount > 0)
        {
            influence.Steps(history);
        }
        else if (!(definite = influence.TryFixedPoint(history.FixedPointFeedback)))
        {
            influence.KnownWeights();
        }

        double pooled = Kernels.Dot(problem.Weights, problem.Squares) / problem.Data.ResidualDf;
        for (int i = 0; i < meanSquares.Length; i++)
        {
            int size = design.Groups.Size(i);
            double kept = corrected ? 1 - (design.Leverages[i] / size) : 1;
            meanSquares[i] = corrected && design.IsSaturated(i) ? pooled : problem.Weights[i] * problem.Squares[i] / size / (kept * kept);
        }

        design.CrossProduct(influence.Rows, meanSquares, Core);
        return definite;
    }

    public override double Df(ReadOnlySpan<double> contrast)
    {
        int most = fitter.Problem.Data.ResidualDf;
        if (!corrected)
        {
            return most;
        }

        Span<double> whitened = stackalloc double[contrast.Length];
        ToCoefficients.ApplyTransposed(contrast, whitened);
        Kernels.Scale(whitened, 1 / Kernels.LargestMagnitude(whitened));
        design.Summaries.Apply(whitened, bySummary);
        design.Design.SummaryRows.SumSquares(bySummary, shares);
        double total = 0, spread = 0;
        for (int i = 0; i < shares.Length; i++)
        {
            total += shares[i];
            spread += shares[i] * shares[i] / design.Groups.Size(i);
        }

        return spread > 0 ? Math.Min(most, total * total / spread) : most;
    }
}
