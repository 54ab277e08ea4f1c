using Hwls.Analyses;
using Hwls.Core.Execution;
using Hwls.Core.Numerics;
using Hwls.Core.Prediction;
using Hwls.Models;

namespace Hwls.Assays;

/// <summary>Reads each fitted row back off the fit, as if it were a sample.</summary>
internal sealed class Standards(BoundModel model, NewRows rows, string solveFor)
{
    /// <summary>NaN for fewer than two values.</summary>
    public static double Cv(double[] values) =>
        values.Length > 1 && Moments.Of(values) is var moments
            ? moments.Deviation / Math.Abs(moments.Mean)
            : double.NaN;

    public StandardResponse[] Compute(Calibrator calibrator, List<FitWarning> warnings)
    {
        var frame = model.Frame;
        double[] amounts = frame.Numbers(solveFor);
        int?[][] levels = SharedLevels(amounts);
        var all = Enumerable.Range(0, amounts.Length);
        double[] values =
        [
            .. all.Select(row => BackCalculate(calibrator, row, Array.ConvertAll(levels, byRow => byRow[row]))),
        ];

        // About half of all blanks lie beyond a logistic's plateau, and nothing is amiss with them.
        warnings.AddFor("no-root", all.Where(row => double.IsNaN(values[row]) && amounts[row] != 0), lost =>
            $"The curve does not meet the response of the standard at {frame.NameRows(lost)} just once, so its "
            + "level has no recovery. It lies on a plateau or past a bend, where samples cannot be read either."
        );
        return
        [
            .. from row in all
            group row by amounts[row] into level
            orderby level.Key
            let own = level.Select(row => values[row]).ToArray()
            select new StandardResponse
            {
                Level = level.Key,
                Size = own.Length,
                BackCalculated = own.Average(),
                Recovery = level.Key == 0 ? double.NaN : own.Average() / level.Key,
                Cv = level.Key == 0 ? double.NaN : Cv(own),
                Values = own,
                Rows = [.. level.Select(row => frame.Table.RowNumber(frame.TableRow(row)))],
            },
        ];
    }

    // An unknown can share a day's effect, but not that of a group with one amount, which absorbs the standard's error.
    private int?[][] SharedLevels(double[] amounts)
    {
        var groupings = model.Effects is null
            ? []
            : model.Effects.Nesting?.Levels.Select(each => each.OfRow) ?? [model.Grouping.GroupOfRow];
        return [.. groupings.Select(Shared)];

        int?[] Shared(int[] levels)
        {
            var amountsOf = levels.Zip(amounts).Distinct().CountBy(pair => pair.First).ToDictionary();
            return Array.ConvertAll(levels, level => amountsOf[level] > 1 ? level : (int?)null);
        }
    }

    private double BackCalculate(Calibrator calibrator, int row, int?[] levels)
    {
        Cancellation.Check();
        var along = rows.Along(
            solveFor,
            model.Frame.Table,
            model.Frame.TableRow(row),
            group: null,
            weight: null,
            levels
        );
        return calibrator.Locate(along, model.Data.Source.Response[row]).Estimate;
    }
}
