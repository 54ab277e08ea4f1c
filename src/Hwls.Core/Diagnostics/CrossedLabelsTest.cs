using Hwls.Core.Fitting;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core.Diagnostics;

/// <summary>
/// Whether rows with one level of each of two crossed groupings are more alike than those effects make them. They are
/// if day labels repeat within sites, and the formula takes them for the same days.
/// </summary>
internal static class CrossedLabelsTest
{
    public static IEnumerable<FitWarning> Warnings(FittedModel fit)
    {
        if (
            fit.Problem.IsPerfectFit
            || fit.Data.Source is not { HasKnownErrors: false, Effects: { Nesting: { } nesting } terms }
        )
        {
            return [];
        }

        var pairs = nesting.CrossedPairs().ToArray();
        return from pair in pairs
            let pValue = PValue(fit, pair.First, pair.Second, EffectsWithin(terms, nesting, pair.First, pair.Second))
                * pairs.Length
            where pValue < FitDiagnostics.Alarm
            select Warning(terms.Groupings[pair.First].Name, terms.Groupings[pair.Second].Name, pValue);
    }

    // Those that may vary within a cell: slopes, and the levels of other groupings.
    private static int EffectsWithin(EffectTerms terms, Nesting nesting, int first, int second) =>
        terms
            .Groupings.Index()
            .Sum(each =>
            {
                bool isConstant = nesting.Holds(each.Index, first) || nesting.Holds(each.Index, second);
                return nesting.Levels[each.Index].Count
                    * terms.Names.Take(each.Item.Terms).Count(name => !isConstant || name != EffectTerms.Intercept);
            });

    // The F test of the residuals' cell means. What may vary within cells takes its df there, which is the cautious
    // side.
    private static double PValue(FittedModel fit, int first, int second, int effectsWithin)
    {
        var data = fit.Data;
        var (cellOfRow, cells) = Levels.Combine(data.LevelsOfRows(first), data.LevelsOfRows(second));
        int withinDf = data.RowCount - cells.Count;
        if (withinDf == 0)
        {
            return 1;
        }

        var rows = RowValues.Of(fit);
        RescaleByGroup(data.Groups, rows);
        double[] sums = new double[cells.Count];
        double[] weights = new double[cells.Count];
        double total = 0;
        foreach (var (row, cell) in cellOfRow.Index())
        {
            sums[cell] += rows.Weights[row] * rows.Residuals[row];
            weights[cell] += rows.Weights[row];
            total += rows.Weights[row] * rows.Residuals[row] * rows.Residuals[row];
        }

        double between = sums.Zip(weights, (sum, weight) => sum * sum / weight).Sum();
        double betweenDf =
            cells.Count - Kernels.Sum(rows.Leverages) + Math.Min(withinDf, data.CoefficientCount - 1 + effectsWithin);
        return betweenDf < 1
            ? 1
            : Tails.UpperF(between / betweenDf / (Math.Max(0, total - between) / withinDf), betweenDf, withinDf);
    }

    // Weights that were fitted to the scatter within cells alone would flatter it. These rest on all of a group's
    // residuals.
    private static void RescaleByGroup(Partition groups, RowValues rows)
    {
        for (int i = 0; i < groups.Count; i++)
        {
            double squares = groups.RowsOf(i).Sum(row => rows.Weights[row] * rows.Residuals[row] * rows.Residuals[row]);
            double df = groups.Size(i) - Kernels.Sum(rows.Leverages.AsSpan(groups.Range(i)));
            Kernels.Scale(rows.Weights.AsSpan(groups.Range(i)), squares > 0 && df > 0 ? df / squares : 1);
        }
    }

    private static FitWarning Warning(string first, string second, double pValue) =>
        new(
            "crossed-labels",
            $"The formula crosses {Phrases.Quote(first)} and {Phrases.Quote(second)}, so a label of one "
                + "means the same thing in "
                + "every level of the other. But rows that share both are more alike than that explains "
                + $"{DiagnosticWarnings.Evidence(pValue)}, so the standard errors may be too small. If each {first} "
                + $"has a {second} of its own "
                + $"under a repeated label, write (1 | {first}/{second}); if they do cross, add (1 | {first}:{second})."
        );
}
