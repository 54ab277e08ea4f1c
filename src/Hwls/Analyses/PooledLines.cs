using Hwls.Core;
using Hwls.Core.Estimators.VarianceFunctions;
using Hwls.Core.Fitting;
using Hwls.Core.Numerics;
using Hwls.Models;

namespace Hwls.Analyses;

/// <summary>Notices an unused text column whose labels each have a clearly different line, as analytes do.</summary>
internal static class PooledLines
{
    private const int MostCoefficients = 10;
    private const double Alarm = 1e-4;

    // Clearly different: a line to each label at least halves the scatter.
    private const double MostSquaresLeft = 0.25;

    /// <param name="unused">Those columns' labels, by the frame's rows.</param>
    public static IEnumerable<FitWarning> Find(
        BoundModel model,
        FittedModel fit,
        Func<IEnumerable<(string Name, Labels Labels)>> unused
    )
    {
        if (
            model.Effects is not null
            || fit.IsPerfect
            || fit.Data.CoefficientCount > MostCoefficients
            || model.Mean.Inputs.Where(input => !input.IsFactor).ToArray() is not [var predictor, ..]
        )
        {
            return [];
        }

        double[] amounts = model.Frame.Numbers(predictor.Name);
        var found =
            from column in unused()
            let parts = Split(fit.Data, column.Labels)
            where parts.Length > 1 && 2 * parts.Length < amounts.Length && Overlap(parts, fit.Data, amounts)
            let shares = Scalings(fit).Select(scales => ShareLeft(fit, parts, scales))
            where shares.All(share => share < MostSquaresLeft)
            orderby parts.Length, shares.First()
            select new FitWarning(
                "lines-pooled",
                $"The {Phrases.List("label", column.Labels.Names)} of column {Phrases.Quote(column.Name)} have "
                    + "clearly different lines, and all were fitted as one. For a fit of each, name the column in "
                    + "'by', at /v1/fits or with 'hwls fits'. If they are days or runs of one assay, name "
                    + "it in 'group'."
            );
        return found.Take(1);
    }

    private static int[][] Split(DataSet data, Labels labels) =>
        [
            .. Enumerable
                .Range(0, data.RowCount)
                .GroupBy(row => labels.Codes[data.SourceRows[row]], (_, rows) => rows.ToArray()),
        ];

    // Labels that only name stretches of the amounts would follow any bend.
    private static bool Overlap(int[][] parts, DataSet data, double[] amounts)
    {
        var ranges = parts
            .Select(rows => Kernels.Extremes(Array.ConvertAll(rows, row => amounts[data.SourceRows[row]])))
            .Order()
            .ToArray();
        return ranges
            .Zip(ranges.Skip(1))
            .Any(pair => pair.Second.Lowest < Math.Min(pair.First.Highest, pair.Second.Highest));
    }

    // For a constant error, and relative ones over each floor. Under a wrong one, a few rows would decide the test.
    private static IEnumerable<double[]> Scalings(FittedModel fit)
    {
        double[] levels = [.. fit.Means];
        var functions = new CandidateFunctions(levels, CandidateFunctions.Rises(levels));
        var tried = functions.All.Where(each => each is { Power: 0 or 1, Reversed: false, AddsSquares: false });
        return tried.Select(function =>
            Array.ConvertAll(levels, level => Math.Exp(-function.Power * functions.LogBase(function, level)))
        );
    }

    // 1 if chance could explain the gain. A curve is taken as linear about the common fit.
    private static double ShareLeft(FittedModel fit, int[][] parts, double[] scales)
    {
        var design = fit.Design.Grouped.Factored.Rows;
        double[] residuals = [.. fit.Residuals];
        var common = Regress([.. Enumerable.Range(0, residuals.Length)]);
        var own = Array.ConvertAll(parts, Regress);
        double left = own.Sum(part => part.Squares);
        int df = own.Sum(part => part.Df);
        double statistic = (common.Squares - left) / (common.Df - df) / (left / df);
        return df > 0 && df < common.Df && Tails.UpperF(statistic, common.Df - df, df) < Alarm
            ? left / common.Squares
            : 1;

        (double Squares, int Df) Regress(int[] rows)
        {
            var basis = new GrowingBasis(1e-9);
            for (int j = 0; j < design.Columns; j++)
            {
                basis.Add(Array.ConvertAll(rows, row => scales[row] * design[row, j]));
            }

            return (
                Kernels.SumOfSquares(basis.Outside(Array.ConvertAll(rows, row => scales[row] * residuals[row]))),
                rows.Length - basis.Rank
            );
        }
    }
}
