namespace Hwls.Core.Estimators;

/// <summary>A way of choosing the weights, with its options. Covariances, the bootstrap and simulations work with any of them.</summary>
public abstract class Estimator
{
    private protected Estimator()
    {
    }

    /// <summary>The method's kebab-case name, such as <c>empirical-bayes</c>.</summary>
    public abstract string Method { get; }

    /// <summary>Whether a group's own residuals set its weight, which is what lets skewed errors bias the fit.</summary>
    internal virtual bool WeighsByResiduals => true;

    /// <summary>About how many plain passes over the group summaries one fit costs.</summary>
    internal abstract double TypicalPasses { get; }

    /// <summary>The groups that the method works with, where they differ from the data's.</summary>
    internal virtual Arrangement Arrange(DataSet data) => new(data, []);

    /// <summary>Prepares to fit any number of responses on this design, from one thread.</summary>
    internal abstract Fitter CreateFitter(DataSet data);
}

/// <summary>A data set as an estimator regrouped it, and the groups that were merged on the way.</summary>
internal sealed record Arrangement(DataSet Data, IReadOnlyList<MergedGroup> Merged);

internal sealed record MergedGroup(string Id, IReadOnlyList<string> Members);
