using System.Text.Json;
using Hwls.Analyses;
using Hwls.Choosing;
using Hwls.Core.Inference;

namespace Hwls;

/// <summary>
/// What method auto chose. A request with this formula, estimator and covariance gives the same result.
/// </summary>
public sealed class ChosenResponse
{
    internal ChosenResponse() { }

    /// <summary>The request's formula, with any group effects that were added.</summary>
    public required string Formula { get; init; }

    /// <summary>The method and its options.</summary>
    public required JsonElement Estimator { get; init; }

    /// <summary>How the standard errors were estimated.</summary>
    public required CovarianceType Covariance { get; init; }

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
                Reasons = choice.Reasons,
            };
}
