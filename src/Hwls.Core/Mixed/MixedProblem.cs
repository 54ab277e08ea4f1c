using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// A linear problem with random effects, and the parts that solve it. They work on its OLS residuals, so a large offset
/// costs no digits. Its groups are those whose rows share a variance. It owns its buffers and serves one thread.
/// </summary>
internal abstract class MixedProblem(LinearProblem problem, EffectTerms terms)
{
    private readonly double[] olsResiduals = new double[problem.Data.RowCount];
    private readonly double[] olsPosition = new double[problem.Data.CoefficientCount];

    public LinearProblem Problem => problem;

    public EffectsDesign Design { get; } = new(problem.Data, terms);

    public abstract RestrictedLikelihood Likelihood { get; }

    public IMixedSolver Solver => Likelihood.Solver;

    public RemlSearch Search => field ??= new(Likelihood);

    /// <summary>The fit that was last followed, cluster by cluster.</summary>
    public abstract WhitenedGroups Whitened { get; }

    /// <summary>What each row is multiplied by, apart from its group's weight; empty for 1.</summary>
    public abstract double[] RowScales { get; }

    /// <summary>S_i, the squares about each group's own regression.</summary>
    public double[] Remainders => OwnRegressions.Remainders;

    /// <summary>About the degrees of freedom of one variance for all rows.</summary>
    public abstract int WithinDf { get; }

    /// <summary>By group. The summaries that no effect reaches are those of its own regression.</summary>
    protected abstract GroupBlocks OwnRegressions { get; }

    /// <summary>The solver for one grouping is kept for its speed.</summary>
    public static MixedProblem For(LinearProblem problem, EffectTerms terms) =>
        terms.Nesting is { } nesting
            ? new SparseProblem(problem, terms, nesting)
            : new OneFactorProblem(problem, terms);

    /// <summary>d_i, the degrees of freedom of S_i.</summary>
    public abstract int RemainderDf(int group);

    public abstract void Factorise(double[] rowScales);

    /// <summary>Call at the OLS fit.</summary>
    public void TakeResponse()
    {
        problem.Residuals(olsResiduals);
        problem.Position.CopyTo(olsPosition);
    }

    /// <summary>Call whenever the response or the rows' scales have changed.</summary>
    public void Summarise() => Summarise(olsResiduals);

    /// <summary>Brings the problem and the whitened groups to the solver's latest solve.</summary>
    public virtual void Follow()
    {
        Span<double> position = stackalloc double[olsPosition.Length];
        olsPosition.CopyTo(position);
        Kernels.AddScaled(position, 1, Solver.Position);
        problem.MoveTo(position);
    }

    /// <summary>F, with FF' = (X'V⁻¹X)⁻¹ in the coefficients.</summary>
    public Matrix ToCoefficients()
    {
        var inverse = new Matrix(olsPosition.Length, olsPosition.Length);
        var product = new Matrix(inverse.Rows, inverse.Rows);
        Triangular.Invert(Solver.Factor, inverse);
        product.SetProduct(problem.Data.Design.Basis, inverse);
        return product;
    }

    /// <summary>Multiplies the rows by one over their standard deviations, or by those if it is the inverse.</summary>
    public void Standardise(Span<double> byRow, bool inverse = false) =>
        WhitenedGroups.ScaleRows(byRow, problem.Data.Groups, Solver.RootWeights, RowScales, inverse);

    /// <summary>The residuals about each row's own effects, over its standard deviation.</summary>
    public virtual double[] StandardisedResiduals() =>
        Whitened.RemoveEffects(Whitened.Whiten([.. problem.Residuals()]));

    /// <summary>
    /// The variance a row has, beyond the fitted one, from the groups' own slopes where no effect allows for them.
    /// </summary>
    public double UnexplainedVariance()
    {
        var own = OwnRegressions;
        Span<double> row = stackalloc double[olsPosition.Length];
        double excess = 0;
        int rows = 0;
        for (int i = 0; i < own.Groups.Count; i++)
        {
            rows += RemainderDf(i) + own.Rank(i) - own.EffectRank(i);
            for (int slot = own.Slots.Start(i) + own.EffectRank(i); slot < own.Slots.Start(i) + own.Rank(i); slot++)
            {
                own.Summaries.Column(slot, own.EffectCount, row.Length).CopyTo(row);
                double residual = own.Projections[slot] - Kernels.Dot(row, Solver.Position);
                Triangular.SolveTransposed(Solver.Factor, row);
                double expected = Math.Pow(Solver.RootWeights[i], -2) - Kernels.SumOfSquares(row);
                excess += (residual * residual) - expected;
            }
        }

        return Math.Max(0, excess / rows);
    }

    protected abstract void Summarise(double[] residuals);
}
