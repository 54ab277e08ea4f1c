using Hwls.Core.Execution;
using Hwls.Core.Numerics;

namespace Hwls.Core.Mixed;

/// <summary>
/// What estimating D does to the coefficients, in the coordinates where X'V⁻¹X is the identity. An entry that lies on
/// D's boundary counts like any other, or intervals would jump there.
/// </summary>
internal sealed class EffectsInfluence
{
    private const double LeastInformation = 1e-8;

    private readonly OneFactorLikelihood likelihood;

    private readonly OneFactorWhitening groups;
    private readonly (int Row, int Column)[] entries;
    private readonly int q;

    public EffectsInfluence(OneFactorProblem model)
    {
        likelihood = model.Likelihood;
        groups = model.Whitened;
        entries = likelihood.Entries;

        q = model.Blocks.EffectCount;
        GroupInfluences = new(groups.CoefficientCount, groups.Groups.Count);
        KackarHarville = new(groups.CoefficientCount, groups.CoefficientCount);
        Between = new(groups.CoefficientCount, groups.CoefficientCount);
        likelihood.Differentiate(Curvature.Expected);
        for (int axis = 0; axis < q; axis++)
        {
            double deviation = model.Solver.StandardDeviations[axis];
            Kernels.AddScaled(Between.Values, deviation * deviation / 2, likelihood.Overlap(axis, axis));
        }

        double[] scaleScores = ScaleScores();
        foreach (double[] direction in OrthonormalDirections())
        {
            AddDirection(direction, scaleScores);
        }
    }

    /// <summary>How far each group moves the coefficients through D, with one group to a column.</summary>
    public Matrix GroupInfluences { get; }

    /// <summary>Kackar and Harville's Λ: the variance that noise in D adds, as a share of the whole.</summary>
    public Matrix KackarHarville { get; }

    /// <summary>ΣB'DB: the share of the variance that comes from the effects.</summary>
    public Matrix Between { get; }

    // Each group's score for the common scale, over that scale's information.
    private double[] ScaleScores()
    {
        double[] ofGroups = new double[groups.Groups.Count];
        for (int i = 0; !likelihood.ScaleIsKnown && i < ofGroups.Length; i++)
        {
            ofGroups[i] = (groups.ResidualDf(i) - (groups.Squares(i) / likelihood.Scale)) / likelihood.ResidualDf;
        }

        return ofGroups;
    }

    // Combinations of the entries that are uncorrelated, with unit information.
    private IEnumerable<double[]> OrthonormalDirections()
    {
        int count = entries.Length;
        var information = new Matrix(count, count);
        var axes = new Matrix(count, count);
        double[] units = Array.ConvertAll(entries, entry =>
            1 / Math.Sqrt(Kernels.Dot(likelihood.A(entry.Row, entry.Row), likelihood.A(entry.Column, entry.Column)))
        );
        foreach (var (e, (a, b)) in entries.Index())
        {
            foreach (var (f, (c, d)) in entries.Take(e + 1).Index())
            {
                information[e, f] = likelihood.Information(a, b, c, d) * units[e] * units[f];
                information[f, e] = information[e, f];
            }
        }

        SymmetricEigen.Decompose(information, axes, count);
        return Enumerable
            .Range(0, count)
            .Where(r => information[r, r] > LeastInformation)
            .Select(r => units.Select((unit, e) => unit * axes[e, r] / Math.Sqrt(information[r, r])).ToArray());
    }

    private void AddDirection(double[] direction, double[] scaleScores)
    {
        int p = groups.CoefficientCount;
        var change = new Matrix(q, q);
        var overlap = new Matrix(p, p);
        double[] shift = new double[p];
        double trace = 0;
        foreach (var (e, (a, b)) in entries.Index())
        {
            change[a, b] += direction[e];
            change[b, a] += direction[e];
            Kernels.AddScaled(overlap.Values, direction[e], likelihood.Overlap(a, b));
            Kernels.AddScaled(shift, direction[e], likelihood.Shift(a, b));
            trace += 2 * direction[e] * likelihood.Unfitted(a, b);
        }

        double[] groupScores = Scores(change);
        Kernels.AddScaled(groupScores, -trace, scaleScores);
        for (int i = 0; i < groupScores.Length; i++)
        {
            Kernels.AddScaled(GroupInfluences.Column(i), groupScores[i], shift);
        }

        // The direction has variance 2, and gives Λ = 2(ΣB'EAEB − (ΣB'EB)²).
        AddCurvature(change);
        for (int j = 0; j < p; j++)
        {
            KackarHarville.AddOuter(overlap.Column(j), -2);
        }
    }

    // tr E(A − BB' − uu'), by group.
    private double[] Scores(Matrix change)
    {
        double[] sums = new double[groups.Groups.Count];
        double[] part = new double[sums.Length];
        for (int a = 0; a < q; a++)
        {
            for (int b = 0; b < q; b++)
            {
                Kernels.Multiply(part, likelihood.U(a), likelihood.U(b));
                Kernels.Scale(part, 1 / likelihood.Scale);
                for (int j = 0; j < groups.CoefficientCount; j++)
                {
                    Kernels.AddProducts(part, likelihood.B(a, j), likelihood.B(b, j));
                }

                Kernels.AddScaled(sums, change[a, b], likelihood.A(a, b));
                Kernels.AddScaled(sums, -change[a, b], part);
            }
        }

        return sums;
    }

    private void AddCurvature(Matrix change)
    {
        int p = groups.CoefficientCount;
        var moved = new Matrix(groups.Groups.Count, q * p);
        double[] weighted = new double[moved.Rows];
        for (int a = 0; a < q; a++)
        {
            for (int b = 0; b < q; b++)
            {
                for (int j = 0; j < p; j++)
                {
                    Kernels.AddScaled(moved.Column((a * p) + j), change[a, b], likelihood.B(b, j));
                }
            }
        }

        for (int column = 0; column < moved.Columns; column++)
        {
            Cancellation.Check();
            var (a, j) = Math.DivRem(column, p);
            Array.Clear(weighted);
            for (int b = 0; b < q; b++)
            {
                Kernels.AddProducts(weighted, likelihood.A(a, b), moved.Column((b * p) + j));
            }

            for (int l = 0; l < p; l++)
            {
                KackarHarville[l, j] += 2 * Kernels.Dot(moved.Column((a * p) + l), weighted);
            }
        }
    }
}
