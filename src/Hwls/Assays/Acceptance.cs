using Hwls.Core;
using Hwls.Tables;

namespace Hwls.Assays;

/// <summary>A run's standards against their tolerances.</summary>
internal sealed class Acceptance
{
    public const int FewestLevels = 6;

    private const double LeastShare = 0.75;

    private readonly Tolerances tolerances;
    private readonly ReadBack[] all;

    /// <param name="standards">With those that are lost, so that the next level never inherits an end's tolerance.</param>
    public Acceptance(Tolerances tolerances, IEnumerable<ReadBack> standards)
    {
        this.tolerances = tolerances;
        all = [.. standards.Where(each => each.Level != 0).OrderBy(each => each.Level)];
        Kept = [.. Levels.Where(level => 2 * level.Count(IsOutside) <= level.Count()).Select(level => level.Key)];
    }

    /// <summary>The levels at which at least half are within tolerance, rising.</summary>
    public double[] Kept { get; }

    public IEnumerable<IGrouping<double, ReadBack>> Levels => all.GroupBy(each => each.Level);

    /// <summary>The standard that is furthest outside, as a multiple of its tolerance. None once half are gone.</summary>
    public Omission? NextRejected()
    {
        var worst = all.Where(each => !each.IsLost && IsOutside(each))
            .Reverse()
            .MaxBy(each => each.Miss / ToleranceOf(each));
        if (worst is null || 2 * all.Count(each => each.IsLost) >= all.Length)
        {
            return null;
        }

        string how = double.IsNaN(worst.Value)
            ? "the curve did not reach its response"
            : $"it read back as {Phrases.Number(worst.Value, 4)}, {Tolerances.Percent(worst.Miss)} from its amount, where {Tolerances.Percent(ToleranceOf(worst))} is allowed";
        return new(worst.Row, ExclusionCause.Rejected, $"rejected: {how}");
    }

    /// <param name="controls">Their verdict, if the rules count it.</param>
    public AcceptanceResponse Judge(ReleaseRules? rules, ControlsVerdict? controls, Table table)
    {
        var outside = Array.FindAll(all, IsOutside);
        int within = all.Length - outside.Length;
        List<(string Short, string Reason)> failures = [];
        if (within < LeastShare * all.Length)
        {
            failures.Add(
                (
                    "too many misses",
                    $"Only {within} of the {all.Length} non-zero standards are within tolerance, and 75% must be."
                )
            );
        }

        if (Kept.Length < FewestLevels)
        {
            int levels = Levels.Count();
            failures.Add(
                (
                    "too few levels",
                    Kept.Length == levels
                        ? $"The standards have only {levels} non-zero levels, and {FewestLevels} are needed."
                        : $"At least half of the standards are within tolerance at {Kept.Length} of the {levels} non-zero levels, and {FewestLevels} such levels are needed."
                )
            );
        }

        string[] misses = failures is [] ? [] : [.. outside.GroupBy(each => each.IsLost, Describe)];
        string[] ofControls = controls?.Reasons ?? [];
        return new()
        {
            Passed = failures is [] && ofControls is [],
            Reasons = [.. failures.Select(each => each.Reason), .. misses, .. ofControls],
            Standards = all.Length,
            Within = within,
            Levels = Kept.Length,
            RowsOutside = [.. outside.Select(each => each.Number).Order()],
            Rules = rules,
            Rejected = rules is null
                ? null
                :
                [
                    .. table
                        .Omitted.Where(each => each.Cause == ExclusionCause.Rejected)
                        .Select(each => table.RowNumber(each.Row))
                        .Order(),
                ],
            Range = rules is null || Kept is [] ? null : [Kept[0], Kept[^1]],
            Failures = [.. failures.Select(each => each.Short), .. ofControls.Take(1).Select(_ => "controls")],
        };
    }

    private double ToleranceOf(ReadBack standard) =>
        standard.Level == all[0].Level ? tolerances.AtLowest
        : standard.Level == all[^1].Level ? tolerances.AtHighest
        : tolerances.Usual;

    private bool IsOutside(ReadBack standard) => standard.Miss > ToleranceOf(standard) + Tolerances.Slack;

    private string Describe(bool areLost, IEnumerable<ReadBack> standards)
    {
        string rows = Phrases.List("row", standards.Select(each => each.Number).Distinct().Order(), row => $"{row}");
        string levels = Phrases.List("level", standards.Select(each => each.Level).Distinct(), level =>
            Phrases.Number(level, 6)
        );
        return $"The standards at {rows} ({levels}) "
            + (areLost ? "were rejected or left out, and count as misses." : $"miss by more than {tolerances.Words}.");
    }
}
