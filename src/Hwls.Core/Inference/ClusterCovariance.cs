using Hwls.Core.Mixed;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>A covariance whose degrees of freedom count groups, and not rows.</summary>
/// <param name="meat">The covariance in the coordinates of the scores.</param>
internal class ClusterCovariance(CovarianceType type, Cr2Scores scores, Matrix meat) : Covariance
{
    public override CovarianceType Type => type;

    public Cr2Scores Scores => scores;

    protected override Matrix ToCoefficients => scores.Groups.ToCoefficients;

    protected override Matrix Meat => meat;

    private double SpareDf => Math.Max(1, scores.SpareGroups);

    /// <summary>Σa_i a_i'.</summary>
    public static ClusterCovariance Of(Cr2Scores scores) =>
        new(CovarianceType.Cluster, scores, SumOfOuterProducts(scores.Scores));

    public static ClusterCovariance Of(WhitenedGroups groups) => Of(new Cr2Scores(groups).Update());

    public static Matrix SumOfOuterProducts(Matrix columns)
    {
        var sum = new Matrix(columns.Rows, columns.Rows);
        for (int i = 0; i < columns.Columns; i++)
        {
            Execution.Cancellation.Check();
            sum.AddOuter(columns.Column(i), 1);
        }

        return sum;
    }

    public override double Df(ReadOnlySpan<double> contrast)
    {
        var whitened = new Matrix(contrast.Length, 1);
        ToCoefficients.ApplyTransposed(contrast, whitened.Values);
        return Df(whitened);
    }

    // Hotelling's T² on η degrees of freedom.
    public override (double Divisor, double Df) JointTest(Matrix contrasts)
    {
        int count = contrasts.Rows;
        var whitened = new Matrix(contrasts.Columns, count);
        foreach (var (t, contrast) in contrasts.ToRows().Index())
        {
            ToCoefficients.ApplyTransposed(contrast, whitened.Column(t));
        }

        double eta = Df(whitened);
        return type == CovarianceType.Model ? (count, eta) : (count * eta / (eta - count + 1), eta - count + 1);
    }

    /// <summary>The share of a contrast's variance that rests on one group alone, by the fitted covariance.</summary>
    public double UnseenShare(ReadOnlySpan<double> contrast)
    {
        Span<double> whitened = stackalloc double[contrast.Length];
        ToCoefficients.ApplyTransposed(contrast, whitened);
        return scores.Unseen.QuadraticForm(whitened) / Kernels.SumOfSquares(whitened);
    }

    /// <summary>For contrasts in the scores' coordinates, one to a column. It may overwrite them.</summary>
    protected virtual double Df(Matrix whitened) => scores.Df(whitened) is > 0 and var df ? df : SpareDf;
}
