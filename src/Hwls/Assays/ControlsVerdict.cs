using Hwls.Core;

namespace Hwls.Assays;

/// <summary>Two thirds of the controls must be within tolerance, and half at each level.</summary>
internal sealed class ControlsVerdict(ReadBack[] controls, double tolerance)
{
    public int Count => controls.Length;

    public int Within => controls.Count(IsWithin);

    public StandardResponse[] Levels =>
        field ??= ReadBack.ByLevel(controls, level => 2 * level.Count(IsWithin) >= level.Count());

    /// <summary>Why they failed; empty if they passed.</summary>
    public string[] Reasons => field ??= [.. FindReasons()];

    private bool IsWithin(ReadBack control) => control.Miss <= tolerance + Tolerances.Slack;

    private IEnumerable<string> FindReasons()
    {
        string within = $"within {Tolerances.Percent(tolerance)}";
        if (3 * Within < 2 * Count)
        {
            yield return $"Only {Within} of the {Count} controls are {within} of their amounts, and two thirds must be.";
        }

        if (Array.FindAll(Levels, level => level.Passed == false) is [_, ..] failed)
        {
            yield return $"Fewer than half of the controls are {within} at {Phrases.List("level", failed, level => Phrases.Number(level.Level, 6))}.";
        }

        bool hasFailed = 3 * Within < 2 * Count || Array.Exists(Levels, level => level.Passed == false);
        if (hasFailed && Array.FindAll(controls, each => each.IsLost) is [_, ..] lost)
        {
            yield return $"The controls at {Phrases.List("row", lost, each => $"{each.Number}")} were left out or have no reading, and count as misses.";
        }
    }
}
