using Hwls.Core;
using Hwls.Core.Comparisons;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;

namespace Hwls.Potency;

/// <param name="Doubt">Why the curves are not shown to be parallel, in a clause; null if they are.</param>
internal sealed record Likeness(Ratio Slope, Ratio Range, string? Doubt);

/// <summary>Parallelism by equivalence: a test of difference would pass noisy curves and fail precise ones.</summary>
internal sealed class Parallelism(MarginsRequest? request)
{
    /// <summary>That of two one-sided tests at 5%.</summary>
    public const double Level = 0.9;

    private readonly double[] ofSlope = Checked(request?.Slope, "slope");
    private readonly double[] ofRange = Checked(request?.Range, "range");

    /// <param name="fit">With a shape for each preparation.</param>
    public Likeness Judge(FittedModel fit, Preparations separate, string level)
    {
        Ratio? Over(Func<string, Target?> figure) =>
            (figure(level), figure(separate.Levels[0])) is ({ } own, { } reference)
                ? Ratio.ByFieller(fit, own, reference, Level)
                : null;

        var slope = Over(separate.Slope);
        var range = Over(separate.Range);
        string?[] doubts =
        [
            fit.Converged ? null : "the separate curves did not converge",
            Doubt(slope, ofSlope, "slopes"),
            Doubt(range, ofRange, "ranges"),
        ];
        return new(
            slope ?? Ratio.Undefined,
            range ?? Ratio.Undefined,
            string.Join(", and ", doubts.OfType<string>()) is [_, ..] text ? text : null
        );
    }

    private static string? Doubt(Ratio? found, double[] margins, string what) =>
        found switch
        {
            not { } => null,
            { } ratio when ratio.Lower >= margins[0] && ratio.Upper <= margins[1] => null,
            { Lower: double.NaN } => $"the ratio of the {what} has no bounded interval",
            { } ratio =>
                $"the ratio of the {what} may be {Phrases.Number(ratio.Lower)} to {Phrases.Number(ratio.Upper)}, "
                    + $"where {Phrases.Number(margins[0], 6)} to {Phrases.Number(margins[1], 6)} is allowed",
        };

    private static double[] Checked(double[]? margins, string name)
    {
        RefusalException.RequireOption(
            margins is null or [> 0 and < 1, > 1],
            $"potency.margins.{name}",
            "a ratio below 1 and one above, such as [0.8, 1.25]"
        );
        return margins ?? [0.8, 1.25];
    }
}
