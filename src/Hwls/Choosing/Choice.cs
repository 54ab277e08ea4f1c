using System.Collections.Immutable;
using Hwls.Core.Inference;

namespace Hwls.Choosing;

/// <summary>An analysis that method auto may run, and why.</summary>
internal sealed record Choice(string Formula, EstimatorRequest Estimator, CovarianceType Covariance)
{
    public ImmutableList<string> Reasons { get; init; } = [];

    public Choice Because(params IEnumerable<string> reasons) => this with { Reasons = Reasons.AddRange(reasons) };

    /// <summary>Puts these reasons before its own.</summary>
    public Choice After(params IEnumerable<string> reasons) => this with { Reasons = Reasons.InsertRange(0, reasons) };
}
