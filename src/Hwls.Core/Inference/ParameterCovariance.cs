using Hwls.Core.Mixed;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>One way in which the estimate of V = σ²(R + ZDZ') may be off, by one standard error.</summary>
/// <param name="Change">In D, along its axes.</param>
/// <param name="LogScale">The change in log σ².</param>
/// <param name="Spread">The change in the coefficients' covariance, where that is the identity.</param>
/// <param name="Shift">The change in Tβ.</param>
internal sealed record ParameterDirection(Matrix Change, double LogScale, Matrix Spread, double[] Shift);

/// <summary>
/// The covariance of the variance parameters, as uncorrelated directions. The parameters are D's entries and, unless
/// the errors are known, log σ²; the rows' relative variances count as known.
/// </summary>
internal sealed class ParameterCovariance
{
    // Parameters are in units of about one standard error, and the data say nothing of a direction flatter than this.
    private const double LeastInformation = 1e-7;

    private readonly RestrictedLikelihood likelihood;
    private readonly (int Row, int Column)[] entries;
    private readonly bool isObserved;
    private readonly double[] units;

    private ParameterCovariance(MixedProblem model, Curvature curvature)
    {
        likelihood = model.Likelihood;
        entries = likelihood.Entries;
        isObserved = curvature == Curvature.Observed;
        likelihood.Differentiate(curvature);
        units = [.. entries.Select(Unit)];
        if (!model.Problem.Data.Source.HasKnownErrors)
        {
            units = [.. units, 1 / Math.Sqrt(likelihood.ResidualDf)];
        }

        int count = units.Length;
        var hessian = new Matrix(count, count);
        var axes = new Matrix(count, count);
        for (int e = 0; e < count; e++)
        {
            for (int f = 0; f <= e; f++)
            {
                hessian[e, f] = Hessian(e, f) * units[e] * units[f];
                hessian[f, e] = hessian[e, f];
            }
        }

        SymmetricEigen.Decompose(hessian, axes, count);
        var isKnown = Enumerable.Range(0, count).ToLookup(r => hessian[r, r] > LeastInformation);
        Directions = [.. isKnown[true].Select(r => Describe(axes.Column(r), Math.Sqrt(2 / hessian[r, r])))];
        Confounded = [.. Enumerable.Range(0, count).Where(e => isKnown[false].Any(r => Math.Abs(axes[e, r]) > 0.01))];
    }

    public IReadOnlyList<ParameterDirection> Directions { get; }

    /// <summary>
    /// The entries that the data cannot tell from each other. One past the last stands for the scale.
    /// </summary>
    public IReadOnlyList<int> Confounded { get; }

    /// <summary>
    /// From the observed information in a root of D, as lmerTest has it (Kuznetsova, Brockhoff and Christensen 2017). A
    /// variance of 0 then counts as known.
    /// </summary>
    public static ParameterCovariance Observed(MixedProblem model) => new(model, Curvature.Observed);

    /// <summary>
    /// From the expected information in D itself. A variance of 0 counts like any other, so nothing jumps there.
    /// </summary>
    public static ParameterCovariance Expected(MixedProblem model) => new(model, Curvature.Expected);

    private double Unit((int Row, int Column) entry) =>
        isObserved
            ? 1 / Math.Sqrt(likelihood.Reach(entry.Row, entry.Row))
            : likelihood.EntryUnit(entry.Row, entry.Column);

    // How far a parameter moves its entry of D.
    private double Rate(int entry) => isObserved ? likelihood.Solver.StandardDeviations[entries[entry].Column] : 1;

    // Of minus twice the log-likelihood, for f ≤ e.
    private double Hessian(int e, int f)
    {
        if (f == entries.Length)
        {
            return isObserved ? likelihood.Solver.Squares / likelihood.Scale : likelihood.ResidualDf;
        }

        var (c, d) = entries[f];
        if (e == entries.Length)
        {
            return 2 * Rate(f) * (isObserved ? likelihood.ScoreProduct(c, d) : likelihood.Unfitted(c, d));
        }

        var (a, b) = entries[e];
        return isObserved
            ? (Rate(e) * Rate(f) * likelihood.HeldHessian(a, b, c, d)) + (b == d ? 2 * likelihood.Gradient[a, c] : 0)
            : likelihood.HeldInformation(a, b, c, d);
    }

    private ParameterDirection Describe(ReadOnlySpan<double> axis, double length)
    {
        int p = likelihood.Solver.Position.Length;
        var change = new Matrix(likelihood.Blocks.Rows, likelihood.Blocks.Rows);
        double logScale = axis.Length > entries.Length ? length * axis[^1] * units[^1] : 0;
        var spread = new Matrix(p, p);
        spread.SetIdentity();
        Kernels.Scale(spread.Values, logScale);
        double[] shift = new double[p];
        foreach (var (e, (a, b)) in entries.Index())
        {
            double step = length * axis[e] * units[e] * Rate(e);
            change[a, b] += step;
            change[b, a] += step;
            Kernels.AddScaled(spread.Values, step, likelihood.Overlap(a, b));
            Kernels.AddScaled(shift, -step, likelihood.Shift(a, b));
        }

        return new(change, logScale, spread, shift);
    }
}
