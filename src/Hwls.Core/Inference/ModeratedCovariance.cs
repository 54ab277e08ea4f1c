using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>
/// Covariance <c>moderated</c>, for groups that each have a mean of their own. Each gets one more degree of freedom,
/// which carries the groups' mean variance. docs/intervals.md has the equations.
/// </summary>
internal sealed class ModeratedCovariance : Covariance
{
    // A group borrows no more than the upper end of its own variance's 95% interval.
    private const double LimitTail = 0.975;

    private readonly WhitenedDesign design;
    private readonly int residualDf;
    private readonly Cell[] cells;

    /// <param name="fit">A fit that is not perfect, of data that <see cref="Suits"/>.</param>
    public ModeratedCovariance(IWeightedFit fit)
    {
        var problem = fit.Problem;
        design = WhitenedDesign.Of(problem);
        residualDf = problem.Data.ResidualDf;
        var errors = WorkingVariances.Of(fit, design);
        double[] own = [.. Enumerable.Range(0, problem.Groups.Count).Select(i => OwnVariance(problem, errors.Ties, i))];
        int replicated = problem.Groups.Sizes().Count(size => size > 1);
        double pooled = own.Sum() / replicated;
        var limits = problem
            .Groups.Sizes()
            .Where(size => size > 1)
            .Distinct()
            .ToDictionary(size => size, size => (size - 1) / Tails.CriticalChiSquare(LimitTail, size - 1));

        cells = new Cell[own.Length];
        for (int i = 0; i < cells.Length; i++)
        {
            int size = problem.Groups.Size(i);
            bool isSilent = own[i] == 0 || errors.Ties?.IsUnresolved(i) == true;
            double kept = isSilent ? 1 : Math.Min(1, own[i] * limits[size] / pooled);
            double variance = (((size - 1) * own[i]) + (kept * pooled)) / size;
            cells[i] = new(variance, size - 1, kept / size / replicated, size > 1 ? size : errors.OfGroup(i).Df);
        }

        Meat = new(design.CoefficientCount, design.CoefficientCount);
        design.CrossProduct(design.Summaries, Weighted(), Meat);
    }

    public override CovarianceType Type => CovarianceType.Moderated;

    protected override Matrix ToCoefficients => design.ToCoefficients;

    protected override Matrix Meat { get; }

    /// <summary>Whether the formula gives each group one mean, of its own.</summary>
    public static bool Suits(DataSet data) =>
        data.Source is { Nonlinear: null, Effects: null, HasKnownErrors: false }
        && data.Groups.Count == data.CoefficientCount
        && data.Source.Columns.All(column => data.CountGroupsVarying(column) == 0);

    public override double Df(ReadOnlySpan<double> contrast)
    {
        var row = new Matrix(1, contrast.Length);
        contrast.CopyTo(row.Values);
        return Bounded(1 / RelativeVariance(row));
    }

    // Johansen (1980).
    public override (double Divisor, double Df) JointTest(Matrix contrasts)
    {
        int count = contrasts.Rows;
        double noise = RelativeVariance(contrasts);
        return (count + (2 * noise) - (6 * noise / (count + 2)), Bounded(count * (count + 2) / (3 * noise)));
    }

    // 0 for a single row.
    private static double OwnVariance(WeightedProblem problem, TiedReadings? ties, int group)
    {
        int df = problem.Groups.Size(group) - 1;
        double least = ties?.IsUnresolved(group) == true ? ties.SharedVariance(group) : ties?.LeastVariance(group) ?? 0;
        double variance = problem.Squares[group] / df;
        return df == 0 ? 0 : Math.Max(problem.IsVanishing(group, variance) ? 0 : variance, least);
    }

    private double[] Weighted() => [.. cells.Select((cell, i) => design.Weights[i] * cell.Variance)];

    private double Bounded(double df) => df < residualDf ? Math.Max(df, 1) : residualDf;

    // Johansen's A, which for one contrast is one over Satterthwaite's df. It is the larger of two: with each group's
    // variance as one estimate, and with all of them as sums of the groups' own, since the mean variance is shared.
    private double RelativeVariance(Matrix contrasts)
    {
        var parts = Parts(contrasts);
        var shared = new Matrix(parts.Rows, parts.Rows);
        for (int i = 0; i < cells.Length; i++)
        {
            shared.AddOuter(parts.Column(i), cells[i].Borrowed / cells[i].Variance);
        }

        double sharedTrace = Enumerable.Range(0, shared.Rows).Sum(t => shared[t, t]);
        double sharedSquares = Kernels.SumOfSquares(shared.Values);
        double apart = 0;
        double together = 0;
        foreach (var (i, (variance, ownDf, _, wholeDf)) in cells.Index())
        {
            double share = Kernels.SumOfSquares(parts.Column(i));
            double own = ownDf / (ownDf + 1.0);
            double trace = (own * share) + (variance * sharedTrace);
            double squares =
                (own * own * share * share)
                + (2 * own * variance * shared.QuadraticForm(parts.Column(i)))
                + (variance * variance * sharedSquares);
            apart += share * share / wholeDf;
            together += ownDf > 0 ? (squares + (trace * trace)) / 2 / ownDf : 0;
        }

        return Math.Max(apart, together);
    }

    // A column for each group, whose outer products are its part of the contrasts' covariance and sum to the identity.
    private Matrix Parts(Matrix contrasts)
    {
        var reached = new Matrix(cells.Length, contrasts.Rows);
        reached.SetProduct(design.Summaries, Orthonormal(contrasts));
        reached.ScaleRows(Array.ConvertAll(Weighted(), Math.Sqrt));
        reached.Orthonormalise();
        var parts = new Matrix(contrasts.Rows, cells.Length);
        parts.SetTranspose(reached);
        return parts;
    }

    /// <param name="Borrowed">What its variance takes of each replicated group's own.</param>
    private readonly record struct Cell(double Variance, int OwnDf, double Borrowed, double WholeDf);
}
