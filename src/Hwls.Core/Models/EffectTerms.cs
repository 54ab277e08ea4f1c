namespace Hwls.Core.Models;

/// <summary>How the variance between groups is estimated.</summary>
public enum EffectsMethod
{
    /// <summary>The restricted likelihood.</summary>
    Reml,

    /// <summary>The variance at which the weighted squares equal their degrees of freedom.</summary>
    PauleMandel,

    /// <summary>The moment estimate from the fit without effects.</summary>
    DersimonianLaird,
}

/// <summary>A grouping that has effects.</summary>
/// <param name="Name">As a formula spells it.</param>
/// <param name="Terms">Its columns of Z.</param>
internal sealed record EffectGrouping(string Name, Range Terms)
{
    public int TermCount => Terms.End.Value - Terms.Start.Value;

    public IEnumerable<int> EachTerm => Enumerable.Range(Terms.Start.Value, TermCount);
}

/// <summary>
/// The random terms: the columns Z in which each level of a grouping departs from the common coefficients.
/// </summary>
/// <param name="Names">The terms of all groupings, named as coefficients are.</param>
/// <param name="Columns">Their values, in the caller's order of rows.</param>
/// <param name="Blocks">Runs of terms, each within one grouping. Effects in different runs are uncorrelated.</param>
internal sealed record EffectTerms(
    IReadOnlyList<EffectGrouping> Groupings,
    IReadOnlyList<string> Names,
    IReadOnlyList<double[]> Columns,
    Numerics.Partition Blocks
)
{
    public const string Intercept = "(Intercept)";

    /// <summary>The search for their covariance costs the fourth power of their number.</summary>
    public const int MostTerms = 12;

    public EffectsMethod Method { get; init; }

    /// <summary>For a curve, whose <see cref="Columns"/> are empty until it has a tangent.</summary>
    public CurveEffects? OnCurve { get; init; }

    /// <summary>
    /// The groupings' levels. Null if there is one grouping, and its levels are the data set's groups.
    /// </summary>
    public Nesting? Nesting { get; init; }

    /// <summary>A random intercept for each group, and no slopes.</summary>
    public static EffectTerms InterceptOf(string group, int rows) =>
        new(
            [new(group, 0..1)],
            [Intercept],
            [
                [.. Enumerable.Repeat(1.0, rows)],
            ],
            Numerics.Partition.Singletons(1)
        );
}
