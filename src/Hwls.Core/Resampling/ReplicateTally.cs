namespace Hwls.Core.Resampling;

/// <summary>The replicates of a run that failed or did not converge, and the cause in the first failure.</summary>
internal readonly record struct ReplicateTally(int Failed, int NotConverged, string? FirstFailure)
{
    public ReplicateTally With(IRefit refit) =>
        refit.Failure is { } failure
            ? Then(new(1, 0, failure.Message))
            : new(Failed, NotConverged + (refit.Converged ? 0 : 1), FirstFailure);

    public ReplicateTally Then(ReplicateTally later) =>
        new(Failed + later.Failed, NotConverged + later.NotConverged, FirstFailure ?? later.FirstFailure);
}
