using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>The fit under one candidate variance function.</summary>
/// <param name="Shift">Its coefficients less the average's.</param>
/// <param name="Root">F, with FF' their covariance.</param>
internal sealed record CandidateFit(double Share, double[] Shift, Matrix Root);

/// <summary>
/// The covariance at averaged weights: the model's, or the rows' sandwich where that is larger, as when some doses are
/// noisy for reasons that no function follows. Errors are referred to the mixture over the candidates, and to the
/// sandwich's own t. docs/intervals.md has the equations.
/// </summary>
internal sealed class AveragedCovariance : Covariance
{
    private readonly WhitenedDesign design;
    private readonly CandidateFit[] candidates;
    private readonly int residualDf;
    private readonly Matrix sandwich;
    private readonly double[] byRow;

    /// <param name="problem">By row, with weights that are one over the variances.</param>
    public AveragedCovariance(WeightedProblem problem, CandidateFit[] candidates)
    {
        design = WhitenedDesign.Of(problem);
        this.candidates = candidates;
        residualDf = problem.Data.ResidualDf;

        // The share of a row's error that the fit absorbed is made up from the model.
        byRow = [.. design.Leverages];
        Kernels.AddProducts(byRow, problem.Weights, problem.Squares);
        sandwich = new(design.CoefficientCount, design.CoefficientCount);
        design.CrossProduct(design.Summaries, byRow, sandwich);
        Meat = sandwich.Copy();
        SymmetricEigen.RaiseEigenvalues(Meat, 1);
    }

    public override CovarianceType Type => CovarianceType.Corrected;

    protected override Matrix ToCoefficients => design.ToCoefficients;

    protected override Matrix Meat { get; }

    public override double Df(ReadOnlySpan<double> contrast) => residualDf;

    public override Reference ReferenceOf(ReadOnlySpan<double> contrast)
    {
        var whitened = new Matrix(contrast.Length, 1);
        var parts = new TPart[candidates.Length];
        foreach (var (c, (share, shift, root)) in candidates.Index())
        {
            root.ApplyTransposed(contrast, whitened.Values);
            parts[c] = new(share, Kernels.Dot(contrast, shift), Kernels.SumOfSquares(whitened.Values));
        }

        ToCoefficients.ApplyTransposed(contrast, whitened.Values);
        return new(Meat.QuadraticForm(whitened.Values), residualDf)
        {
            Parts = parts,
            Guard = (sandwich.QuadraticForm(whitened.Values), SandwichDf(whitened)),
        };
    }

    public override double? JointTail(Matrix contrasts, double wald)
    {
        var root = Of(contrasts);
        if (contrasts.Rows == 1)
        {
            return ReferenceOf(contrasts.Values).Tail(Math.Sqrt(wald * root[0, 0]));
        }

        Triangular.TryCholesky(root);
        var standard = contrasts.Copy();
        for (int j = 0; j < standard.Columns; j++)
        {
            Triangular.SolveTransposed(root, standard.Column(j));
        }

        var whitened = new Matrix(standard.Rows, standard.Columns);
        whitened.SetProduct(standard, ToCoefficients);
        double[] centre = new double[standard.Rows];
        double ofSandwich = TailOfSquare(
            wald,
            centre,
            sandwich.Transformed(whitened),
            SandwichDf(Orthonormal(contrasts))
        );
        return Math.Max(ofSandwich, candidates.Sum(each => each.Share * TailUnder(each)));

        double TailUnder(CandidateFit candidate)
        {
            standard.Apply(candidate.Shift, centre);
            whitened.SetProduct(standard, candidate.Root);
            var spread = new Matrix(centre.Length, centre.Length);
            for (int j = 0; j < whitened.Columns; j++)
            {
                spread.AddOuter(whitened.Column(j), 1);
            }

            return TailOfSquare(wald, centre, spread, residualDf);
        }
    }

    // The squared length of a multivariate t, as the multiple of an F with its first two moments: Patnaik (1949).
    private static double TailOfSquare(double square, double[] centre, Matrix spread, double df)
    {
        double mean = Kernels.SumOfSquares(centre) + centre.Select((_, t) => spread[t, t]).Sum();
        double halfVariance = Kernels.SumOfSquares(spread.Values) + (2 * spread.QuadraticForm(centre));
        return Tails.UpperF(square / mean, mean * mean / halfVariance, df);
    }

    // Satterthwaite's, for the part of the trace that the residuals give.
    private double SandwichDf(Matrix whitened)
    {
        var reached = new Matrix(byRow.Length, whitened.Columns);
        reached.SetProduct(design.Summaries, whitened);
        reached.SquaredRowNorms(byRow);
        double total = Kernels.Sum(byRow);
        for (int row = 0; row < byRow.Length; row++)
        {
            byRow[row] *= 1 - design.Leverages[row];
        }
        return Math.Min(residualDf, total * total / Kernels.SumOfSquares(byRow));
    }
}
