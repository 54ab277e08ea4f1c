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

/// <summary>The columns Z in which each group departs from the common coefficients.</summary>
/// <param name="Group">What the user calls the grouping column.</param>
/// <param name="Names">The terms, named as coefficients are.</param>
/// <param name="Columns">Their values, in the caller's order of rows.</param>
/// <param name="Blocks">Runs of terms. Effects in different runs are uncorrelated.</param>
internal sealed record EffectTerms(
    string Group,
    IReadOnlyList<string> Names,
    IReadOnlyList<double[]> Columns,
    Numerics.Partition Blocks
)
{
    public const string Level = "(Intercept)";

    /// <summary>The search for their covariance costs the fourth power of their number.</summary>
    public const int MostTerms = 12;

    public EffectsMethod Method { get; init; }

    /// <summary>A level for each group, and no slopes.</summary>
    public static EffectTerms LevelOf(string group, int rows) =>
        new(
            group,
            [Level],
            [
                [.. Enumerable.Repeat(1.0, rows)],
            ],
            Numerics.Partition.Singletons(1)
        );
}
