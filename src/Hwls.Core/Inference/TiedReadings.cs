using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>
/// What the rounding of the readings does to a fit. Rounding to a step Δ alone gives a variance of Δ²/12.
/// </summary>
internal sealed class TiedReadings
{
    // Weights go astray somewhat before a variance reaches Δ²/12.
    private const double Margin = 2;

    private readonly WeightedProblem problem;
    private readonly double step;

    // How many of the unresolved rows share one rounding error.
    private readonly double sharing;

    private TiedReadings(IWeightedFit fit, WhitenedDesign design, double step)
    {
        problem = fit.Problem;
        this.step = step;
        double scale = fit.VarianceScale;
        Unresolved = [.. Enumerable.Range(0, problem.Groups.Count).Where(IsTooExact)];
        sharing = Unresolved.Sum(problem.Groups.Size) / Math.Max(1, Unresolved.Sum(group => design.Leverages[group]));

        bool IsTooExact(int group) =>
            (scale / problem.Weights[group] < Margin * LeastVariance(group) && !design.IsSaturated(group))
            || (design.Ownership(group) > 0.5 && AllTie(problem, group));
    }

    /// <summary>
    /// The groups that the fit took as more exact than rounding allows, or whose own mean rests on equal readings.
    /// </summary>
    public int[] Unresolved { get; }

    /// <summary>Null if the readings show no rounding, or were simulated.</summary>
    public static TiedReadings? Find(IWeightedFit fit, WhitenedDesign design)
    {
        var problem = fit.Problem;
        if (problem.IsSimulated || problem.Data.Resolution is not (> 0 and var step))
        {
            return null;
        }

        // Exact values, such as nominal amounts, lie on a grid too. Rounding would show in ties or in the residuals.
        var groups = Enumerable.Range(0, problem.Groups.Count);
        bool shows = groups.Any(group =>
            problem.Squares[group] > MeanWeight(problem, group) * step * step / 16 || AllTie(problem, group)
        );
        return shows ? new(fit, design, step) : null;
    }

    // Whether a group is two or more replicates with one reading.
    private static bool AllTie(WeightedProblem problem, int group)
    {
        var rows = problem.Data.SourceRows.AsSpan(problem.Groups.Range(group));
        double[] readings = problem.Data.Source.Response;
        foreach (int row in rows)
        {
            if (readings[row] != readings[rows[0]])
            {
                return false;
            }
        }

        return rows.Length > 1 && problem.Design.SummaryRows.Size(group) <= 1;
    }

    public bool IsUnresolved(int group) => Array.BinarySearch(Unresolved, group) >= 0;

    /// <summary>The variance that rounding alone gives the group's scaled rows.</summary>
    public double LeastVariance(int group) => MeanWeight(problem, group) * step * step / 12;

    /// <summary>
    /// The same for an unresolved group. Equal readings have one error between them, which averaging does not lessen.
    /// </summary>
    public double SharedVariance(int group) => Math.Max(1, sharing) * LeastVariance(group);

    /// <summary>Takes their degrees of freedom from the unresolved groups, unless no other has any.</summary>
    public void LeaveOut(double[] df)
    {
        if (df.Count(each => each > 0) > Unresolved.Count(group => df[group] > 0))
        {
            Array.ForEach(Unresolved, group => df[group] = 0);
        }
    }

    public FitWarning Warning(bool corrected)
    {
        string effect = corrected
            ? "The errors allow for the rounding, but the estimates may lean on those rows."
            : "These errors do not allow for that, and may be far too small: use covariance 'corrected'.";
        return new(
            "tied-readings",
            $"The readings of {Name(problem, Unresolved)} tie, or agree more "
                + $"closely than steps of {Phrases.Number(step)} can "
                + $"show, so they say little of their variance. {effect} Record more digits if you can."
        );
    }

    /// <summary>A fit can be perfect only because its replicates were rounded alike.</summary>
    public static IEnumerable<FitWarning> WarningsOfPerfectFit(WeightedProblem problem)
    {
        int[] tied = [.. Enumerable.Range(0, problem.Groups.Count).Where(group => AllTie(problem, group))];
        if (tied.Length > 0)
        {
            yield return new(
                "tied-readings",
                $"The readings of {Name(problem, tied)} tie, so they show no variance. Record more digits."
            );
        }
    }

    private static string Name(WeightedProblem problem, int[] groups) =>
        problem.ByRow ? problem.Data.NameRows(groups) : problem.Data.NameGroups(groups);

    private static double MeanWeight(WeightedProblem problem, int group)
    {
        double[] roots = problem.Data.RootWeights;
        return roots.Length == 0
            ? 1
            : Kernels.SumOfSquares(roots.AsSpan(problem.Groups.Range(group))) / problem.Groups.Size(group);
    }
}
