using Hwls.Core.Models;

namespace Hwls.Core.Costs;

/// <summary>About how large the parts of a fit with several groupings are, and what they cost.</summary>
internal sealed class SparseSizes
{
    private readonly double rows;
    private readonly double p;
    private readonly double q;
    private readonly double entries;
    private readonly double effects;
    private readonly double crossed;
    private readonly double cells;

    // The sparse columns' entries, and the sum of their squared lengths.
    private readonly double fill;
    private readonly double fillWork;

    public SparseSizes(DataSet data, EffectTerms terms, Nesting nesting)
    {
        rows = data.RowCount;
        p = data.CoefficientCount;
        q = terms.Names.Count;
        entries = terms.Blocks.Sizes().Sum(size => size * (size + 1) / 2);
        crossed = nesting.CrossedEffects;
        effects = nesting.ChainEffects + crossed;
        var innermost = nesting.Levels[nesting.Chain[0]];
        bool splitsLevels = crossed > 0 || data.GroupLevels().Holding(innermost) is null;
        cells = splitsLevels ? rows : innermost.Count;
        int crossedTerms = nesting.Crossed.Sum(grouping => terms.Groupings[grouping].TermCount);
        foreach (int grouping in nesting.Chain)
        {
            double length = q + Math.Min(crossed, crossedTerms * rows / nesting.Levels[grouping].Count);
            fill += nesting.EffectsOf(grouping) * length;
            fillWork += nesting.EffectsOf(grouping) * length * length;
        }
    }

    public double Bytes =>
        (8 * rows * (16 + (3.5 * q) + (5 * p) + (2 * (p + q))))
        + (cells * (60 + (2 * q * q) + (4 * q)))
        + (8 * Summaries * (4 + (2 * q) + (2 * p) + entries))
        + (8 * effects * (16 + (4 * p) + entries))
        + (32 * fill)
        + (24 * crossed * crossed);

    /// <summary>The nanoseconds of one prediction for named levels.</summary>
    public double Prediction => (entries + 2) * Whitening;

    /// <summary>Those of the check of a design, or of the information at the estimate.</summary>
    public double Information => ((2 * entries) + 2) * Evaluation;

    /// <summary>Those of a search for D.</summary>
    public double Search => (10 * (Evaluation + (entries * Whitening))) + (300 * entries * entries * entries);

    /// <summary>Those of reducing the rows, and of whitening them.</summary>
    public double Rows => (rows * (40 + (12 * q) + (p * (20 + (4 * q) + p)))) + (cells * 200);

    private double Summaries => Math.Min(rows, cells * q);

    private double Whitening => 100 + (Summaries * 4 * q) + (4 * fill) + (0.4 * crossed * crossed);

    // With its gradient.
    private double Evaluation =>
        2000
        + (Summaries * 3 * q * q)
        + (effects * 50)
        + (2 * fillWork)
        + (0.02 * crossed * crossed * crossed)
        + ((p + 1) * (Whitening + ((Summaries + effects) * 0.4 * p)));

    /// <summary>Null unless the data need the solver for several groupings.</summary>
    public static SparseSizes? Of(DataSet data) =>
        data.Source.Effects is { Nesting: { } nesting } terms ? new(data, terms, nesting) : null;
}
