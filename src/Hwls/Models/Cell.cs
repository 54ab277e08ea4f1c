namespace Hwls.Models;

/// <summary>One level of each of some factors.</summary>
internal sealed record Cell(Factor[] Factors, int[] Levels)
{
    public IEnumerable<string> Labels => Factors.Select((factor, j) => factor.Levels[Levels[j]]);

    public string Description =>
        string.Join(" with ", Factors.Zip(Labels, (factor, label) => $"{factor.Source} {Phrases.Quote(label)}"));

    public static double Count(Factor[] factors) => factors.Aggregate(1.0, (all, factor) => all * factor.Levels.Count);

    /// <summary>The first factor changes fastest.</summary>
    public static Cell[] All(Factor[] factors) =>
        [.. Enumerable.Range(0, (int)Count(factors)).Select(place => At(factors, place))];

    /// <summary>Each row's place among <see cref="All"/>.</summary>
    public static int[] OfRows(Factor[] factors, Frame frame)
    {
        int[] places = new int[frame.RowCount];
        foreach (var factor in factors.Reverse())
        {
            int[] levels = factor.LevelsOf(frame);
            for (int row = 0; row < places.Length; row++)
            {
                places[row] = (places[row] * factor.Levels.Count) + levels[row];
            }
        }

        return places;
    }

    public static Cell At(Factor[] factors, int place)
    {
        int[] levels = new int[factors.Length];
        for (int j = 0; j < levels.Length; j++)
        {
            (place, levels[j]) = Math.DivRem(place, factors[j].Levels.Count);
        }

        return new(factors, levels);
    }

    /// <summary>Null for a factor that is not among its own.</summary>
    public int? LevelOf(Variable factor) =>
        Array.IndexOf<Variable>(Factors, factor) is >= 0 and var j ? Levels[j] : null;
}
