using Hwls.Core.Inference;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Variances;

/// <summary>
/// One estimate of every group's variance, with the OLS errors that it implies. NaN marks what is undefined.
/// </summary>
internal sealed record VarianceResult(
    double[] Variances,
    double[]? MonteCarloErrors,
    IReadOnlyList<Estimate> Coefficients,
    IReadOnlyList<FitWarning> Warnings
);

/// <summary>The variance estimates of one OLS fit.</summary>
internal sealed class VarianceComparison
{
    private readonly ResidualSummary summary;

    public VarianceComparison(DataSet data)
    {
        var problem = WeightedProblem.For(data);
        problem.Start();
        summary = new ResidualSummary(problem);
        summary.Update();
    }

    public bool IsPerfectFit => summary.Problem.IsPerfectFit;

    /// <summary>M⁻¹(Σσ_i²G_i)M⁻¹, with normal intervals: Shao, section 6.</summary>
    public static Covariance OlsCovariance(ResidualSummary fit, ReadOnlySpan<double> variances)
    {
        var meat = new Matrix(fit.Design.CoefficientCount, fit.Design.CoefficientCount);
        fit.Design.CrossProduct(fit.Design.Summaries, variances, meat);
        return new FixedDfCovariance(
            CovarianceType.Asymptotic,
            fit.Design.ToCoefficients,
            meat,
            double.PositiveInfinity
        );
    }

    public VarianceResult Compute(VarianceEstimate kind, VarianceOptions options, double level)
    {
        var data = summary.Problem.Data;
        var estimator = GroupVariances.Create(kind, options);
        double[] variances = new double[data.Groups.Count];
        estimator.Estimate(summary, variances);
        var covariance = OlsCovariance(summary, variances);
        Estimate[] coefficients =
        [
            .. Target
                .Coefficients(data)
                .Select(target => covariance.Infer(target, summary.Problem.Coefficients, level)),
        ];

        List<FitWarning> warnings = [];
        Warn(
            i => double.IsNaN(variances[i]),
            "variance-undefined",
            "is null for {0}, with no residual degrees of freedom of its own, and so are its standard errors. "
                + "Use 'rebe-bootstrap'."
        );
        Warn(
            i => variances[i] < 0,
            "negative-variance",
            "is negative for {0}; an error whose variance comes out negative is null. "
                + "Use 'rebe-bootstrap', which is never negative."
        );
        Warn(
            i => variances[i] == 0 && !IsPerfectFit,
            "zero-variance",
            "is 0 for {0}, so it cannot give a weight. Use 'rebe-bootstrap'."
        );
        Warn(
            i => estimator.PoolsSaturatedGroups && summary.Design.IsSaturated(i),
            "high-leverage",
            "is the pooled variance for {0}, which the model fits exactly. Add rows there to estimate it."
        );
        return new(variances, estimator.MonteCarloErrors, coefficients, warnings);

        void Warn(Func<int, bool> affects, string code, string message)
        {
            if (Enumerable.Range(0, variances.Length).Where(affects).ToArray() is { Length: > 0 } groups)
            {
                warnings.Add(
                    new(
                        code,
                        $"Estimate '{Phrases.Kebab(kind)}' "
                            + $"{message.Replace("{0}", data.NameGroups(groups), StringComparison.Ordinal)}"
                    )
                );
            }
        }
    }
}
