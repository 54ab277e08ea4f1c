using Hwls.Core.Estimators;

namespace Hwls.Core.Theory;

/// <summary>
/// Large-sample variances over that of weighting by the true variances, for equal groups with inverse-gamma variances:
/// Hooper (4.2) and (4.3), and Chen and Shao's Theorems 3, 4 and 8. A ratio may be infinite.
/// </summary>
internal sealed class Efficiency(int groupSize, double gamma)
{
    private const int MostStepsSearched = 1000;

    private readonly double n = Option.Between(groupSize, 1, 1_000_000_000, "groupSize");
    private readonly double df = Option.Between(gamma, 0.01, 1e12, "gamma");

    public double Ols => df > 2 ? df / (df - 2) : double.PositiveInfinity;

    public double FullerRao => AfterSteps(1);

    public double MaximumLikelihood =>
        n switch
        {
            > 2 => n / (n - 2),
            1 => Ols,
            _ => double.PositiveInfinity,
        };

    public double EmpiricalBayes => 1 + (2 / (n + df));

    /// <summary>Null where every number of steps leaves the variance infinite.</summary>
    public int? OptimalSteps => df > 2 ? Enumerable.Range(0, MostStepsSearched).MinBy(AfterSteps) : null;

    // In groups of 1 or 2 the few rows nearest the OLS fit take nearly all the weight, so a step moves it by less than
    // its error.
    public double AfterSteps(int steps) =>
        steps == 0 || n <= 2 || df <= 2
            ? Ols
            : (StepTheory.Phi(steps, n) * (n - 2) / n) + (StepTheory.Psi(steps, n) * Ols);
}
