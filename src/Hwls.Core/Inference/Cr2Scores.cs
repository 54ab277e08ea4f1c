using Hwls.Core.Execution;
using Hwls.Core.Mixed;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>
/// Each group's pull on the estimate, with its residuals times (I − H_i)^(−1/2): Bell and McCaffrey (2002). The degrees
/// of freedom are those that the sum of their squares has if the fitted covariance is right.
/// </summary>
internal sealed class Cr2Scores(WhitenedGroups groups)
{
    /// <summary>A joint test holds the square of constraints times coefficients.</summary>
    private const int MostJointEntries = 3000;

    // The sums of Cr2DfSums hold p⁴ numbers, and cancel where one group nearly decides a direction.
    private const int MostSummedOrder = 32;
    private const double LeastKeptToSum = 1e-3;

    private readonly Matrix adjustedRows = new(groups.Rows.Rows, groups.Rows.Columns);
    private readonly Matrix hat = new(groups.MostRank, groups.MostRank);
    private readonly Matrix axes = new(groups.MostRank, groups.MostRank);
    private readonly double[] direction = new double[groups.CoefficientCount];

    private Cr2DfSums? summed;
    private bool canSum;
    private int contrastsAsked;

    public WhitenedGroups Groups => groups;

    /// <summary>a_i, with one group to a column.</summary>
    public Matrix Scores { get; } = new(groups.CoefficientCount, groups.Groups.Count);

    /// <summary>δ_i, by group: the adjustment adds W_iδ_i to its whitened residuals.</summary>
    public Matrix Adjustments { get; } = new(groups.CoefficientCount, groups.Groups.Count);

    /// <summary>The projection on the directions that one group alone decides, of which no residual tells.</summary>
    public Matrix Unseen { get; } = new(groups.CoefficientCount, groups.CoefficientCount);

    /// <summary>The groups that decide such a direction.</summary>
    public List<int> Owners { get; } = [];

    /// <summary>The number of groups, less what the coefficients take of them.</summary>
    public double SpareGroups { get; private set; }

    /// <summary>Whether many contrasts' df cost less through <see cref="Cr2DfSums"/>.</summary>
    public static bool CanSum(double coefficients, double groupCount) =>
        coefficients <= MostSummedOrder && groupCount > coefficients * coefficients;

    public Cr2Scores Update()
    {
        adjustedRows.Values.Clear();
        Scores.Values.Clear();
        Unseen.Values.Clear();
        Adjustments.Values.Clear();
        Owners.Clear();
        SpareGroups = 0;
        summed = null;
        contrastsAsked = 0;
        canSum = CanSum(groups.CoefficientCount, Scores.Columns);
        for (int i = 0; i < Scores.Columns; i++)
        {
            Cancellation.Check();
            Adjust(i);
        }

        return this;
    }

    /// <summary>
    /// Pustejovsky and Tipton's (2018) η for whitened contrasts, one to a column. For one contrast it is
    /// Satterthwaite's (tr P)²/‖P‖². NaN if no residual tells of some combination of them.
    /// </summary>
    public double Df(Matrix contrasts)
    {
        int count = contrasts.Columns;
        RequireAffordable(count);
        if (Standardise(contrasts) is not { } standard)
        {
            return double.NaN;
        }

        int p = groups.CoefficientCount;
        // Summing once costs as much as p² contrasts, and then spares each a pass over the groups.
        if (count == 1 && canSum && ++contrastsAsked > p * p)
        {
            summed ??= new(groups, adjustedRows);
            return 1 / summed.Of(standard.Values);
        }

        var own = new Matrix(count, count);
        var reach = new Matrix(p, count);
        var earlier = new Matrix(p * count, p * count);
        double noise = 0;
        for (int i = 0; i < Scores.Columns; i++)
        {
            Cancellation.Check();
            Describe(i, standard, own, reach);
            double trace = 0;
            for (int s = 0; s < count; s++)
            {
                trace += own[s, s];
            }

            noise += (trace * trace) + Kernels.SumOfSquares(own.Values) + (2 * WithEarlier(reach, earlier));
            for (int entry = 0; entry < earlier.Columns; entry++)
            {
                Kernels.AddScaled(earlier.Column(entry), reach.Values[entry], reach.Values);
            }
        }

        return count * (count + 1) / noise;
    }

    // Σ over earlier groups j of (tr B'B_j)² + tr (B'B_j)². Taking whole sums and subtracting would cancel.
    private static double WithEarlier(Matrix reach, Matrix earlier)
    {
        int p = reach.Rows;
        double sum = earlier.QuadraticForm(reach.Values);
        if (reach.Columns == 1)
        {
            return 2 * sum;
        }

        for (int s = 0; s < reach.Columns; s++)
        {
            for (int t = 0; t < reach.Columns; t++)
            {
                for (int j = 0; j < p; j++)
                {
                    sum += reach[j, t] * Kernels.Dot(earlier.Column((s * p) + j, t * p, p), reach.Column(s));
                }
            }
        }

        return sum;
    }

