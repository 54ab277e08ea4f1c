using Hwls.Core.Inference;

namespace Hwls.Core.Resampling;

/// <summary>Says when the fit's interval and the bootstrap's would lead a reader to different conclusions.</summary>
internal static class Disagreement
{
    private const double MuchWider = 1.5;

    // Two sound intervals on few df differ by chance, in the log of their ratio by up to about this over the df.
    private const double ChanceGap = 10;

    public static IEnumerable<FitWarning> Find(IEnumerable<Estimate> fitted, IEnumerable<BootstrapEstimate> resampled)
    {
        var apart = fitted
            .Zip(resampled, (fit, bootstrap) => (Fit: fit, Bootstrap: bootstrap))
            .Where(Disagree)
            .ToArray();
        foreach (var side in apart.GroupBy(pair => Ratio(pair) > 1))
        {
            var (fit, bootstrap) = side.MaxBy(pair => Math.Abs(Math.Log(Ratio(pair))));
            string[] names = [.. side.Select(pair => pair.Fit.Name).Where(name => name != fit.Name)];
            string others = names.Length > 0 ? $" The same holds of {Phrases.List("estimate", names)}." : "";
            yield return new("intervals-disagree", Describe(fit, bootstrap) + others);
        }
    }

    private static string Describe(Estimate fit, BootstrapEstimate bootstrap)
    {
        double ratio = Ratio((fit, bootstrap));
        string zero = SplitOnZero((fit, bootstrap)) ? ", and only one of them includes 0" : "";
        return $"For {Phrases.Quote(fit.Name)} the fit's interval is {Ends(fit.Lower, fit.Upper)}, "
            + $"and the bootstrap's {Ends(bootstrap.Lower, bootstrap.Upper)}. One is "
            + $"{Phrases.Number(Math.Max(ratio, 1 / ratio), 2)} times as wide as the other{zero}. "
            + $"Quote the {(ratio > 1 ? "fit's" : "bootstrap's")}, the wider: "
            + "the data are too few to show that the narrower holds.";
    }

    // With enough digits to show the width.
    private static string Ends(double lower, double upper)
    {
        double size = Math.Max(Math.Abs(lower), Math.Abs(upper));
        int digits = Math.Clamp(3 + (int)Math.Log10(size / (upper - lower)), 3, 15);
        return $"{Phrases.Number(lower, digits)} to {Phrases.Number(upper, digits)}";
    }

    private static double Ratio((Estimate Fit, BootstrapEstimate Bootstrap) pair) =>
        (pair.Fit.Upper - pair.Fit.Lower) / (pair.Bootstrap.Upper - pair.Bootstrap.Lower);

    private static bool SplitOnZero((Estimate Fit, BootstrapEstimate Bootstrap) pair) =>
        (pair.Fit.Lower <= 0 && pair.Fit.Upper >= 0) != (pair.Bootstrap.Lower <= 0 && pair.Bootstrap.Upper >= 0);

    private static bool Disagree((Estimate Fit, BootstrapEstimate Bootstrap) pair)
    {
        double gap = Math.Abs(Math.Log(Ratio(pair)));
        return double.IsFinite(gap) && gap > Math.Max(Math.Log(MuchWider), ChanceGap / pair.Fit.Df);
    }
}
