using System.Text.Json;
using System.Text.Json.Serialization;
using Hwls.Analyses;
using Hwls.Choosing;
using Hwls.Core.Inference;

namespace Hwls;

/// <summary>
/// What method auto chose. A request with this formula, estimator, covariance and any curve effects gives the same result.
/// </summary>
public sealed class ChosenResponse
{
    internal ChosenResponse() { }

    /// <summary>The request's formula, with any random effects that were added.</summary>
    public required string Formula { get; init; }

    /// <summary>The method and its options.</summary>
    public required JsonElement Estimator { get; init; }

    /// <summary>How the standard errors were estimated.</summary>
    public required CovarianceType Covariance { get; init; }

    /// <summary>The effects of a curve, if it has any.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, IReadOnlyList<string>>? CurveEffects { get; internal init; }

    /// <summary>Why, in plain sentences.</summary>
    public required IReadOnlyList<string> Reasons { get; init; }

    /// <summary>Null for a method that the request named itself.</summary>
    internal static ChosenResponse? Of(Choice choice) =>
        !choice.IsAutomatic
            ? null
            : new()
            {
                Formula = choice.Formula,
                Estimator = EstimatorChoice.Echo(choice.Estimator),
                Covariance = choice.Covariance,
                CurveEffects = choice.CurveEffects is { } effects
                    ? new OrderedDictionary<string, IReadOnlyList<string>>(
                        effects.Select(each =>
                            KeyValuePair.Create<string, IReadOnlyList<string>>(each.Key, [.. each.Value])
                        )
                    )
                    : null,
                Reasons = choice.Reasons,
            };
}
