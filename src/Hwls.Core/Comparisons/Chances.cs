namespace Hwls.Core.Comparisons;

/// <summary>1 − Π(1 − p) for independent events, with the digits of small chances kept.</summary>
internal static class Chances
{
    private const double Small = 1e-5;

    /// <summary>log(1 − p).</summary>
    public static double LogOfNot(double chance) =>
        chance < Small ? -chance * (1 + (chance / 2)) : Math.Log(Math.Max(0, 1 - chance));

    /// <summary>From the log of the chance that none happens.</summary>
    public static double OfAny(double logOfNone) =>
        logOfNone > -Small ? -logOfNone * (1 + (logOfNone / 2)) : 1 - Math.Exp(logOfNone);
}
