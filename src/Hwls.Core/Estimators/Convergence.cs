namespace Hwls.Core.Estimators;

/// <summary>When an iterated method stops.</summary>
public sealed class Convergence
{
    /// <summary>Stop once a step is shorter than this many standard errors.</summary>
    public double Tolerance
    {
        get;
        init => field = Option.Between(value, 1e-14, 1, "tolerance");
    } = 1e-8;

    /// <summary>Stop, and warn, after this many weighted solves.</summary>
    public int MaxIterations
    {
        get;
        init => field = Option.Between(value, 1, 100_000, "maxIterations");
    } = 500;
}
