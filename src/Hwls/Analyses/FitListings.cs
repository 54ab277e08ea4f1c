using Hwls.Core.Fitting;
using Hwls.Models;
using Hwls.Studies;

namespace Hwls.Analyses;

/// <summary>A fit's groups and rows, as the result lists them.</summary>
internal static class FitListings
{
    public static GroupResponse[] Groups(FittedModel fit, BoundModel model, Laboratories laboratories)
    {
        var first = model.Effects?.OfGroups == 0 ? fit.Groupings[0] : null;
        return [.. fit.Groups.Select((group, i) => GroupResponse.Of(group, first?.EffectsOf(i), laboratories.Of(i)))];
    }

    public static RowResponse[] Rows(FittedModel fit, Frame frame)
    {
        var values = RowValues.Of(fit);
        var rows = new RowResponse[fit.Data.RowCount];
        foreach (var (group, id) in fit.Data.GroupIds.Index())
        {
            foreach (int row in fit.Data.Groups.RowsOf(group))
            {
                int original = fit.Data.SourceRows[row];
                rows[original] = new()
                {
                    Row = frame.Table.RowNumber(frame.TableRow(original)),
                    Group = id,
                    Fitted = values.Fitted[row],
                    Residual = values.Residuals[row],
                    Weight = values.Weights[row],
                    Leverage = values.Leverages[row],
                };
            }
        }

        return fit.Data.Source.IsSummarised
            ? [.. rows.Index().GroupBy(row => frame.TableRow(row.Index), row => row.Item).Select(OfMean)]
            : rows;
    }

    private static RowResponse OfMean(IEnumerable<RowResponse> readings) =>
        new()
        {
            Row = readings.First().Row,
            Group = readings.First().Group,
            Fitted = readings.First().Fitted,
            Residual = readings.Average(reading => reading.Residual),
            Weight = readings.Sum(reading => reading.Weight),
            Leverage = readings.Sum(reading => reading.Leverage),
        };
}
