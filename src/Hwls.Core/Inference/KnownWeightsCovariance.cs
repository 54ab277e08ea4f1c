using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>The covariances that take the weights as known, as R's lm, gls and vcovHC do.</summary>
internal static class KnownWeightsCovariance
{
    /// <summary>σ̂²A⁻¹, or A⁻¹ with known errors.</summary>
    public static Covariance Model(WeightedProblem problem, CovarianceType type = CovarianceType.Model)
    {
        var design = WhitenedDesign.Of(problem);
        var meat = new Matrix(design.CoefficientCount, design.CoefficientCount);
        meat.SetIdentity();
        if (problem.Data.Source.HasKnownErrors)
        {
            return new FixedDfCovariance(type, design.ToCoefficients, meat, double.PositiveInfinity);
        }

        Kernels.Scale(meat.Values, Kernels.Dot(problem.Weights, problem.Squares) / problem.Data.ResidualDf);
        return new FixedDfCovariance(type, design.ToCoefficients, meat, problem.Data.ResidualDf);
    }

    public static Covariance RowSandwich(WeightedProblem problem, CovarianceType type)
    {
        var data = problem.Data;
        var design = WhitenedDesign.Of(problem);
        var rows = design.Rows();
        double[] leverages = new double[data.RowCount];
        double[] factors = new double[data.RowCount];
        double[] residuals = new double[data.RowCount];
        rows.SquaredRowNorms(leverages);
        if (
            type is CovarianceType.Hc2 or CovarianceType.Hc3
            && Enumerable
                .Range(0, data.RowCount)
                .Where(row => 1 - leverages[row] < WhitenedDesign.LeverageTolerance)
                .ToArray()
                is { Length: > 0 } exact
        )
        {
            throw RefusalException.NotEstimable(
                "high-leverage",
                $"Covariance '{Phrases.Kebab(type)}' divides by 1 - leverage, "
                    + $"and the leverage of {data.NameRows(exact)} is 1. "
                    + "Use 'corrected' or 'hc1', or remove the term that such a row alone determines."
            );
        }

        problem.Groups.Spread(problem.Weights, factors);
        problem.Residuals(residuals);
        for (int row = 0; row < factors.Length; row++)
        {
            factors[row] *=
                residuals[row]
                * residuals[row]
                * type switch
                {
                    CovarianceType.Hc1 => (double)data.RowCount / data.ResidualDf,
                    CovarianceType.Hc2 => 1 / (1 - leverages[row]),
                    CovarianceType.Hc3 => 1 / ((1 - leverages[row]) * (1 - leverages[row])),
                    _ => 1,
                };
        }

        var meat = new Matrix(design.CoefficientCount, design.CoefficientCount);
        meat.SetCrossProduct(rows, factors, residuals);
        return new FixedDfCovariance(type, design.ToCoefficients, meat, data.ResidualDf);
    }
}
