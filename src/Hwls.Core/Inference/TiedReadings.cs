using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Inference;

/// <summary>
/// What the rounding of the readings does to a fit. Rounding to a step Δ alone gives a variance of Δ²/12.
/// </summary>
internal sealed class TiedReadings
{
    // Replicates tie as a rule only at a step of twice their deviation or more, for which Δ²/12 is σ²/3.
    private const double RoundingShareOfCoarseGroup = 1.0 / 3;

    private readonly WeightedProblem problem;
    private readonly WhitenedDesign design;
    private readonly double step;

    // How many of the unresolved rows share one rounding error.
    private readonly double sharing;

    private TiedReadings(WeightedProblem problem, WhitenedDesign design, double step, int[] tied, int[] unresolved)
    {
        this.problem = problem;
        this.design = design;
        this.step = step;
        Tied = tied;
        Unresolved = unresolved;
        sharing = unresolved.Sum(problem.Groups.Size) / Math.Max(1, unresolved.Sum(group => design.Leverages[group]));
    }

    /// <summary>The groups of two or more replicates with one reading.</summary>
    public int[] Tied { get; }

    /// <summary>
    /// The groups that the fit took as more exact than rounding allows, whose own mean rests on equal readings, or
    /// that were read more coarsely than the rest.
    /// </summary>
    public int[] Unresolved { get; }

    // Set where the tied groups were read more coarsely than the rest: what the rest say of every group's variance.
    private WorkingVariances? Untied { get; init; }

    /// <summary>Null if the readings show no rounding, or were simulated. All are taken to have one step.</summary>
    public static TiedReadings? Find(IWeightedFit fit, WhitenedDesign design)
    {
        var problem = fit.Problem;
        if (problem.IsSimulated)
        {
            return null;
        }

        var groups = Enumerable.Range(0, problem.Groups.Count);
        int[] tied = TiedGroups(problem);
        double step = tied.Length > 0 ? problem.Data.Rounding.FineStep : problem.Data.Rounding.Step;
        if (step == 0)
        {
            return null;
        }

        double scale = fit.VarianceScale;
        return new(problem, design, step, tied, [.. groups.Where(IsTooExact)]);

        bool IsTooExact(int group) =>
            (scale / problem.Weights[group] < RoundingVariance(problem, group, step) && !design.IsSaturated(group))
            || (design.Ownership(group) > 0.5 && AllTie(problem, group));
    }

    /// <summary>
    /// Where more groups tie than the common step explains, as when laboratories report different numbers of digits or
    /// a detector clips, they all count as unresolved, with a step of their own.
    /// </summary>
    /// <param name="estimateWithout">Finds the working variances without the unresolved groups.</param>
    public TiedReadings AllowForCoarseGroups(Func<TiedReadings, WorkingVariances> estimateWithout)
    {
        if (Tied.Length == 0)
        {
            return this;
        }

        int[] unresolved = [.. Unresolved.Union(Tied).Order()];
        var untied = estimateWithout(new(problem, design, step, Tied, unresolved));
        double expected = Enumerable
            .Range(0, problem.Groups.Count)
            .Where(group => AreReplicates(problem, group))
            .Sum(group =>
                TieOdds.Chance(
                    problem.Groups.Size(group),
                    MeanWeight(problem, group) * step * step / untied.Scale(group),
                    untied.Gamma
                )
            );
        return TieOdds.AreTooMany(Tied.Length, expected)
            ? new(problem, design, step, Tied, unresolved) { Untied = untied }
            : this;
    }

    private static int[] TiedGroups(WeightedProblem problem) =>
        [.. Enumerable.Range(0, problem.Groups.Count).Where(group => AllTie(problem, group))];

    private static bool AreReplicates(WeightedProblem problem, int group) =>
        problem.Groups.Size(group) > 1 && problem.Design.SummaryRows.Size(group) <= 1;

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

        return AreReplicates(problem, group);
    }

    public bool IsUnresolved(int group) => Array.BinarySearch(Unresolved, group) >= 0;

    /// <summary>The variance that rounding alone gives the group's scaled rows.</summary>
    public double LeastVariance(int group) =>
        Untied is not null && Array.BinarySearch(Tied, group) >= 0
            ? Math.Max(
                RoundingVariance(problem, group, step),
                RoundingShareOfCoarseGroup * Untied.OfGroup(group).Variance
            )
            : RoundingVariance(problem, group, step);

    /// <summary>
    /// The same for an unresolved group. Equal readings have one error between them, which averaging does not lessen.
    /// </summary>
    public double SharedVariance(int group) => Math.Max(1, sharing) * LeastVariance(group);

    /// <summary>Whether any residual that says something is left without the unresolved groups.</summary>
    public bool LeaveSomeRows() =>
        Enumerable.Range(0, problem.Groups.Count).Any(group => !design.IsSaturated(group) && !IsUnresolved(group));

    public FitWarning Warning(bool corrected)
    {
        string effect = corrected
            ? "The standard errors allow for the rounding, but the estimates may lean on those rows."
            : "These standard errors do not allow for that, and may be far too small: use covariance 'corrected'.";
        string finding = Untied is null
            ? $"tie, or agree more closely than steps of {Phrases.Number(step)} can show"
            : $"tie, as if they were rounded further than to steps of {Phrases.Number(step)} or cut off at a limit";
        return new(
            "tied-readings",
            $"The readings of {Name(problem, Unresolved)} {finding}, so they say little of their variance. "
                + $"{effect} Record more digits if you can."
        );
    }

    /// <summary>A fit can be perfect only because its replicates were rounded alike.</summary>
    public static IEnumerable<FitWarning> WarningsOfPerfectFit(WeightedProblem problem)
    {
        int[] tied = TiedGroups(problem);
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

    private static double RoundingVariance(WeightedProblem problem, int group, double step) =>
        MeanWeight(problem, group) * step * step / 12;

    private static double MeanWeight(WeightedProblem problem, int group) =>
        problem.Data.MeanWeight(problem.Groups.Range(group));
}
