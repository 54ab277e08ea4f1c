namespace Hwls.Core.Models;

/// <summary>
/// The sets of rows that are independent of each other: the levels of the grouping that holds all others, or without
/// one the groups that share a variance. A crossed design is one cluster.
/// </summary>
internal sealed class Clusters(DataSet data)
{
    private readonly Nesting? nesting = data.Source.Effects?.Nesting;

    public bool AreCrossed => nesting is { Outermost: null };

    public IReadOnlyList<string> Ids => nesting is null ? data.GroupIds : Outermost?.Ids ?? ["all"];

    public int Count => Ids.Count;

    private Levels? Outermost => nesting?.Outermost is { } grouping ? nesting.Levels[grouping] : null;

    /// <summary>In the data set's order of rows.</summary>
    public int[] OfRows() =>
        nesting?.Outermost is { } grouping ? data.LevelsOfRows(grouping)
        : AreCrossed ? new int[data.RowCount]
        : data.Groups.OfRows();

    public string Name(IEnumerable<int> clusters) =>
        Phrases.List("group", clusters, cluster => Phrases.Quote(Ids[cluster]));

    /// <summary>Refuses what rests on whole clusters, if there are none.</summary>
    /// <param name="what">Such as "Covariance 'cluster'".</param>
    public void RequireSome(string field, string what, string remedy)
    {
        if (AreCrossed)
        {
            var names = data.Source.Effects?.Groupings.Select(grouping => grouping.Name) ?? [];
            throw RefusalException.InvalidOption(
                field,
                $"{what} needs whole groups that are independent, and none of {Phrases.List("grouping", names)} holds "
                    + $"all the others. {remedy} If one does lie within another, write (1 | a/b)."
            );
        }
    }

    /// <summary>
    /// The chosen clusters only. One chosen twice counts as two, and so does all that lies within it.
    /// </summary>
    public DataSet Choose(int[] chosen)
    {
        if (data.Source.Effects is not { Nesting: { } levels } effects || Outermost is not { } outermost)
        {
            return data.WithGroups(chosen);
        }

        var rowsOf = Enumerable.Range(0, data.RowCount).ToLookup(row => outermost.OfRow[row]);
        int[] rows = [.. chosen.SelectMany(cluster => rowsOf[cluster])];
        int[] copies = [.. chosen.SelectMany((cluster, copy) => rowsOf[cluster].Select(_ => copy))];
        var groups = data.GroupLevels();
        var strata = Take(groups, rows, outermost.Holding(groups) is null ? new int[rows.Length] : copies);
        var source = data.Source.Take(rows) with
        {
            Effects = effects with
            {
                Columns = [.. effects.Columns.Select(column => Array.ConvertAll(rows, row => column[row]))],
                Nesting = new(effects.Groupings, [.. levels.Levels.Select(each => Take(each, rows, copies))]),
            },
        };
        return DataSet.Grouped(source, strata.OfRow, strata.Ids);
    }

    private static Levels Take(Levels levels, int[] rows, int[] copies)
    {
        int[] codes = Array.ConvertAll(rows, row => levels.OfRow[row]);
        var (ofRow, firstRows) = Levels.Combine(copies, codes);
        return new(ofRow, firstRows.ConvertAll(row => levels.Ids[codes[row]]));
    }
}
