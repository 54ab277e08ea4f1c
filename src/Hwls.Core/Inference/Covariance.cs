using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>
/// The coefficients' covariance as F V F'. V is well conditioned and F holds the design's scale, so a contrast's
/// variance keeps its digits where the assembled matrix would cancel.
/// </summary>
internal abstract class Covariance
{
    public abstract CovarianceType Type { get; }

    protected abstract Matrix ToCoefficients { get; }

    protected abstract Matrix Meat { get; }

    public Matrix ToMatrix() => Meat.Transformed(ToCoefficients);

    /// <summary>The covariance of the linear functions in the rows of the matrix.</summary>
    public Matrix Of(Matrix contrasts)
    {
        var whitened = new Matrix(contrasts.Rows, contrasts.Columns);
        whitened.SetProduct(contrasts, ToCoefficients);
        return Meat.Transformed(whitened);
    }

    public double Variance(ReadOnlySpan<double> contrast)
    {
        Span<double> whitened = stackalloc double[contrast.Length];
        ToCoefficients.ApplyTransposed(contrast, whitened);
        return Meat.QuadraticForm(whitened);
    }

    public abstract double Df(ReadOnlySpan<double> contrast);

    public virtual Reference ReferenceOf(ReadOnlySpan<double> contrast) => new(Variance(contrast), Df(contrast));

    /// <summary>
    /// For a joint test of the matrix's rows: what the Wald statistic is divided by to give an F, and that F's second
    /// df.
    /// </summary>
    public virtual (double Divisor, double Df) JointTest(Matrix contrasts) =>
        (contrasts.Rows, Df(contrasts.ToRows()[0]));

    /// <summary>The p-value of their Wald statistic, where that is not the F's.</summary>
    public virtual double? JointTail(Matrix contrasts, double wald) => null;

    /// <summary>The delta method, which is exact for a coefficient.</summary>
    public Estimate Infer(Target target, ReadOnlySpan<double> coefficients, double level)
    {
        Span<double> gradient = stackalloc double[coefficients.Length];
        double value = target.Evaluate(coefficients, gradient);
        return new(target.Name, value, ReferenceOf(gradient), level, target.Scale);
    }

    /// <summary>
    /// The span of the whitened contrasts, as orthonormal columns. Any basis of it gives the same test.
    /// </summary>
    protected Matrix Orthonormal(Matrix contrasts)
    {
        var rows = new Matrix(contrasts.Rows, contrasts.Columns);
        rows.SetProduct(contrasts, ToCoefficients);
        var columns = new Matrix(contrasts.Columns, contrasts.Rows);
        columns.SetTranspose(rows);
        columns.Orthonormalise();
        return columns;
    }
}

/// <summary>A covariance with the same degrees of freedom for every contrast.</summary>
internal sealed class FixedDfCovariance(CovarianceType type, Matrix toCoefficients, Matrix meat, double df) : Covariance
{
    public override CovarianceType Type => type;

    protected override Matrix ToCoefficients => toCoefficients;

    protected override Matrix Meat => meat;

    public override double Df(ReadOnlySpan<double> contrast) => df;
}
