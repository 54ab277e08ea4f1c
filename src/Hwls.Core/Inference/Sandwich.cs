using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>What a sandwich does about the residuals' being smaller than the errors.</summary>
internal enum Correction
{
    /// <summary>Nothing: the papers' formula.</summary>
    None,

    /// <summary>
    /// Divides v_i by (1 − mean leverage)². It is cheap, and all that a bootstrap needs to studentize by.
    /// </summary>
    Leverage,

    /// <summary>The corrections of <see cref="SmallSample"/>.</summary>
    Full,
}

/// <summary>Σ v_i L_i G_i L_i', which counts the estimation of the weights.</summary>
internal sealed class Sandwich : Covariance
{
    private readonly IWeightedFit fit;
    private readonly Correction correction;
    private readonly Influence influence;
    private readonly SmallSample? smallSample;
    private readonly double[] meanSquares;

    /// <param name="errors">Those of another fit of the same groups, if they are to serve.</param>
    public Sandwich(IWeightedFit fit, Correction correction, WorkingVariances? errors = null)
    {
        this.fit = fit;
        this.correction = correction;
        Design = new WhitenedDesign(fit.Problem.Design);
        influence = new Influence(Design, fadesFeedback: correction == Correction.Full);
        smallSample = correction == Correction.Full ? new(fit, Design, influence, errors) : null;
        Meat = new(Design.CoefficientCount, Design.CoefficientCount);
        meanSquares = new double[Design.Groups.Count];
    }

    public override CovarianceType Type =>
        correction == Correction.None ? CovarianceType.Asymptotic : CovarianceType.Corrected;

    public WhitenedDesign Design { get; }

    /// <summary>Null unless the correction is the full one.</summary>
    public WorkingVariances? Errors => smallSample?.Errors;

    /// <summary>Whether its design and errors are this fit's own, and not those of an equivalent one.</summary>
    public bool Follows(IWeightedFit other) => fit.Problem == other.Problem;

    protected override Matrix ToCoefficients => Design.ToCoefficients;

    protected override Matrix Meat { get; }

    /// <summary>
    /// Follows the fit's latest fit. If A − C is not positive definite it leaves C out, and returns false.
    /// </summary>
    public bool TryUpdate()
    {
        var problem = fit.Problem;
        Design.Reweight(problem.Weights);
        smallSample?.ModelErrors();
        bool definite = influence.TryFollow(fit.History, smallSample?.SharedSummaries);
        if (smallSample is not null)
        {
            smallSample.Update(meanSquares);
        }
        else
        {
            double pooled = Kernels.Dot(problem.Weights, problem.Squares) / problem.Data.ResidualDf;
            for (int i = 0; i < meanSquares.Length; i++)
            {
                int size = Design.Groups.Size(i);
                double kept = correction == Correction.None ? 1 : 1 - (Design.Leverages[i] / size);
                meanSquares[i] =
                    correction != Correction.None && Design.IsSaturated(i)
                        ? pooled
                        : problem.Weights[i] * problem.Squares[i] / size / (kept * kept);
            }
        }

        influence.CrossProduct(smallSample?.Rows ?? influence.Rows, meanSquares, Meat);
        if (smallSample is not null)
        {
            fit.AddSecondOrder(Design, Meat);
        }

        return definite;
    }

    public override double Df(ReadOnlySpan<double> contrast)
    {
        Span<double> whitened = stackalloc double[contrast.Length];
        ToCoefficients.ApplyTransposed(contrast, whitened);
        Kernels.Scale(whitened, 1 / Kernels.LargestMagnitude(whitened));
        return Bounded(smallSample?.Df(whitened) ?? double.NaN);
    }

    // Johansen (1980), which is Welch's analysis of variance when each group has a mean of its own.
    public override (double Divisor, double Df) JointTest(Matrix contrasts)
    {
        int count = contrasts.Rows;
        if (smallSample is null || count == 1)
        {
            return base.JointTest(contrasts);
        }

        double noise = smallSample.JohansenA(Orthonormal(contrasts));
        return (count + (2 * noise) - (6 * noise / (count + 2)), Bounded(count * (count + 2) / (3 * noise)));
    }

    private double Bounded(double df)
    {
        int most = fit.Problem.Data.ResidualDf;
        return df < most ? Math.Max(df, 1) : most;
    }
}
