using Hwls.Tables;

namespace Hwls.Models;

/// <summary>
/// Decides once which rows take part. One mask covers the response, the predictors, the weights and the group.
/// </summary>
internal static class RowSelection
{
    public static Frame Apply(Table table, ModelPlan plan)
    {
        bool[] dropped = new bool[table.RowCount];
        List<string> incomplete = [];
        List<FitWarning> warnings = [.. table.Warnings];
        foreach (
            var column in plan
                .Columns.Where(column => table.Schema.IsColumnName(column.Name))
                .Select(column => table.Schema.Require(column.Name))
                .Distinct()
        )
        {
            // A single reading has no standard deviation to miss.
            var sizes =
                plan.Options.Summary is { } summary && table.Schema.Find(summary.Sd) == column
                    ? table.Schema.Require(summary.Size)
                    : null;
            bool any = false;
            for (int row = 0; row < dropped.Length; row++)
            {
                if (column.IsMissing(row) && sizes?.Number(row) != 1)
                {
                    dropped[row] = true;
                    any = true;
                }
            }

            if (any)
            {
                incomplete.Add(column.Name);
            }
        }

        if (incomplete.Count > 0)
        {
            string place =
                $"{table.NameRows(Rows(row => dropped[row]))}, for a missing "
                + $"value in {Phrases.List("column", incomplete)}";
            if (plan.Options.RefuseMissing)
            {
                throw RefusalException.NotEstimable(
                    "missing-value",
                    $"Refused {place}. Fill in the values, or set 'missing' to 'drop'."
                );
            }

            warnings.Add(
                new(
                    "rows-dropped",
                    $"Dropped {place}. Fill in the values to use them, or set 'missing' to 'refuse' to be stopped."
                )
            );
        }

        var frame = new Frame(table, Rows(row => !dropped[row])) { Warnings = warnings };
        if (plan.Options.Weights is { } weights)
        {
            frame = WithoutZeroWeights(frame, weights);
        }

        return frame.RowCount > 0
            ? frame
            : throw RefusalException.NotEstimable(
                "too-few-rows",
                table.RowCount == 0
                    ? $"There are no rows in {table.Schema.Title}. Add the observations."
                    : $"No row is left. {string.Join(' ', warnings.Select(warning => warning.Message))}"
            );

        int[] Rows(Func<int, bool> chosen) => [.. Enumerable.Range(0, dropped.Length).Where(chosen)];
    }

    private static Frame WithoutZeroWeights(Frame frame, string column)
    {
        double[] weights = frame.Numbers(column);
        var rows = Enumerable.Range(0, weights.Length);
        if (Array.Exists(weights, weight => weight < 0))
        {
            throw RefusalException.NotEstimable(
                "negative-weight",
                $"The weight in column {Phrases.Quote(column)} is negative at "
                    + $"{frame.NameRows(rows.Where(row => weights[row] < 0))}. "
                    + "A weight is a precision, such as 1/variance; use 0 to delete a row."
            );
        }

        if (!weights.Contains(0))
        {
            return frame;
        }

        frame.Warnings.Add(
            new(
                "rows-dropped",
                $"Dropped {frame.NameRows(rows.Where(row => weights[row] == 0))}, for a weight of 0. "
                    + "Give a positive weight to use them."
            )
        );
        return new Frame(frame.Table, [.. rows.Where(row => weights[row] > 0).Select(frame.TableRow)])
        {
            Warnings = frame.Warnings,
        };
    }
}
