using Hwls.Core.Mixed;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>
/// A covariance that rests on the fitted variances, with Satterthwaite's degrees of freedom from their noise.
/// docs/intervals.md has the equations.
/// </summary>
/// <param name="meat">The covariance where X'V⁻¹X is the identity.</param>
/// <param name="ofEffects">Asked for with the first df, which a bootstrap's pivots never need.</param>
/// <param name="ofResiduals">Null to take the rows' relative variances as known.</param>
internal sealed class SatterthwaiteCovariance(
    CovarianceType type,
    MixedProblem model,
    Matrix meat,
    Lazy<ParameterCovariance> ofEffects,
    StrataVarianceErrors? ofResiduals
) : Covariance
{
    public override CovarianceType Type => type;

    protected override Matrix ToCoefficients { get; } = model.ToCoefficients();

    protected override Matrix Meat => meat;

    /// <summary>The fitted covariance, taken as right.</summary>
    public static SatterthwaiteCovariance Model(MixedProblem model) =>
        new(CovarianceType.Model, model, ModelMeat(model), new(() => ParameterCovariance.Observed(model)), null);

    public static Matrix ModelMeat(MixedProblem model)
    {
        var meat = new Matrix(model.Solver.Position.Length, model.Solver.Position.Length);
        meat.SetIdentity();
        Kernels.Scale(meat.Values, model.Likelihood.Scale);
        return meat;
    }

    public override double Df(ReadOnlySpan<double> contrast)
    {
        var row = new Matrix(1, contrast.Length);
        contrast.CopyTo(row.Values);
        return Kernels.LargestMagnitude(contrast) > 0 ? DfOf(Orthonormal(row)) : model.Likelihood.ResidualDf;
    }

    public override (double Divisor, double Df) JointTest(Matrix contrasts) =>
        (contrasts.Rows, DfOf(Orthonormal(contrasts)));

    // A mean square on ν df has the relative variance 2/ν in each of its directions.
    private double DfOf(Matrix orthonormal)
    {
        var rows = new Matrix(orthonormal.Columns, orthonormal.Rows);
        rows.SetTranspose(orthonormal);
        double noise = ofEffects.Value.Directions.Sum(direction =>
            Kernels.SumOfSquares(direction.Spread.Transformed(rows).Values)
        );
        double df = 2 * orthonormal.Columns / (noise + (ofResiduals?.Of(orthonormal) ?? 0));
        return type == CovarianceType.Model ? df : Math.Max(1, df);
    }
}
