using Hwls.Core;

namespace Hwls.Assays;

/// <summary>How far a standard or a control may miss, as shares of its amount.</summary>
internal sealed record Tolerances(double Usual, double AtLowest, double AtHighest)
{
    /// <summary>A standard exactly on the tolerance passes, whatever the root search's last digits are.</summary>
    public const double Slack = 1e-9;

    public string Words =>
        $"{Percent(Usual)}, or {Percent(AtLowest)} at the lowest {(AtHighest == Usual ? "level" : "and the highest level")}";

    public static Tolerances Of(AcceptanceRequest request)
    {
        RefusalException.RequireOption(
            request is { Rules: null } or { Tolerance: null, LowestTolerance: null },
            "acceptance.rules",
            "given without 'tolerance' and 'lowestTolerance', since the rules have their own"
        );
        double usual = Share(request.Tolerance ?? 0.15, "tolerance");
        return request.Rules == ReleaseRules.LigandBinding
            ? new(0.2, 0.25, 0.25)
            : new(usual, Share(request.LowestTolerance ?? Math.Max(0.2, usual), "lowestTolerance"), usual);
    }

    public static string Percent(double share) => $"{Phrases.Number(100 * share)}%";

    private static double Share(double value, string name)
    {
        RefusalException.RequireOption(
            value is > 0 and < 1,
            $"acceptance.{name}",
            "above 0 and below 1, such as 0.15 for 15%"
        );
        return value;
    }
}
