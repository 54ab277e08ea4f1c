namespace Hwls.Core;

/// <summary>A change to a request that takes away the cause of a warning.</summary>
internal enum Change
{
    /// <summary>A random intercept for each group, and slopes as far as they support them.</summary>
    AddEffects,

    /// <summary>Errors by group, with a method that has them.</summary>
    UseCluster,

    /// <summary>Errors from the rows' own residuals.</summary>
    UseHc3,

    /// <summary>The default method, with no options.</summary>
    UseBayes,

    /// <summary>The same, and with the default covariance in place of one that takes the weights as known.</summary>
    UseBayesErrors,

    UseOls,

    /// <summary>One variance for all groups, keeping any variance function.</summary>
    PoolVariances,

    /// <summary>The variance function that assumes least.</summary>
    UseSafeFunction,

    MoreIterations,

    /// <summary>Powers of the only predictor, up to the amount.</summary>
    AddPowers,

    /// <summary>The bootstrap's default scheme.</summary>
    UseDefaultScheme,

    UseWildGroup,

    /// <summary>At least the amount.</summary>
    MoreReplicates,

    /// <summary>Wraps the column that the text names in factor().</summary>
    MakeFactor,

    SetDecimal,

    SetSheet,

    /// <summary>Adds the text's words to the table's marks for a missing value.</summary>
    AddMissingValues,

    /// <summary>The text is the merge patch itself.</summary>
    Patch,
}

internal sealed record Remedy(Change Change, double Amount = 0, string Text = "");
