using Hwls.Core;
using Hwls.Core.Precision;
using Hwls.Reports;
using static Hwls.Reports.Summary;

namespace Hwls.Studies;

/// <summary>What the reports say of a precision study.</summary>
internal static class PrecisionSections
{
    private const string Limits = "95% of differences between two readings lie within the limit, which is 2.8 SD.";

    /// <summary>The sentences that are filed.</summary>
    public static string Answer(PrecisionResponse precision, string level, string? unit)
    {
        string Sentence(PrecisionItemResponse sum)
        {
            string name = Printable.Text(sum.Name);
            string cv = sum.Cv < 1 ? $", CV {Percent(sum.Cv)}" : "";
            string capitalised = name is [var first, .. var rest] ? char.ToUpperInvariant(first) + rest : name;
            return $"{capitalised} SD {WithInterval(sum, unit)}{cv}.";
        }

        return $"{string.Join(' ', precision.Sums.Take(8).Select(Sentence))} In brackets are {level} intervals.";
    }

    public static IEnumerable<Section> Of(FitResponse fit, string[] ends)
    {
        if (fit.Precision is not { } precision)
        {
            yield break;
        }

        string[] header = ["", "SD", .. ends, "CV", "df", "Variance", "Share"];
        string method =
            precision.Interval == PrecisionInterval.Corrected
                ? "The intervals allow for groups that differ in scatter (corrected)."
                : "The intervals take all groups as equally noisy (satterthwaite).";
        yield return Table("Precision", [.. header, "Limit"], precision.Sums, (sum, _) =>
            [.. Cells(sum), Number(sum.Limit ?? double.NaN, 3)]
        ) with
        {
            Unit = fit.Subject.Measured.Unit,
            Topics = [Plot.OfData],
            Note = $"{method} {Limits}",
            Guide =
                "Repeatability is the scatter of replicates. The total adds every grouping, and over "
                + "laboratories is the reproducibility.",
        };
        yield return Table("Variance components", header, precision.Components, (component, _) => Cells(component)) with
        {
            Note = fit.Crossings is [] ? null : Printable.Text(string.Join(' ', fit.Crossings), 2000),
            Guide =
                "What each grouping adds. An estimate of 0 says only that the study could not see it: "
                + "read its upper limit.",
        };
    }

    /// <summary>One row for each level or material.</summary>
    public static Section ByLevel(string by, IReadOnlyList<(string Name, PrecisionResponse Precision)> levels, int most)
    {
        static string[] Of(PrecisionItemResponse sum) =>
            [WithInterval(sum), Percent(sum.Cv), Number(sum.Limit ?? double.NaN, 3)];

        return Table(
            "Precision at each level",
            [by, "Mean", "Repeatability SD", "CV", "Limit r", "Total SD", "CV", "Limit R"],
            levels,
            (level, _) =>
                [
                    level.Name,
                    Number(level.Precision.Mean, 4),
                    .. Of(level.Precision.Repeatability),
                    .. Of(level.Precision.Total),
                ],
            most
        ) with
        {
            Topics = ["levels"],
            Guide = $"Over laboratories, the total is the reproducibility. {Limits}",
        };
    }

    public static Section OfSimulation(SimulatedPrecisionResponse study) =>
        Table(
            $"Precision: {Phrases.Count(study.Failed)} failed",
            ["", "True SD", "Bias", "Coverage", "Give or take", "Mean width"],
            [.. study.Sums, .. study.Components],
            (SimulatedDeviationResponse each, int _) =>
                [
                    each.Name,
                    Number(each.StandardDeviation, 4),
                    Number(each.Bias, 2),
                    Number(each.Coverage, 3),
                    Number(each.CoverageMonteCarloError, 2),
                    Number(each.MeanWidth, 3),
                ]
        );

    private static string[] Cells(PrecisionItemResponse item) =>
        [
            item.Name,
            FiguresOf(item).Estimate,
            FiguresOf(item).Lower,
            FiguresOf(item).Upper,
            Percent(item.Cv),
            Number(item.Df, 3),
            Number(item.Variance, 3),
            double.IsFinite(item.Share) ? $"{Number(Math.Round(100 * item.Share))}%" : "n/a",
        ];

    private static string Percent(double share) =>
        double.IsFinite(share) ? $"{Figures.Rounded(100 * share, 100 * share)}%" : "n/a";

    private static Figures FiguresOf(PrecisionItemResponse item) =>
        Figures.OfInterval(item.StandardDeviation, item.Lower, item.Upper);

    private static string WithInterval(PrecisionItemResponse item, string? unit = null)
    {
        var figures = FiguresOf(item);
        return $"{figures.EstimateIn(unit)} ({figures.Lower} to {figures.Upper})";
    }
}
