using Hwls.Core.Models;

namespace Hwls.Core.Estimators;

/// <summary>
/// A way of choosing the weights, with its options. Covariances, the bootstrap and simulations work with any of them.
/// </summary>
public abstract class Estimator
{
    private protected Estimator() { }

    /// <summary>The method's kebab-case name, such as <c>empirical-bayes</c>.</summary>
    public abstract string Method { get; }

    /// <summary>
    /// Whether a group's own residuals set its weight, which is what lets skewed errors bias the fit.
    /// </summary>
    internal virtual bool WeighsByResiduals => true;

    /// <summary>About how many plain passes over the group summaries one fit costs.</summary>
    internal abstract double TypicalPasses { get; }

    /// <summary>
    /// Whether each row has a weight of its own. A pass then costs the rows, and the bootstrap pools their residuals.
    /// </summary>
    internal virtual bool WeighsRows => false;

    /// <summary>The steps whose weights a fit keeps for its covariance.</summary>
    internal virtual int KeptSteps => 0;

    /// <summary>The copies of the design's rows that a fit makes.</summary>
    internal virtual int DesignCopies => 0;

    /// <summary>Whether the sandwich is likely to fail in small groups, so that the jackknife stands in.</summary>
    internal virtual bool FallsBackOnJackknife => false;

    /// <summary>Whether it takes one variance for all rows, new ones included.</summary>
    internal virtual bool PoolsVariances => false;

    /// <summary>Whether a new row in no fitted group gets the variance of a group drawn from a prior.</summary>
    internal virtual bool HasPrior => false;

    /// <summary>Null if no rule describes its weights, so that only its own fitter can refit it.</summary>
    internal virtual WeightRule? Rule => null;

    /// <summary>The method itself if it shrinks every group towards one variance.</summary>
    internal virtual EmpiricalBayes? AsConstantPrior => null;

    /// <summary>Whether it fits random effects.</summary>
    internal virtual bool HasEffects => false;

    /// <summary>The options of its variance function, if it has one.</summary>
    internal virtual GeneralisedLeastSquares? Function => null;

    /// <summary>The columns that a new row's variance depends on, besides those of a variance formula.</summary>
    internal IReadOnlyList<string> Covariates => Function?.Of is { } column ? [column] : [];

    /// <summary>The groups that the method works with, where they differ from the data's.</summary>
    internal virtual Arrangement Arrange(DataSet data) => new(data, []);

    /// <summary>Prepares to fit any number of responses on this design, from one thread.</summary>
    internal Fitter CreateFitter(DataSet data)
    {
        RefusalException.RequireOption(
            !data.Source.HasKnownErrors || PoolsVariances,
            "standardErrors",
            $"used with method 'ols', since known errors leave '{Method}' no variance to estimate"
        );
        return data.Source.Effects is { } terms ? WithEffects(data, terms) : WithoutEffects(data);
    }

    private protected abstract Fitter WithoutEffects(DataSet data);

    private protected virtual Fitter WithEffects(DataSet data, EffectTerms terms) =>
        throw EffectsRefusals.OfMethod(Method);
}

/// <summary>A data set as an estimator regrouped it, and the groups that were merged on the way.</summary>
internal sealed record Arrangement(DataSet Data, IReadOnlyList<MergedGroup> Merged);

internal sealed record MergedGroup(string Id, IReadOnlyList<string> Members);
