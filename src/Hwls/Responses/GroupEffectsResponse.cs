using Hwls.Core.Fitting;

namespace Hwls;

/// <summary>How the groups differ from the common coefficients.</summary>
public sealed class GroupEffectsResponse
{
    internal GroupEffectsResponse() { }

    /// <summary>The terms that vary between groups, named as coefficients are.</summary>
    public required IReadOnlyList<string> Terms { get; init; }

    /// <summary>Each term's standard deviation between groups. It may be 0.</summary>
    public required IReadOnlyList<double> StandardDeviations { get; init; }

    /// <summary>Their correlations, by rows. A term that does not vary has 0 with the others.</summary>
    public required IReadOnlyList<IReadOnlyList<double>> Correlations { get; init; }

    /// <summary>
    /// The share of a row's variance that lies between groups, from 0 to 1, over all rows. It is not I².
    /// </summary>
    public required double ShareBetween { get; init; }

    /// <summary>
    /// The standard deviation within groups: the root of the rows' mean variance about their own effects.
    /// </summary>
    public double StandardDeviationWithin { get; internal init; }

    internal static GroupEffectsResponse? Of(FittedModel fit) =>
        fit.Groupings is not [var effects, ..]
            ? null
            : new()
            {
                Terms = effects.Terms,
                StandardDeviations = effects.StandardDeviations,
                Correlations = effects.Correlations,
                ShareBetween = effects.Share,
                StandardDeviationWithin = Math.Sqrt(fit.MeanWithin),
            };
}
