using Hwls.Core.Execution;
using Hwls.Core.Numerics;

namespace Hwls.Core.Models;

/// <summary>
/// A design or Jacobian X, factored once into a near-orthonormal basis Q = XB in which all later work is well
/// conditioned.
/// </summary>
internal sealed class Design
{
    public const int BlockRows = 512;

    // A dependency that holds to 12 digits among unit-length columns is exact. NIST's Filip holds to about 9 and is
    // kept.
    private const double CollinearAbove = 1e12;

    private readonly Lazy<GroupedDesign> byGroup;
    private readonly Lazy<GroupedDesign> byRow;

    public Design(Matrix predictors, Partition groups, IReadOnlyList<string> names)
        : this((column, target) => predictors.Column(column).CopyTo(target), groups, names) { }

    public Design(Action<int, Span<double>> readColumn, Partition groups, IReadOnlyList<string> names)
    {
        int p = names.Count;
        Rows = new(groups.Rows, p, zeroed: false);
        Basis = new(p, p);
        Cores.Spread(p, groups.Rows, (_, first, end) =>
        {
            for (int j = first; j < end; j++)
            {
                readColumn(j, Rows.Column(j));
            }
        });

        var qr = Factorise();
        Triangular.Invert(qr.Factor, Basis);
        if (FindDependency(qr.Factor) is { } dependency)
        {
            throw Collinear(dependency, names);
        }

        Cores.Spread(Rows.Rows, Rows.Rows, (_, first, end) => ChangeBasis(first, end));
        byGroup = new(() => new GroupedDesign(this, groups));
        byRow = new(() => new GroupedDesign(this, Partition.Singletons(Rows.Rows)));
    }

    /// <summary>B, which takes coordinates in the basis to coefficients.</summary>
    public Matrix Basis { get; }

    /// <summary>Q.</summary>
    public Matrix Rows { get; }

    public GroupedDesign ByGroup => byGroup.Value;

    /// <summary>Every row a group of its own, for weights that vary by row.</summary>
    public GroupedDesign ByRow => byRow.Value;

    /// <summary>
    /// The columns in the first linear dependency, the dependent one last; null at full rank. Units do not matter.
    /// </summary>
    public static int[]? FindDependency(Matrix factor)
    {
        Span<double> lengths = stackalloc double[factor.Columns];
        Span<double> shares = stackalloc double[factor.Columns];
        for (int j = 0; j < factor.Columns; j++)
        {
            lengths[j] = Math.Sqrt(Kernels.SumOfSquares(factor.Column(j)));
            var earlier = shares[..j];
            factor.Column(j, 0, j).CopyTo(earlier);
            Triangular.Solve(factor, earlier);
            Kernels.Multiply(earlier, earlier, lengths);
            double size = Math.Max(lengths[j], Kernels.LargestMagnitude(earlier));
            if (!(Math.Abs(factor[j, j]) * CollinearAbove > size))
            {
                double[] found = [.. earlier];
                return [.. Enumerable.Range(0, j).Where(l => Math.Abs(found[l]) > 1e-8 * size), j];
            }
        }

        return null;
    }

    private static RefusalException Collinear(int[] columns, IReadOnlyList<string> names)
    {
        string term = Phrases.Quote(names[columns[^1]]);
        return RefusalException.NotEstimable(
            "collinear-terms",
            columns.Length == 1
                ? $"Term {term} is zero in every row, so its coefficient cannot be estimated. "
                    + "Remove it from the formula, or add rows in which it is not zero."
                : $"Term {term} is collinear with {Phrases.List("term", columns[..^1].Select(j => names[j]))}, "
                    + "so their coefficients cannot be told apart. "
                    + "Remove one of them from the formula; if they differ only in far digits, "
                    + "centre the predictor."
        );
    }

    // Each stretch of rows is folded apart, and their factors are then folded in order.
    private HouseholderQr Factorise()
    {
        var parts = new HouseholderQr[Cores.Stretches(Rows.Rows)];
        Cores.Spread(Rows.Rows, Rows.Rows, (stretch, first, end) =>
        {
            parts[stretch] = new(Rows.Columns, end - first);
            parts[stretch].Add(Rows, first..end, [], []);
        });
        foreach (var later in parts.AsSpan(1))
        {
            parts[0].Add(later.Factor, [], []);
        }

        return parts[0];
    }

    // X becomes Q in place, last column first. Compensated sums make it exact to rounding however ill-conditioned X is,
    // and keep equal rows equal.
    private void ChangeBasis(int first, int end)
    {
        Span<double> sums = stackalloc double[Math.Min(BlockRows, Rows.Rows)];
        Span<double> errors = stackalloc double[sums.Length];
        for (int start = first; start < end; start += BlockRows)
        {
            Cancellation.Check();
            int length = Math.Min(BlockRows, end - start);
            for (int j = Rows.Columns - 1; j >= 0; j--)
            {
                sums.Clear();
                errors.Clear();
                for (int l = 0; l <= j; l++)
                {
                    Kernels.AddScaledExactly(sums[..length], errors, Basis[l, j], Rows.Column(l, start, length));
                }

                Kernels.AddScaled(sums, 1, errors);
                sums[..length].CopyTo(Rows.Column(j, start, length));
            }
        }
    }
}
