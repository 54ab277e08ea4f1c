using System.Collections.Immutable;
using Hwls.Core.Inference;

namespace Hwls.Choosing;

/// <summary>An analysis to run: the one that a request names, or one of auto's with its reasons.</summary>
internal sealed record Choice(string Formula, EstimatorRequest Estimator, CovarianceType Covariance)
{
    public ImmutableList<string> Reasons { get; init; } = [];

    /// <summary>The request's, or those that auto adds to a curve.</summary>
    public OrderedDictionary<string, string[]>? CurveEffects { get; init; }

    /// <summary>The formula, and any effects of its curve.</summary>
    public string Model =>
        Formula
        + string.Concat(CurveEffects?.Select(each => $", {string.Join(" and ", each.Value)} by {each.Key}") ?? []);

    /// <summary>A method that the request named needs no reasons.</summary>
    public bool IsAutomatic => !Reasons.IsEmpty;

    public Choice Because(params IEnumerable<string> reasons) => this with { Reasons = Reasons.AddRange(reasons) };

    /// <summary>Puts these reasons before its own.</summary>
    public Choice After(params IEnumerable<string> reasons) => this with { Reasons = Reasons.InsertRange(0, reasons) };
}
