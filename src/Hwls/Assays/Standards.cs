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
        string?[] groups = SharedGroups(amounts);
        double[] values =
        [
            .. model.Grouping.GroupOfRow.Select((group, row) => BackCalculate(calibrator, row, groups[group])),
        ];
        var all = Enumerable.Range(0, amounts.Length);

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
    private string?[] SharedGroups(double[] amounts) =>
        [
            .. model.Grouping.Ids.Select(
                (id, group) => model.Effects is not null && model.Data.Varies(amounts, group) ? id : null
            ),
        ];

    private double BackCalculate(Calibrator calibrator, int row, string? group)
    {
        Cancellation.Check();
        var along = rows.Along(solveFor, model.Frame.Table, model.Frame.TableRow(row), group, weight: null);
        return calibrator.Locate(along, model.Data.Source.Response[row]).Estimate;
    }
}
