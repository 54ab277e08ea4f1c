using Hwls.Core.Inference;

namespace Hwls.Core.Resampling;

/// <summary>The outcome of one refit. It holds until another is selected or run.</summary>
internal interface IRefit
{
    RefusalException? Failure { get; }

    bool Converged { get; }

    int Iterations { get; }

    ReadOnlySpan<double> Coefficients { get; }

    double Variance(ReadOnlySpan<double> contrast);
}

/// <summary>
/// Fits the mean at some true coefficients plus new errors, again and again on one design and one thread.
/// </summary>
internal interface IErrorRefitter
{
    /// <summary>How many responses it fits at once.</summary>
    int Lanes { get; }

    void Load(int lane, ReadOnlySpan<double> errors);

    void Run();

    IRefit Select(int lane);
}

/// <summary>A refitter that takes a replicate's signs or groups as they are drawn, and copies no data.</summary>
internal interface ILaneRefitter : IErrorRefitter
{
    bool DrawsGroups { get; }

    /// <summary>If it draws groups: to be filled before each run, with the fit's residuals for errors.</summary>
    Span<int> GroupsOf(int lane);

    /// <summary>
    /// Loads every lane with the residuals times random signs, just as <see cref="Resampler"/> would one at a time.
    /// </summary>
    void LoadWild(ReadOnlySpan<double> residuals, ReadOnlySpan<int> order, long seed, long firstReplicate);
}

/// <summary>What each refit must give besides its coefficients.</summary>
/// <param name="Intervals">For a simulation: just the covariance that a fit would report, with its df.</param>
/// <param name="Studentizes">For a bootstrap: a scale to studentize by.</param>
/// <param name="ByGroup">Whether that scale must allow for a group's errors being drawn together.</param>
/// <param name="DrawsGroups">Whether a refit has groups drawn from the data's, and not new errors.</param>
internal readonly record struct RefitNeeds(
    CovarianceType? Intervals = null,
    bool Studentizes = false,
    bool ByGroup = false,
    bool DrawsGroups = false
)
{
    /// <summary>
    /// A bootstrap's replicates stop at a step of this many standard errors, far below its Monte Carlo error.
    /// </summary>
    public const double ReplicateTolerance = 1e-4;

    public double LeastTolerance => Intervals is null ? ReplicateTolerance : 0;
}
