using System.Text.Json.Serialization;
using Hwls.Core;
using Hwls.Core.Fitting;
using Hwls.Core.Models;

namespace Hwls;

/// <summary>A grouping that has random effects, and how its levels differ.</summary>
public sealed class GroupingResponse
{
    internal GroupingResponse() { }

    /// <summary>Its name, such as site:day for the days of each site.</summary>
    public required string Group { get; init; }

    /// <summary>The number of its levels.</summary>
    public required int Count { get; init; }

    /// <summary>The terms that vary between them, named as coefficients are.</summary>
    public required IReadOnlyList<string> Terms { get; init; }

    /// <summary>Each term's standard deviation between levels. It may be 0.</summary>
    public required IReadOnlyList<double> StandardDeviations { get; init; }

    /// <summary>Their correlations, by rows. A term that does not vary has 0 with the others.</summary>
    public required IReadOnlyList<IReadOnlyList<double>> Correlations { get; init; }

    /// <summary>The share of a row's variance that lies between these levels, from 0 to 1, over all rows.</summary>
    public required double Share { get; init; }

    /// <summary>The groupings that it is nested in: each of its levels lies in one of theirs.</summary>
    public required IReadOnlyList<string> Within { get; init; }

    /// <summary>
    /// The groupings that it is crossed with: a label of it means the same thing in all their levels.
    /// </summary>
    public required IReadOnlyList<string> CrossedWith { get; init; }

    /// <summary>Its levels in order of first appearance, if `include` has effects.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<LevelResponse>? Levels { get; internal init; }

    /// <summary>Null for a fit without effects.</summary>
    /// <summary>A curve's effects are independent.</summary>
    internal bool IsOnCurve { get; init; }

    internal static IReadOnlyList<GroupingResponse>? Of(FittedModel fit, bool listsLevels) =>
        fit.Groupings is [] ? null : [.. fit.Groupings.Select((_, index) => Of(fit, index, listsLevels))];

    /// <summary>For each pair of crossed groupings, a sentence that says how their labels were read.</summary>
    internal static IEnumerable<string> Readings(DataSet data) =>
        from pair in data.Source.Effects?.Nesting?.CrossedPairs() ?? []
        let outer = data.Source.Effects?.Groupings[pair.First].Name
        let inner = data.Source.Effects?.Groupings[pair.Second].Name
        let label = Phrases.Quote(data.LevelIds(pair.Second)[0])
        select $"{outer} and {inner} are read as crossed: {inner} {label} is the same "
            + $"one in every {outer}. If each {outer} has its own, write (1 | {outer}/{inner}).";

    private static GroupingResponse Of(FittedModel fit, int index, bool listsLevels)
    {
        var effects = fit.Groupings[index];
        var others = Enumerable.Range(0, fit.Groupings.Count).Where(other => other != index);
        string[] Those(Func<Nesting, int, bool> relates) =>
            fit.Data.Source.Effects?.Nesting is { } nesting
                ? [.. others.Where(other => relates(nesting, other)).Select(other => fit.Groupings[other].Name)]
                : [];

        return new()
        {
            Group = effects.Name,
            Count = effects.LevelIds.Count,
            Terms = effects.Terms.AsReadOnly(),
            StandardDeviations = effects.StandardDeviations.AsReadOnly(),
            Correlations = [.. effects.Correlations.Select(row => row.AsReadOnly())],
            Share = effects.Share,
            IsOnCurve = fit.Data.Source.Nonlinear is not null,
            Within = [.. Those((nesting, other) => nesting.Holds(other, index))],
            CrossedWith = [.. Those((nesting, other) => nesting.AreCrossed(index, other))],
            Levels = listsLevels
                ?
                [
                    .. effects.LevelIds.Select(
                        (id, level) => new LevelResponse { Id = id, Effects = effects.EffectsOf(level).AsReadOnly() }
                    ),
                ]
                : null,
        };
    }
}

/// <summary>One level of a grouping.</summary>
public sealed class LevelResponse
{
    internal LevelResponse() { }

    /// <summary>Its label, or its labels joined by colons.</summary>
    public required string Id { get; init; }

    /// <summary>How far it lies from the fit without it, in each of the grouping's terms.</summary>
    public required IReadOnlyList<double> Effects { get; init; }
}
