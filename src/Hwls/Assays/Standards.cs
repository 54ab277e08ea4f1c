using Hwls.Analyses;
using Hwls.Core.Execution;
using Hwls.Core.Numerics;
using Hwls.Core.Prediction;
using Hwls.Models;

namespace Hwls.Assays;

/// <summary>Reads each fitted row but the anchors back off the fit, as if it were a sample.</summary>
internal sealed class Standards(BoundModel model, NewRows rows, string solveFor, RowRoles? roles)
{
    /// <summary>NaN for fewer than two values.</summary>
    public static double Cv(double[] values) =>
        values.Length > 1 && Moments.Of(values) is var moments
            ? moments.Deviation / Math.Abs(moments.Mean)
            : double.NaN;

    public ReadBack[] Compute(Calibrator calibrator, List<FitWarning> warnings)
    {
        var frame = model.Frame;
        double[] amounts = frame.Numbers(solveFor);
        int?[][] levels = SharedLevels(amounts);
        ReadBack[] found =
        [
            .. from row in Enumerable.Range(0, amounts.Length)
            let own = frame.TableRow(row)
            where roles?[own] != Role.Anchor
            let value = BackCalculate(calibrator, row, Array.ConvertAll(levels, byRow => byRow[row]))
            select new ReadBack(own, frame.Table.RowNumber(own), amounts[row], value),
        ];

        // About half of all blanks lie beyond a logistic's plateau, and nothing is amiss with them.
        warnings.AddFor("no-root", found.Where(each => double.IsNaN(each.Value) && each.Level != 0), lost =>
            $"The curve does not meet the response of the standard at {frame.Table.NameRows(lost.Select(each => each.Row))} just once, so its "
            + "level has no recovery. It lies on a plateau or past a bend, where samples cannot be read either."
        );
        return found;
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
