using Hwls.Core.Inference;
using Hwls.Core.Numerics;

namespace Hwls.Core.Fitting;

/// <summary>
/// The joint F test that some functions of the coefficients are all zero. NaN marks what is undefined.
/// </summary>
internal sealed record WaldTest(string Name, double Statistic, int Df1, double Df2, double PValue)
{
    // As many constraints as groups leave 0 degrees of freedom, but for rounding.
    private const double NegligibleDf = 1e-9;

    public static WaldTest Compute(FittedModel fit, string name, IReadOnlyList<Target> constraints)
    {
        int count = constraints.Count;
        int p = fit.Data.CoefficientCount;
        if (count > p)
        {
            throw Redundant(name);
        }

        var contrasts = new Matrix(count, p);
        double[] values = new double[count];
        double[] gradient = new double[p];
        for (int t = 0; t < count; t++)
        {
            // Each constraint is taken in its own standard errors, so that redundancy is judged without units.
            double value = constraints[t].Evaluate(fit.Problem.Coefficients, gradient);
            double error = Math.Sqrt(fit.Covariance.Variance(gradient));
            if (!double.IsFinite(value + Kernels.LargestMagnitude(gradient)))
            {
                throw RefusalException.NotEstimable(
                    "undefined-test",
                    $"In test {Phrases.Quote(name)}, {Phrases.Quote(constraints[t].Name)} is not finite at "
                        + "the estimates. Write it without the division, root or logarithm that fails."
                );
            }

            values[t] = value / error;
            for (int j = 0; j < p; j++)
            {
                contrasts[t, j] = gradient[j] / error;
            }
        }

        if (fit.Problem.IsPerfectFit)
        {
            return new(name, double.NaN, count, fit.Covariance.Df(gradient), double.NaN);
        }

        var correlation = fit.Covariance.Of(contrasts);
        if (!Triangular.TryCholesky(correlation, 1e-13))
        {
            throw Redundant(name);
        }

        Triangular.SolveTransposed(correlation, values);
        var (divisor, df2) = fit.Covariance.JointTest(contrasts);
        if (df2 <= NegligibleDf)
        {
            throw RefusalException.NotEstimable(
                "few-groups",
                $"Test {Phrases.Quote(name)} has {count} constraints, and the groups are too few to test them "
                    + "together. Test fewer at once, or add groups."
            );
        }

        double wald = Kernels.SumOfSquares(values);
        double statistic = wald / divisor;
        double pValue = fit.Covariance.JointTail(contrasts, wald) ?? Tails.UpperF(statistic, count, df2);
        return new(name, statistic, count, df2, pValue);
    }

    private static RefusalException Redundant(string name) =>
        RefusalException.NotEstimable(
            "redundant-test",
            $"Test {Phrases.Quote(name)} has a constraint that follows from the others or does not depend on "
                + "the data. Remove it; with 'jackknife', 'cluster' or random effects, use "
                + "fewer constraints than groups."
        );
}
