namespace Hwls.Core.Models;

/// <summary>Which level of a grouping each row has, in the caller's order of rows. Every level has a row.</summary>
internal sealed record Levels(int[] OfRow, IReadOnlyList<string> Ids)
{
    public int Count => Ids.Count;

    /// <summary>Numbers the different pairs of two codes, in order of first appearance.</summary>
    /// <returns>Each row's number, and each number's first row.</returns>
    public static (int[] OfRow, List<int> FirstRows) Combine(int[] first, int[] second)
    {
        Dictionary<(int, int), int> numbers = [];
        int[] ofRow = new int[first.Length];
        List<int> firstRows = [];
        for (int row = 0; row < ofRow.Length; row++)
        {
            if (row > 0 && first[row] == first[row - 1] && second[row] == second[row - 1])
            {
                ofRow[row] = ofRow[row - 1];
            }
            else if (!numbers.TryGetValue((first[row], second[row]), out ofRow[row]))
            {
                ofRow[row] = firstRows.Count;
                numbers.Add((first[row], second[row]), firstRows.Count);
                firstRows.Add(row);
            }
        }

        return (ofRow, firstRows);
    }

    /// <summary>
    /// For each level of another grouping, the level of this one that it lies in; null if some lies in two.
    /// </summary>
    public int[]? Holding(Levels inner)
    {
        int[] holders = new int[inner.Count];
        Array.Fill(holders, -1);
        for (int row = 0; row < OfRow.Length; row++)
        {
            ref int holder = ref holders[inner.OfRow[row]];
            if (holder >= 0 && holder != OfRow[row])
            {
                return null;
            }

            holder = OfRow[row];
        }

        return holders;
    }
}

/// <summary>
/// How several groupings lie in each other. The data decide that, whatever the formula's spelling. Their effects are
/// eliminated along a chain, from the largest grouping outwards, and those that are crossed with it come last.
/// </summary>
internal sealed class Nesting
{
    /// <summary>The effects off the chain make a dense matrix, whose factor costs the cube of their number.</summary>
    public const int MostCrossedEffects = 4000;

    private readonly IReadOnlyList<EffectGrouping> groupings;
    private readonly int[]?[][] holders;

    public Nesting(IReadOnlyList<EffectGrouping> groupings, IReadOnlyList<Levels> levels)
    {
        this.groupings = groupings;
        Levels = levels;
        holders =
        [
            .. levels.Select(outer =>
                levels.Select(inner => inner.Count < outer.Count ? null : outer.Holding(inner)).ToArray()
            ),
        ];
        int[] bySize = [.. Enumerable.Range(0, levels.Count).OrderByDescending(EffectsOf)];

        // A parent with slopes may have more effects than its children, which must still come before it.
        int innermost = bySize.Where(inner => Holds(bySize[0], inner)).MaxBy(inner => levels[inner].Count);
        List<int> chain = [innermost];
        foreach (int next in bySize.Except([innermost]).OrderByDescending(grouping => levels[grouping].Count))
        {
            if (Holds(next, chain[^1]))
            {
                chain.Add(next);
            }
        }

        Chain = chain;
        Crossed = [.. bySize.Except(chain)];
        Outermost = bySize.Order().Cast<int?>().FirstOrDefault(outer => bySize.All(inner => Holds(outer ?? 0, inner)));
        RequireAffordable();
    }

    /// <summary>By grouping.</summary>
    public IReadOnlyList<Levels> Levels { get; }

    /// <summary>Groupings that each lie in the next.</summary>
    public IReadOnlyList<int> Chain { get; }

    /// <summary>The others.</summary>
    public IReadOnlyList<int> Crossed { get; }

    /// <summary>The grouping that holds all the others, if one does.</summary>
    public int? Outermost { get; }

    public int ChainEffects => Chain.Sum(EffectsOf);

    public int CrossedEffects => Crossed.Sum(EffectsOf);

    public int EffectsOf(int grouping) => Levels[grouping].Count * groupings[grouping].TermCount;

    public bool Holds(int outer, int inner) => holders[outer][inner] is not null;

    public bool AreCrossed(int first, int second) => !Holds(first, second) && !Holds(second, first);

    /// <summary>The crossed pairs for whose combinations no other grouping has effects.</summary>
    public IEnumerable<(int First, int Second)> CrossedPairs()
    {
        var all = Enumerable.Range(0, Levels.Count);
        return from first in all
            from second in all
            where first < second && !all.Any(inner => Holds(first, inner) && Holds(second, inner))
            select (first, second);
    }

    /// <summary>The level of one grouping in which a level of another lies, if the first holds the second.</summary>
    public int? Holder(int outer, int inner, int level) => holders[outer][inner]?[level];

    private void RequireAffordable()
    {
        if (CrossedEffects > MostCrossedEffects)
        {
            throw RefusalException.TooLarge(
                "limit-exceeded",
                $"A crossed design may have {Phrases.Count(MostCrossedEffects)} effects beside those of its largest "
                    + $"grouping, {Phrases.Quote(groupings[Chain[0]].Name)}, and this one has "
                    + $"{Phrases.Count(CrossedEffects)} "
                    + $"for {Phrases.List("grouping", Crossed.Select(grouping => groupings[grouping].Name))}. "
                    + "Leave out a grouping or its slopes, or fit parts of the data with 'by'. If one lies "
                    + "within another, write (1 | a/b)."
            );
        }
    }
}
