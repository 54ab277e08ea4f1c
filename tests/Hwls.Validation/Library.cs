namespace Hwls.Validation;

/// <summary>Requests, as a user of the library makes them.</summary>
internal static class Library
{
    public static readonly RunOptions Plain = new()
    {
        Threads = 1,
        WithPlots = false,
        ForReports = false,
    };

    public static bool Holds(double lower, double upper, double truth) => lower <= truth && truth <= upper;

    /// <summary>An end that is unbounded excludes nothing, and a sample without an interval is a miss.</summary>
    public static bool Holds(CalibrationResponse found, double truth) =>
        found.StandardError > 0 && !(found.Lower > truth) && !(found.Upper < truth);

    /// <summary>Null if it is refused.</summary>
    public static FitResponse? TryFit(FitRequest request)
    {
        try
        {
            return Analysis.Fit(request, Plain);
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.NotEstimable)
        {
            return null;
        }
    }
}