    private void RequireAffordable(int constraints)
    {
        if (constraints * groups.CoefficientCount > MostJointEntries)
        {
            throw RefusalException.TooLarge(
                "limit-exceeded",
                $"With errors by group, a joint test's constraints times the coefficients may be "
                    + $"{Phrases.Count(MostJointEntries)}, and this one has {constraints} "
                    + $"times {groups.CoefficientCount}. "
                    + "Test fewer constraints at once."
            );
        }
    }

    // The same contrasts, recombined so that their estimated covariance has the identity for its mean.
    private Matrix? Standardise(Matrix contrasts)
    {
        int count = contrasts.Columns;
        var seen = contrasts.Copy();
        var mean = new Matrix(count, count);
        for (int s = 0; s < count; s++)
        {
            Kernels.Scale(seen.Column(s), 1 / Kernels.LargestMagnitude(seen.Column(s)));
            Unseen.Apply(seen.Column(s), direction);
            Kernels.AddScaled(seen.Column(s), -1, direction);
        }

        for (int s = 0; s < count; s++)
        {
            seen.ApplyTransposed(seen.Column(s), mean.Column(s));
        }

        if (!Triangular.TryCholesky(mean, 1e-14))
        {
            return null;
        }

        var inverse = new Matrix(count, count);
        var standard = new Matrix(contrasts.Rows, count);
        Triangular.Invert(mean, inverse);
        standard.SetProduct(seen, inverse);
        return standard;
    }

    // With U the adjusted rows times the contrasts: B = W'U, and the group's own block of P, which is U'U − B'B.
    private void Describe(int group, Matrix contrasts, Matrix own, Matrix reach)
    {
        Span<double> row = stackalloc double[contrasts.Columns];
        own.Values.Clear();
        reach.Values.Clear();
        for (int slot = groups.Start(group); slot < groups.Start(group) + groups.Rank(group); slot++)
        {
            contrasts.ApplyTransposed(adjustedRows.Column(slot), row);
            for (int s = 0; s < row.Length; s++)
            {
                Kernels.AddScaled(reach.Column(s), row[s], groups.Rows.Column(slot));
            }

            // U'(I − WW')U undoes the adjustment, so it is taken from the plain rows and nothing cancels.
            contrasts.ApplyTransposed(groups.Rows.Column(slot), row);
            for (int s = 0; s < row.Length; s++)
            {
                Kernels.AddScaled(own.Column(s), row[s], row);
            }
        }
    }

    private void Adjust(int group)
    {
        int start = groups.Start(group);
        int rank = groups.Rank(group);
        for (int t = 0; t < rank; t++)
        {
            for (int s = 0; s <= t; s++)
            {
                hat[s, t] = Kernels.Dot(groups.Rows.Column(start + s), groups.Rows.Column(start + t));
                hat[t, s] = hat[s, t];
            }
        }

        SymmetricEigen.Decompose(hat, axes, rank);
        double leastKept = 1;
        for (int t = 0; t < rank; t++)
        {
            double kept = 1 - hat[t, t];
            leastKept = Math.Min(leastKept, kept);
            AdjustAlong(group, axes.Column(t, 0, rank), kept);
        }

        SpareGroups += leastKept;
        if (leastKept < WhitenedDesign.LeverageTolerance)
        {
            Owners.Add(group);
        }
    }

    private void AdjustAlong(int group, ReadOnlySpan<double> axis, double kept)
    {
        int start = groups.Start(group);
        Array.Clear(direction);
        for (int s = 0; s < axis.Length; s++)
        {
            Kernels.AddScaled(direction, axis[s], groups.Rows.Column(start + s));
        }

        if (kept < WhitenedDesign.LeverageTolerance)
        {
            Unseen.AddOuter(direction, 1);
            return;
        }

        canSum &= kept > LeastKeptToSum;
        double factor = 1 / Math.Sqrt(kept);
        double residual = factor * Kernels.Dot(axis, groups.Residuals.AsSpan(start));
        Kernels.AddScaled(Scores.Column(group), residual, direction);
        Kernels.AddScaled(Adjustments.Column(group), residual / (1 + Math.Sqrt(kept)), direction);
        for (int s = 0; s < axis.Length; s++)
        {
            Kernels.AddScaled(adjustedRows.Column(start + s), factor * axis[s], direction);
        }
    }
}
