using Hwls.Core.Estimators;
using Hwls.Core.Inference;

namespace Hwls.Core.Resampling;

/// <summary>What a bootstrap resamples.</summary>
public enum BootstrapScheme
{
    /// <summary>Each row's residual over √(1 − leverage), times a random sign.</summary>
    Wild,

    /// <summary>Standardised residuals, with replacement across all rows.</summary>
    Residual,

    /// <summary>Whole groups, with replacement. Valid when rows in a group are correlated.</summary>
    Group,

    /// <summary>Rows with replacement, within their groups.</summary>
    Pairs,

    /// <summary>
    /// Each group's adjusted residuals, times one random sign. Valid when rows in a group are correlated.
    /// </summary>
    WildGroup,

    /// <summary>Normal effects and errors, with their fitted variances. It needs a formula with effects.</summary>
    Parametric,
}

/// <summary>How a bootstrap's interval is formed.</summary>
public enum BootstrapInterval
{
    /// <summary>Symmetric, from each replicate's distance in its own standard errors.</summary>
    Studentized,

    /// <summary>Quantiles of the replicates.</summary>
    Percentile,

    /// <summary>
    /// Quantiles corrected for bias, and for acceleration from the jackknife of what the scheme draws: groups or rows.
    /// </summary>
    Bca,

    /// <summary>The estimate, plus and minus a normal multiple of the bootstrap error.</summary>
    Normal,
}

/// <summary>Options of a bootstrap.</summary>
public sealed class BootstrapOptions
{
    /// <summary>The number of refits.</summary>
    public int Replicates
    {
        get;
        init => field = Option.Between(value, 2, int.MaxValue, "replicates");
    } = 2000;

    /// <summary>One seed gives the same bits at any thread count. If null, one is drawn and reported.</summary>
    public long? Seed { get; init; }

    /// <summary>
    /// If null, <see cref="BootstrapScheme.Parametric"/> for crossed effects, <see cref="BootstrapScheme.WildGroup"/>
    /// where the errors are by group,
    /// <see cref="BootstrapScheme.Residual"/> for a variance function, and <see cref="BootstrapScheme.Wild"/>
    /// otherwise.
    /// </summary>
    public BootstrapScheme? Scheme { get; init; }

    /// <summary>The kind of interval.</summary>
    public BootstrapInterval Interval { get; init; }

    internal bool KeepsGroups => Scheme is BootstrapScheme.Group or BootstrapScheme.WildGroup;

    internal RefitNeeds Needs =>
        new(
            Studentizes: Interval == BootstrapInterval.Studentized,
            ByGroup: Scheme is BootstrapScheme.WildGroup or BootstrapScheme.Parametric,
            DrawsGroups: Scheme == BootstrapScheme.Group
        );

    internal bool NeedsJackknife => Interval == BootstrapInterval.Bca && KeepsGroups;

    /// <summary>The same options, with the scheme settled.</summary>
    internal BootstrapOptions For(Estimator estimator, DataSet data, CovarianceType covariance)
    {
        bool byGroup = data.Source.Effects is not null || covariance == CovarianceType.Cluster;
        var byRow = estimator.WeighsRows && !data.Source.IsSummarised ? BootstrapScheme.Residual : BootstrapScheme.Wild;
        var ofGroups = data.Clusters.AreCrossed ? BootstrapScheme.Parametric : BootstrapScheme.WildGroup;
        return new()
        {
            Replicates = Replicates,
            Seed = Seed,
            Scheme = Scheme ?? (byGroup ? ofGroups : byRow),
            Interval = Interval,
        };
    }
}
